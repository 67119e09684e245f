package session

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ramson-project/ramson/mix"
)

// A journal gathers what a node learns in a session, and judges it. It is safe for
// concurrent use.
type journal struct {
	spec Spec
	owed mix.Owed
	log  func(line string)

	mu        sync.Mutex
	delivered [][]byte
	stats     mix.Stats
	early     earliness
	faults    []error

	// What mostly bad onions suggest. Anyone can send those, so each is a fault only
	// if the node cannot tell that nothing was lost.
	mismatch, mistimed error
}

// logf tells the operator of something in a round or, for 0, in none. It returns
// the same as an error.
func (j *journal) logf(round int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if round > 0 {
		err = fmt.Errorf("round %d: %w", round, err)
	}
	j.log(fmt.Sprintf("session %d: %v", j.spec.Number, err))
	return err
}

// faultf is logf for what may have lost a message.
func (j *journal) faultf(round int, format string, args ...any) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.addFault(round, format, args...)
}

// addFault is faultf for one who holds the lock.
func (j *journal) addFault(round int, format string, args ...any) {
	j.faults = append(j.faults, j.logf(round, format, args...))
}

// wakeAt is [wakeAt] with a fault for waking so late that traffic may be lost.
func (j *journal) wakeAt(ctx context.Context, round int, to string, t time.Time) error {
	if err := wakeAt(ctx, t); err != nil {
		return err
	}
	late := time.Since(t)
	if late > j.spec.Round/4 {
		j.faultf(round, "%w to %s by %v", ErrLate, to, late.Round(time.Microsecond))
	}
	return nil
}

func (j *journal) noteRound(round int, out mix.Output, a arrivals) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.delivered = out.Delivered
	j.stats.Add(out.Stats)
	j.early.byAQuarter += a.early.byAQuarter
	j.early.byHalf += a.early.byHalf

	if a.malformed+a.late+a.tooEarly > 0 {
		j.logf(round, "ignored bundles: %d malformed, %d late, %d too early", a.malformed, a.late, a.tooEarly)
	}
	if a.overrun > 0 {
		j.addFault(round, "overrun: dropped %d onions over the cap", a.overrun)
	}
	if out.Stats.CheckpointsMissing > 0 { // no fault, since Threshold allows for loss
		j.logf(round, "%d of %d checkpoints did not come", out.Stats.CheckpointsMissing, out.Stats.CheckpointsExpected)
	}

	// An onion of another size is invalid too, and that is the commoner mismatch.
	all := int64(out.Stats.Received) + a.misfit
	invalid := int64(out.Stats.Invalid) + a.misfit
	if j.mismatch == nil && 2*invalid > all {
		j.mismatch = j.logf(round, "most onions were invalid, so %w", ErrMismatch)
	}
	if j.mistimed == nil && a.mistimed > all {
		j.mistimed = j.logf(round, "most onions came outside their round: "+
			"compare the clocks and the Spec, or lengthen the rounds")
	}
	if out.Done {
		j.checkClock()
		j.checkLastRound(round, len(out.Delivered)+out.Stats.Dummies)
		j.checkTotal()
	}
}

// checkClock looks for a slow clock, which loses what the node sends though all that
// it is sent comes. With right clocks, no onion comes before its round opens.
func (j *journal) checkClock() {
	bad := int64(j.stats.Invalid + j.stats.Replayed)
	valid := int64(j.stats.Received) - bad
	isMost := func(early int64) bool { return 2*(early-bad) > valid }
	const slow = "most onions came %s before their round opened: this node's clock is probably slow"
	switch {
	case isMost(j.early.byHalf):
		j.addFault(0, slow, "half a round or more")
	case isMost(j.early.byAQuarter) && j.mistimed == nil:
		j.mistimed = j.logf(0, slow, "a quarter of a round or more")
	}
}

func (j *journal) checkLastRound(round, came int) {
	owed := j.owed.Last
	isPermutation := j.owed.Exact && owed == 1
	switch {
	case came < owed && isPermutation:
		j.addFault(round, "the last onion, which every party is owed, did not come: "+
			"it was lost, or the recipients are not a permutation")
	case came < owed && j.owed.Exact:
		j.addFault(round, "%d of %d onions did not come", owed-came, owed)
	case came < owed:
		j.addFault(round, "only %d onions came, where the cover traffic alone makes at least %d", came, owed)
	case came > owed && isPermutation:
		j.logf(round, "%d last onions came, not one: "+
			"unless the recipients are a permutation, this protocol promises no privacy", came)
	case came > owed && j.owed.Exact:
		j.logf(round, "%d last onions came, not %d: someone sent more than the protocol allows", came, owed)
	}
}

func (j *journal) checkTotal() {
	valid := j.stats.Received - j.stats.Invalid - j.stats.Replayed - j.stats.Misrouted
	came := max(valid-len(j.delivered), 0)
	if came < j.owed.Total {
		j.addFault(0, "only %d onions came in all rounds, of at least %d: "+
			"a party is absent or has a wrong clock, or the network drops", came, j.owed.Total)
	}
}

// result sums up a session, which err ended early unless it is nil.
func (j *journal) result(err error) (Result, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	result := Result{Number: j.spec.Number, Delivered: j.delivered, Stats: j.stats}
	if err == nil && j.mayHaveLost() {
		err = ErrLoss
	}
	if err == nil {
		return result, nil
	}
	causes := slices.Concat([]error{err, j.mismatch, j.mistimed}, j.faults)
	return result, &failure{j.spec.Number, slices.DeleteFunc(causes, func(e error) bool { return e == nil })}
}

func (j *journal) mayHaveLost() bool {
	if len(j.faults) > 0 {
		return true
	}
	everyCheckpointCame := j.stats.CheckpointsExpected > 0 && j.stats.CheckpointsMissing == 0
	if j.owed.Exact || everyCheckpointCame {
		return false // a loss would have shown, so any bad onions were only junk
	}
	return j.mismatch != nil || j.mistimed != nil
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
