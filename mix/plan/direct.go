package plan

import (
	"cmp"
	"fmt"
)

const directClaim = "This is proved against an active adversary, for any messages between honest parties in any " +
	"sessions, if encryption is ideal and corruption is static; a recipient sees who wrote, " +
	"the proof is ours, and no person has refereed it."

// Direct returns the cost of package direct with that many Messages, even if they
// are too many to run. Zero means one.
func Direct(t Target, messages int) (Cost, error) {
	if err := t.check(); err != nil {
		return Cost{}, err
	}
	if messages < 0 {
		return Cost{}, fmt.Errorf("plan: messages is %d, want at least 0", messages)
	}
	parties := float64(t.Parties)
	cost := newCost(t.oneHop(), parties*float64(cmp.Or(messages, 1)), 0)
	cost.BlowUp = parties
	return cost, nil
}

func (p directProtocol) fill(t Target) error {
	p.Messages = cmp.Or(p.Messages, 1)
	if t.Parties < 2 {
		return errAlone
	}
	return nil
}

func (p directProtocol) evaluate(t Target) (Report, error) {
	cost, err := Direct(t, p.Messages)
	if err := cmp.Or(p.Validate(t.Parties), err); err != nil {
		return Report{}, err
	}
	if t.Parties < 2 {
		return Report{Delta: 1, Cost: cost, Claim: directClaim}, nil
	}
	return Report{CorruptParties: t.Parties - 2, Cost: cost, Claim: directClaim}, nil
}

func (p directProtocol) leastEpsilon(t Target) (float64, error) { return zeroOrNone(t, p) }

func (directProtocol) delivered(parties, absent int) (float64, error) {
	return avoids(0, parties, absent)
}
