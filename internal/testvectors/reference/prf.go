package reference

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"math/big"
	"slices"
)

// CheckHashSeed names the rule that a hash seed breaks, if any.
func CheckHashSeed(seed []byte) error {
	switch {
	case len(seed) != 64:
		return errors.New("wrong length")
	case FromLE(seed[:32]).Cmp(Prime) >= 0 || FromLE(seed[32:]).Cmp(Prime) >= 0:
		return errors.New("not canonical")
	case FromLE(seed[:32]).Sign() == 0:
		return errors.New("zero multiplier")
	}
	return nil
}

// UniversalHash returns the low 16 bytes of a·u + b.
func UniversalHash(seed, u []byte) []byte {
	n := FromLE(u)
	return ToLE(add(mul(FromLE(seed[:32]), n.SetBit(n, 255, 0)), FromLE(seed[32:])))[:16]
}

// Reduce returns the scalar that 64 bytes give.
func Reduce(wide []byte) []byte { return ToLE(new(big.Int).Mod(FromLE(wide), Order)) }

// PRFPublicKey returns x·B.
func PRFPublicKey(x []byte) []byte { return base.times(FromLE(x)).encode() }

// CheckPRFKey names the rule that a public key breaks, if any.
func CheckPRFKey(public []byte) error {
	if len(public) != 32 {
		return errors.New("wrong length")
	}
	switch y, err := decodePoint(public); {
	case err != nil:
		return err
	case y.isNeutral():
		return errors.New("neutral point")
	case !y.times(Order).isNeutral():
		return errors.New("torsion")
	}
	return nil
}

// SharedU returns the Montgomery u-coordinate of x·Y, which the universal hash
// turns into a pairwise key.
func SharedU(x, public []byte) []byte {
	z := must(decodePoint(public)).times(FromLE(x))
	return ToLE(div(add(z.z, z.y), sub(z.z, z.y)))
}

// PRF is the function under a pairwise key.
func PRF(key, input []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(input)
	return mac.Sum(nil)
}

// Prove returns the proof that its maker knows x.
func Prove(x, context []byte) []byte {
	r := hashToScalar([]byte("ramson proof nonce v1"), x, context)
	commitment := base.times(r).encode()
	s := challenge(commitment, PRFPublicKey(x), context)
	return append(commitment, ToLE(s.Mod(s.Add(s.Mul(s, FromLE(x)), r), Order))...)
}

// Verify checks a proof for a valid public key.
func Verify(public, context, proof []byte) error {
	if len(proof) == 64 && FromLE(proof[32:]).Cmp(Order) < 0 {
		cY := must(decodePoint(public)).times(challenge(proof[:32], public, context))
		if bytes.Equal(base.times(FromLE(proof[32:])).plus(cY.negated()).encode(), proof[:32]) {
			return nil
		}
	}
	return errors.New("bad proof")
}

func challenge(commitment, public, context []byte) *big.Int {
	return hashToScalar([]byte("ramson proof v1"), commitment, public, context)
}

func hashToScalar(parts ...[]byte) *big.Int {
	sum := sha512.Sum512(slices.Concat(parts...))
	return new(big.Int).Mod(FromLE(sum[:]), Order)
}

// A Checkpoint is one entry of a party's schedule.
type Checkpoint struct {
	Round int    `json:"round"`
	Peer  uint32 `json:"peer"`
	Nonce Hex    `json:"nonce"`
}

// Slots returns the slots that a pair has per round, and the bound below which
// a slot is used.
func Slots(parties, checkpoints int) (slots int, below uint64) {
	slots = (2*checkpoints + parties - 1) / parties
	n := new(big.Int).Lsh(big.NewInt(int64(checkpoints)), 64)
	return slots, n.Div(n, big.NewInt(int64(parties*slots))).Uint64()
}

// Schedule returns the checkpoints of party self, whose pairwise keys are keys.
func Schedule(keys [][]byte, self uint32, session uint64, rounds, checkpoints int) (schedule []Checkpoint) {
	slots, below := Slots(len(keys), checkpoints)
	for round := 1; round <= rounds; round++ {
		for peer := range uint32(len(keys)) {
			for slot := range slots {
				eval := func(purpose byte) []byte {
					return PRF(keys[peer], slices.Concat([]byte("ramson checkpoint v1"), u32(min(self, peer)),
						u32(max(self, peer)), u64(session), u32(round), u32(slot), []byte{purpose}))
				}
				if bytes.Compare(eval(0)[:8], u64(below)) < 0 {
					schedule = append(schedule, Checkpoint{round, peer, eval(1)[:16]})
				}
			}
		}
	}
	return schedule
}
