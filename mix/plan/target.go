package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// MaxSessions is the limit on a [Target]'s Sessions.
const MaxSessions = 1_000_000_000

const (
	// maxHops is the greatest L: the recipient takes the format's last hop.
	maxHops = onion.HopLimit - 1

	// minDelta leaves room to share δ among sessions and terms, and still stay
	// above tiny.
	minDelta = 0x1p-800
)

// ErrUnreachable is wrapped by the error for a well-formed target that no
// parameters meet, or that has too few honest parties to hide anyone.
var ErrUnreachable = errors.New("plan: target out of reach")

var errAlone = unreachable("too few parties: one has nobody to hide among; add parties")

func unreachable(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnreachable, fmt.Sprintf(format, args...))
}

// Target describes a network and the privacy wanted of it.
type Target struct {
	// Parties is N, servers included.
	Parties int

	// Corrupt is κ, in [0, 1): the share of parties that the adversary controls
	// (Π_ν and Π_a), or of users and of servers that it watches (Π_p). A [Report]
	// says how many that comes to. Π_n and Π_n+ resist no corruption at all, and
	// direct any, so they ignore it.
	Corrupt float64

	// Epsilon is the ε of differential privacy for Π_ν and Π_a, above 0. The other
	// protocols have ε = 0, and ignore it.
	Epsilon float64

	// Delta is δ, in (0, 1).
	Delta float64

	// Loss is the chance that an onion is lost innocently at each hop. A plan
	// for Π_a keeps the chance that this aborts a session under 1%.
	Loss float64

	// Sessions counts the sessions whose secrets must together meet Epsilon and
	// Delta. Others may run at no cost. For Π_ν that is the messages to hide, at most
	// one per session. For Π_a count every session that runs. Zero means one.
	Sessions int

	// Meeting judges Π_p against an adversary that knows all but which of two
	// senders wrote to which of two recipients, by the lesser of the meeting bound
	// and the permutation bound. Permutations promises more, and overrides it.
	Meeting bool

	// Suite and MessageSize affect only the sizes in a [Cost]. A zero Suite
	// means [onion.X25519AES128GCM].
	Suite       onion.Suite
	MessageSize int

	// Permutations judges Π_p by the paper's full definition: no two permutations
	// of the honest senders' recipients can be told apart. Set it. With neither
	// this nor Meeting, Π_p is judged by the tracing bound, which saves a few hops
	// but assumes that the adversary does not know the others' recipients.
	Permutations bool `json:",omitzero"`
}

// Corrupted returns ⌊Corrupt·Parties⌋ as it would come out on paper: 29 for a
// share 0.29 of 100, although the floating-point product is just under 29.
func (t Target) Corrupted() int { return shareOf(t.Corrupt, t.Parties) }

func shareOf(share float64, all int) int {
	n := float64(all)
	m := math.Round(share * n)
	if m/n > share {
		m--
	}
	return int(m)
}

// atLeastOne is shareOf, except that a positive share never comes to none.
func atLeastOne(share float64, all int) int {
	if share == 0 {
		return 0
	}
	return max(1, shareOf(share, all))
}

func (t Target) honest() int { return t.Parties - t.Corrupted() }

func (t Target) sessions() float64 { return float64(max(1, t.Sessions)) }

func (t Target) suite() onion.Suite { return cmp.Or(t.Suite, onion.X25519AES128GCM) }

func (t Target) oneHop() onion.Params {
	return onion.Params{Suite: t.suite(), MaxHops: 1, MessageSize: t.MessageSize}
}

// defaultServers is ⌈√N⌉: the paper's choice for Π_n, and for Π_p enough onions
// at each server to mix well.
func (t Target) defaultServers() int { return int(math.Ceil(math.Sqrt(float64(t.Parties)))) }

// check validates all but Epsilon and Delta, which not every question needs.
func (t Target) check() error {
	if t.Parties < 1 || t.Parties > pki.MaxMembers {
		return fmt.Errorf("plan: parties is %d, want 1 to %d", t.Parties, pki.MaxMembers)
	}
	if t.Sessions < 0 || t.Sessions > MaxSessions {
		return fmt.Errorf("plan: sessions is %d, want 1 to %d", t.Sessions, MaxSessions)
	}
	if !(t.Loss >= 0 && t.Loss <= 1) {
		return fmt.Errorf("plan: loss is %v, want 0 to 1", t.Loss)
	}
	// A one-hop onion leaves only Suite and MessageSize to be wrong.
	return cmp.Or(checkCorrupt(t.Corrupt), t.oneHop().Validate())
}

// checkHonest refuses a network with fewer honest parties than a bound needs.
func (t Target) checkHonest(corrupt, need int) error {
	if honest := t.Parties - corrupt; honest < need {
		return unreachable("too few parties: %d of %d are honest and %d must be; "+
			"add parties or lower the corrupt share", honest, t.Parties, need)
	}
	return nil
}

// The range checks below are written so that NaN fails them.

func checkCorrupt(kappa float64) error {
	if !(kappa >= 0 && kappa < 1) {
		return fmt.Errorf("plan: the corrupt share is %v, want at least 0 and below 1", kappa)
	}
	return nil
}

func checkEpsilon(epsilon float64) error {
	if !(epsilon > 0 && epsilon <= math.MaxFloat64) {
		return fmt.Errorf("plan: epsilon is %v, want a finite number above 0", epsilon)
	}
	return nil
}

func checkDelta(delta float64) error {
	if !(delta > 0 && delta < 1) {
		return fmt.Errorf("plan: delta is %v, want above 0 and below 1", delta)
	}
	if delta < minDelta {
		return fmt.Errorf("plan: delta is %v, too small to evaluate; want at least 2^%d", delta, math.Ilogb(minDelta))
	}
	return nil
}
