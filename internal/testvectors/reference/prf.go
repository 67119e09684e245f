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
	case fromLE(seed[:32]).Cmp(prime) >= 0 || fromLE(seed[32:]).Cmp(prime) >= 0:
		return errors.New("not canonical")
	case fromLE(seed[:32]).Sign() == 0:
		return errors.New("zero multiplier")
	}
	return nil
}

// UniversalHash returns the low 16 bytes of a·u + b.
func UniversalHash(seed, u []byte) []byte {
	n := fromLE(u)
	return toLE(add(mul(fromLE(seed[:32]), n.SetBit(n, 255, 0)), fromLE(seed[32:])))[:16]
}

// PRFPublicKey returns x·B.
func PRFPublicKey(x []byte) []byte { return base.times(fromLE(x)).encode() }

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
	case !y.times(order).isNeutral():
		return errors.New("torsion")
	}
	return nil
}

// SharedU returns the Montgomery u-coordinate of x·Y, which the universal hash
// turns into a pairwise key.
func SharedU(x, public []byte) []byte {
	z := must(decodePoint(public)).times(fromLE(x))
	return toLE(div(add(z.z, z.y), sub(z.z, z.y)))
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
	return append(commitment, toLE(s.Mod(s.Add(s.Mul(s, fromLE(x)), r), order))...)
}

// Verify checks a proof for a valid public key.
func Verify(public, context, proof []byte) error {
	if len(proof) == 64 && fromLE(proof[32:]).Cmp(order) < 0 {
		cY := must(decodePoint(public)).times(challenge(proof[:32], public, context))
		if bytes.Equal(base.times(fromLE(proof[32:])).plus(cY.negated()).encode(), proof[:32]) {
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
	return new(big.Int).Mod(fromLE(sum[:]), order)
}

// A Checkpoint is one entry of a party's schedule.
type Checkpoint struct {
	Round int
	Peer  uint32
	Nonce []byte
}

// Slots returns the slots that a pair has per round, and the bound below which
// a slot is used.
func Slots(parties, checkpoints int) (slots int, below uint64) {
	for slots*parties < 2*checkpoints {
		slots++
	}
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
					return PRF(keys[peer], slices.Concat([]byte("ramson checkpoint v1"),
						u32(min(self, peer)), u32(max(self, peer)), u64(session), u32(round), u32(slot), []byte{purpose}))
				}
				if bytes.Compare(eval(0)[:8], u64(below)) < 0 {
					schedule = append(schedule, Checkpoint{round, peer, eval(1)[:16]})
				}
			}
		}
	}
	return schedule
}
