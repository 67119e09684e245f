package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/pki"
)

// A node is one party, as its flags describe it.
type node struct {
	session.Node
	broker             broker
	protocol           protocol
	spec               session.Spec // of the first session
	sessions, capacity int
	check, prune       bool
	droppedLines       atomic.Bool
	sendFolder         bool

	identityFile, directoryFile, send, records string
}

func nodeCommand(args []string) error {
	var n node
	if err := n.parse(args); err != nil {
		return err
	}
	if err := n.load(); err != nil {
		return err
	}
	transport, err := n.broker.transport()
	if err != nil {
		return err
	}
	n.Transport = transport
	self, err := n.Identity.ID(n.spec.Directory)
	if err != nil {
		return err
	}
	digest, err := n.spec.Digest()
	if err != nil {
		return err
	}
	agreed := fmt.Sprintf("party %d of %d, directory %x\nspec %s", self, n.spec.Directory.Len(),
		n.spec.Directory.Digest(), digest)
	if n.check {
		printf("%s\n", agreed)
		return n.rehearse()
	}
	log.Print(agreed)
	return n.run()
}

func (n *node) parse(args []string) error {
	f := flag.NewFlagSet("node", flag.ContinueOnError)
	n.broker.define(f)
	n.protocol.define(f)
	f.StringVar(&n.identityFile, "identity", "", "this party's secret `file` (required)")
	f.StringVar(&n.directoryFile, "directory", "", "the directory `file` (required)")
	number.Var(f, &n.spec.Number, "session", 0, "a `number` that this identity has never used (required)")
	number.Var(f, &n.sessions, "sessions", 1, "run this `many` sessions in a row, numbered from -session")
	start := f.String("start", "", "the `time` of round 1, like 2030-01-31T12:00:00Z (required)")
	f.DurationVar(&n.spec.Round, "round", time.Second, "the `length` of a round")
	number.Var(f, &n.spec.MessageSize, "size", 256, "the longest message, in `bytes`")
	f.StringVar(&n.send, "send", "",
		"`file` with a party's number and a message on each line, or a folder with a NUMBER.txt for each session")
	number.Var(f, &n.capacity, "cap", 0,
		"the most `onions` to buffer for a round (default 4096, or more if the parameters need it)")
	f.StringVar(&n.records, "records", "",
		"`folder` of used session numbers (default ramson-sessions, beside the identity)")
	f.BoolVar(&n.prune, "prune", true,
		"fold the records after every 100th session in a row, which uses up all lower numbers")
	f.BoolVar(&n.check, "check", false,
		"print the digests and test the files and the broker, without using a session number")
	if err := parseFlags(f, args, "[flags]\n\nRuns one party, and prints the messages that it receives."); err != nil {
		return err
	}
	if f.NArg() > 0 {
		return usagef("node takes only flags: put messages in a file for -send")
	}
	if err := n.broker.check(); err != nil {
		return err
	}
	for _, name := range []string{"identity", "directory", "session", "start"} {
		if !given(f, name) {
			return usagef("node needs -%s", name)
		}
	}
	var err error
	switch n.spec.Start, err = time.Parse(time.RFC3339, *start); {
	case err != nil:
		return usagef("-start must be a time with its zone, like %s", time.Now().UTC().Add(time.Minute).Format(time.RFC3339))
	case given(f, "cap") && (n.capacity < 1 || n.capacity > 1<<24):
		return usagef("-cap must be 1 to %d", 1<<24)
	case n.sessions < 1:
		return usagef("-sessions must be at least 1")
	}
	return errors.Join(checkRound(n.spec.Round), n.protocol.check(f))
}

func checkRound(length time.Duration) error {
	if length < 10*time.Millisecond || length > time.Hour {
		return usagef("-round must be 10ms to 1h")
	}
	return nil
}

// load reads the files, and completes the Spec, and the Node except for its Transport.
func (n *node) load() (err error) {
	if n.Identity, err = load(n.identityFile, pki.ParseIdentity); err != nil {
		return err
	}
	if n.spec.Directory, err = load(n.directoryFile, pki.ParseDirectory); err != nil {
		return err
	}
	if n.spec.Protocol, err = n.protocol.params(n.spec.Directory.Len()); err != nil {
		return err
	}
	if n.send != "" { // now, since a node that restarts sits the first session out
		info, err := os.Stat(n.send)
		if err != nil {
			return err
		}
		n.sendFolder = info.IsDir()
	}
	if n.records == "" {
		// Beside the file itself, so that a link to it does not get round the record.
		target, err := filepath.EvalSymlinks(n.identityFile)
		if err != nil {
			return err
		}
		n.records = filepath.Join(filepath.Dir(target), "ramson-sessions")
	}
	n.Ledger, n.Logf = session.Folder(n.records), log.Printf
	n.Cap = func(round int) int { return cmp.Or(n.capacity, max(4096, n.spec.Cap(round))) }
	return nil
}

