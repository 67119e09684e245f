package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A faultySearch finds parameters that miss the target.
type faultySearch struct {
	protocol
	delta float64
}

func (faultySearch) fill(Target) error { return nil }

func (f faultySearch) evaluate(Target) (Report, error) { return Report{Delta: f.delta}, nil }

func TestAPlanThatMissesIsRefusedWithItsDeltaRoundedUp(t *testing.T) {
	for delta, want := range map[float64]string{0.50446: "0.505", 1.0001e-4: "0.000101", 1: "1"} {
		_, err := fillAndCheck(Target{Parties: 8, Delta: 1e-4}, faultySearch{delta: delta})
		assert.ErrorIs(t, err, ErrUnreachable)
		assert.ErrorContains(t, err, "a delta of "+want+";")
	}
}

func TestParamsWithNoProtocolAreNotTakenForAnother(t *testing.T) {
	assert.PanicsWithValue(t, "plan: *int is among the Params, but has no protocol", func() { protocolOf(new(int)) })
}
