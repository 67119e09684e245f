package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// shrink applies an experiment's defaults, as name=value, where no flag was
// given. Whoever states a target gets parameters that are planned for it.
func (o *options) shrink(defaults string) error {
	targeted := o.given["epsilon"] || o.given["delta"] || o.given["loss"] || o.given["sessions"] || o.given["meeting"] || o.given["tracing"]
	for setting := range strings.FieldsSeq(defaults) {
		name, value, _ := strings.Cut(setting, "=")
		if planned := name == "hops" || name == "checkpoints" || name == "threshold"; o.given[name] || planned && targeted {
			continue
		}
		if err := o.flags.Set(name, value); err != nil {
			return err
		}
		o.given[name] = true
	}
	return nil
}

// roomy is how many times its estimate a session must have room for, on each core,
// for trials to run side by side.
const roomy = 4

// relaxCollector spends that room: on the small heap of a toy session, the
// collector would otherwise take a fifth of the time.
func relaxCollector(l *attack.Lab) (restore func()) {
	if l.Serial || os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(100 * (2*roomy - 1))
	return func() { debug.SetGCPercent(before) }
}

// lab turns the flags into a lab, less its network and trials, that is valid and
// fits in memory.
func (o *options) lab() (*attack.Lab, parameters, error) {
	bodies, err := o.bodies()
	if err != nil {
		return nil, parameters{}, err
	}
	l := &attack.Lab{Seed: o.seed, Bodies: bodies, MessageSize: o.goal.MessageSize}
	// The most that any adversary here asks for.
	o.blank = sim.Session{Workers: 1, Adversary: sim.Adversary{Watch: func(int, []sim.Transmission) {}, Inspect: func(int, []sim.Peeling) {}}}
	protocol, p, err := o.resolve()
	if err != nil {
		return nil, p, usageError{err}
	}
	session := o.sessionOf(protocol)
	if err := o.checkMemory(session); err != nil {
		return nil, p, err
	}
	need, _ := session.Memory(o.parties, o.suite) // it has just worked
	l.Serial = roomy*need*float64(runtime.GOMAXPROCS(0)) > availableMemory()

	switch params := p.params.(type) {
	case active.Params:
		l.Protocol = attack.Active(params)
	case noisy.Params:
		l.Protocol = attack.Noisy(params)
	case passive.Params:
		l.Protocol = attack.Passive(params)
	case padded.Params:
		l.Protocol = attack.Padded(params)
	}
	l.Corrupt = p.corrupt()
	if honest := o.parties - len(l.Corrupt); honest < 2 {
		return nil, p, usagef("%d of %d parties are honest, and an attack needs 2: raise -parties or lower -corrupt", honest, o.parties)
	}
	return l, p, nil
}

// corrupt picks as many servers, and parties in all, as the planner supposes.
func (p parameters) corrupt() []onion.PartyID {
	ids := firstParties(p.report.CorruptParties)
	for i := p.report.CorruptServers; i < len(ids); i++ {
		ids[i] += onion.PartyID(p.Servers - p.report.CorruptServers)
	}
	return ids
}

// sizeTrials returns the trials to run, of so many sessions each, and says how long
// they will take. For 0 it returns as many as this machine runs in about 15 s.
func (o *options) sizeTrials(c console, p parameters, trials, sessions int) (int, error) {
	w := o.workload(p, nil)
	if trials > 0 && !w.mayExceed(c.patience, trials*sessions) {
		return trials, nil
	}
	speed, err := w.measure(runtime.GOMAXPROCS(0))
	if err != nil {
		return 0, err
	}
	perTrial := speed.session * float64(sessions)
	if trials == 0 {
		trials = defaultTrials(perTrial)
	}
	c.expect(speed.setup + perTrial*float64(trials))
	return trials, nil
}

func defaultTrials(secondsEach float64) int {
	const budget, fewest, most = 15, 10, 4000
	trials := int(min(most, max(fewest, budget/secondsEach)))
	return trials - trials%10
}