// messages returns what to send in a session, in a time that does not depend on it.
func (n *node) messages(s session.Spec) (messages []mix.Message, err error) {
	steadily(allowance(s), func() {
		messages, err = n.readMessages(s)
		// Or a bad line for Bob would make the answer to Eve vanish, and Eve would see that.
		if err != nil && profile(s).Independent && s.Number != n.spec.Number {
			log.Printf("session %d: sending only the good lines: %v", s.Number, err)
			n.droppedLines.Store(true)
			err = nil
		}
	})
	return messages, err
}

// readMessages reads a session's file in the folder. A lone file is for the first session alone.
func (n *node) readMessages(s session.Spec) ([]mix.Message, error) {
	parse := func(data []byte) ([]mix.Message, error) { return parseMessages(data, s.Directory.Len(), s.MessageSize) }
	if n.sendFolder {
		messages, err := load(filepath.Join(n.send, fmt.Sprint(s.Number, ".txt")), parse)
		if errors.Is(err, os.ErrNotExist) {
			return nil, nil
		}
		return messages, err
	} else if n.send == "" || s.Number != n.spec.Number {
		return nil, nil
	}
	return load(n.send, parse)
}

// remaining leaves out the sessions that are over. It keeps the one under way, as [session.Spec.At] asks.
func (n *node) remaining() (first session.Spec, count int, err error) {
	first = n.spec.At(time.Now())
	over := first.Number - n.spec.Number
	switch {
	case over == 0 || n.sessions == 1: // the driver says why a lone session cannot run
		return n.spec, n.sessions, nil
	case over >= uint64(n.sessions):
		return first, 0, errors.New("no session ran to its end: the last was over before this node started")
	}
	log.Printf("skipping to session %d, since those before it are over", first.Number)
	return first, n.sessions - int(over), nil
}

func (n *node) run() error {
	first, count, err := n.remaining()
	if err != nil {
		return err
	}
	ended, faults := 0, false
	for result, err := range n.Series(context.Background(), first, count, n.messages) {
		n.report(result, err)
		n.boundRecords(result.Number)
		faults = faults || err != nil
		if ranToItsEnd(err) {
			ended++
		} else if n.sessions == 1 {
			return err
		}
	}
	if ended == 0 {
		return errors.New("no session ran to its end")
	} else if faults || n.droppedLines.Load() {
		return errFaults
	}
	return nil
}

// boundRecords leaves a short series' records alone, since pruning also uses up the numbers that were never claimed.
func (n *node) boundRecords(number uint64) {
	const every = 100
	if !n.prune || (number-n.spec.Number+1)%every != 0 {
		return
	}
	err := session.Folder(n.records).Prune(n.Identity.Public(), number)
	if err != nil {
		log.Print(err) // nothing is lost, and the next time will do
	}
}

func ranToItsEnd(outcome error) bool { return outcome == nil || errors.Is(outcome, session.ErrLoss) }

// report writes a session's messages and counts, in a time that does not depend on them.
func (n *node) report(result session.Result, outcome error) {
	steadily(allowance(n.spec), func() {
		stats := result.Stats
		if stats.Received > 0 {
			log.Printf("session %d: received %d onions: %d invalid, %d replayed, %d misrouted",
				result.Number, stats.Received, stats.Invalid, stats.Replayed, stats.Misrouted)
		}
		if stats.Overflows > 0 {
			log.Printf("session %d: %d links overflowed -packet, which the broker can see", result.Number, stats.Overflows)
		}
		if ranToItsEnd(outcome) { // the causes of any loss are in the log
			n.print(result)
		} else if n.sessions > 1 {
			log.Print(outcome)
		}
	})
}

func (n *node) print(result session.Result) {
	prefix := ""
	if n.sessions > 1 {
		prefix = fmt.Sprint(result.Number, " ")
	}
	if lines := formatMessages(prefix, result.Delivered); len(lines) > 0 && !printf("%s", lines) {
		log.Printf("session %d: standard output failed, so here are the messages:\n%s", result.Number, lines)
	}
}
