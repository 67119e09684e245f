package session

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/ramson-project/ramson/mix"
)

// An outcome gathers what a node learns in a session.
type outcome struct {
	Result
	// What the first round with mostly bad onions suggests. Anyone can send
	// those, so each is a fault only if the node cannot tell that nothing was lost.
	mismatch, mistimed error

	mu     sync.Mutex
	faults []error
}

// note takes in a round.
func (r *run) note(round int, out mix.Output, refused refused) {
	o := &r.outcome
	o.Stats.Add(out.Stats)
	o.Delivered = out.Delivered
	if refused.malformed+refused.late+refused.early > 0 {
		r.logf(round, "ignored bundles: %d malformed, %d late, %d too early", refused.malformed, refused.late, refused.early)
	}
	if refused.overrun > 0 {
		r.faultf(round, "overrun: dropped %d onions over the cap", refused.overrun)
	}
	if missing := out.Stats.CheckpointsMissing; missing > 0 { // no fault, since Threshold allows for loss
		r.logf(round, "%d of %d checkpoints did not come", missing, out.Stats.CheckpointsExpected)
	}

	// An onion of another size is invalid too, and that is the commoner mismatch.
	all, invalid := int64(out.Stats.Received)+refused.misfit, int64(out.Stats.Invalid)+refused.misfit
	if o.mismatch == nil && 2*invalid > all {
		o.mismatch = r.logf(round, "most onions were invalid, so %w", ErrMismatch)
	}
	if o.mistimed == nil && refused.mistimed > all {
		o.mistimed = r.logf(round, "most onions came outside their round: compare the clocks and the Spec, or lengthen the rounds")
	}
	if !out.Done {
		return
	}

	came := len(out.Delivered) + out.Stats.Dummies
	switch owed, exactly := r.owed(); {
	case exactly && came < owed:
		r.faultf(round, "the last onion, which every party is owed, did not come: it was lost, or the recipients are not a permutation")
	case exactly && came > owed:
		r.logf(round, "%d last onions came, not one: unless the recipients are a permutation, this protocol promises no privacy", came)
	case came < owed:
		r.faultf(round, "only %d onions came, where the cover traffic alone makes at least %d", came, owed)
	}
}

// result sums up a session, which err ended early unless it is nil.
func (r *run) result(err error) (Result, error) {
	o := &r.outcome
	o.mu.Lock()
	defer o.mu.Unlock()
	o.Number = r.spec.Number
	_, exactly := r.owed()
	accounted := exactly || o.Stats.CheckpointsExpected > 0 && o.Stats.CheckpointsMissing == 0
	if err == nil && len(o.faults) == 0 && (accounted || o.mismatch == nil && o.mistimed == nil) {
		return o.Result, nil
	}
	if err == nil {
		err = ErrLoss
	}
	causes := slices.Concat([]error{err, o.mismatch, o.mistimed}, o.faults)
	return o.Result, &failure{o.Number, slices.DeleteFunc(causes, func(e error) bool { return e == nil })}
}

// logf tells the operator of something in a round or, for 0, in none. It returns
// the same as an error.
func (r *run) logf(round int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if round > 0 {
		err = fmt.Errorf("round %d: %w", round, err)
	}
	if r.Logf != nil {
		r.events.post(event{line: fmt.Sprintf("session %d: %v", r.spec.Number, err)})
	}
	return err
}

// faultf is logf for what may have lost a message.
func (r *run) faultf(round int, format string, args ...any) {
	r.outcome.mu.Lock()
	defer r.outcome.mu.Unlock()
	r.outcome.faults = append(r.outcome.faults, r.logf(round, format, args...))
}

// A failure matches all its causes, but names only the first few.
type failure struct {
	number uint64
	causes []error
}

func (f *failure) Unwrap() []error { return f.causes }

func (f *failure) Error() string {
	named := min(len(f.causes), 4)
	text := strings.ReplaceAll(errors.Join(f.causes[:named]...).Error(), "\n", "; ")
	if more := len(f.causes) - named; more > 0 {
		text += fmt.Sprintf("; and %d more", more)
	}
	return fmt.Sprintf("session %d: %s", f.number, text)
}
