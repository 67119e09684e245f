package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/pki"
)

// A node is one party in one session, as its flags describe it.
type node struct {
	broker   broker
	protocol protocol
	schedule schedule
	config   mix.Config
	capacity int

	identityFile, directoryFile, sendFile, recordsFolder string
}

func nodeCommand(args []string) error {
	var n node
	if err := n.parse(args); err != nil {
		return err
	}
	messages, err := n.load()
	if err != nil {
		return err
	}
	return n.run(messages)
}

func (n *node) parse(args []string) error {
	f := newFlags("node [flags]\n\nRuns one party for one session, and prints the messages that it receives.")
	n.broker.define(f)
	n.protocol.define(f)
	f.StringVar(&n.identityFile, "identity", "", "this party's secret `file` (required)")
	f.StringVar(&n.directoryFile, "directory", "", "the directory `file` (required)")
	f.Uint64Var(&n.config.Session, "session", 0, "a `number` that this identity has never used (required)")
	start := f.String("start", "", "the `time` of round 1, like 2030-01-31T12:00:00Z (required)")
	f.DurationVar(&n.schedule.length, "round", time.Second, "the `length` of a round")
	f.IntVar(&n.config.MessageSize, "size", 256, "the longest message, in `bytes`")
	f.StringVar(&n.sendFile, "send", "", "`file` with a party's number and a message on each line")
	f.IntVar(&n.capacity, "cap", 4096, "the most `onions` to buffer for a round")
	f.StringVar(&n.recordsFolder, "records", "", "`folder` of used session numbers (default ramson-sessions, beside the identity)")
	f.Parse(args)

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
	if n.schedule.start, err = time.Parse(time.RFC3339, *start); err != nil {
		return usagef("-start must be a time with its zone, like %s", time.Now().UTC().Add(time.Minute).Format(time.RFC3339))
	}
	if n.capacity < 1 || n.capacity > 1<<24 {
		return usagef("-cap must be 1 to %d", 1<<24)
	}
	return errors.Join(checkRound(n.schedule.length), n.protocol.check(f))
}

func checkRound(length time.Duration) error {
	if length < 10*time.Millisecond || length > time.Hour {
		return usagef("-round must be 10ms to 1h")
	}
	return nil
}

// load reads the files, and returns the messages to send.
func (n *node) load() (messages []mix.Message, err error) {
	if n.config.Identity, err = load(n.identityFile, pki.ParseIdentity); err != nil {
		return nil, err
	}
	if n.config.Directory, err = load(n.directoryFile, pki.ParseDirectory); err != nil || n.sendFile == "" {
		return nil, err
	}
	return load(n.sendFile, func(data []byte) ([]mix.Message, error) {
		return parseMessages(data, n.config.Directory.Len(), n.config.MessageSize)
	})
}

func (n *node) run(messages []mix.Message) error {
	c := n.config
	self, err := c.Identity.ID(c.Directory)
	if err != nil {
		return err
	}
	record, err := newRecord(n.recordsFolder, n.identityFile, c.Identity, c.Session)
	if err != nil {
		return err
	}
	if err := record.check(); err != nil {
		return err
	}
	party, shape, err := n.protocol.newParty(c)
	if err != nil {
		return err
	}
	// Before we dial, so that the broker cannot time it and count our messages.
	packets, err := party.Start(messages)
	if err != nil {
		return err
	}
	link, err := dial(n.broker, c, shape.Size(), n.capacity, n.schedule.length/2)
	if err != nil {
		return err
	}
	defer link.conn.Close()
	if late := time.Since(n.schedule.start); late > 0 {
		return fmt.Errorf("missed the deadline to start by %v", late.Round(time.Millisecond))
	}

	// After every check, so that a mistake does not use up the number, and
	// before anything about the session leaves this process.
	if err := record.claim(); err != nil {
		return err
	}
	if err := link.listen(self); err != nil {
		return fmt.Errorf("cannot subscribe: %s", quote(err))
	}
	log.Printf("party %d of %d, directory %x", self, c.Directory.Len(), c.Directory.Digest())
	log.Printf("session %d: %d rounds of %v, starting in %v", c.Session, shape.MaxHops, n.schedule.length, time.Until(n.schedule.start).Round(time.Millisecond))

	d := driver{schedule: n.schedule, party: party, link: link, log: log.Default()}
	delivered, err := d.run(packets)
	link.conn.Close() // before the printing, whose time shows how much there is
	log.Printf("received %d onions: %d invalid, %d replayed, %d misrouted", d.stats.Received, d.stats.Invalid, d.stats.Replayed, d.stats.Misrouted)
	if d.stats.Overflows > 0 {
		log.Printf("%d links overflowed -packet, which the broker can see", d.stats.Overflows)
	}
	if err == nil {
		err = printMessages(os.Stdout, delivered)
	}
	if err == nil && d.faults > 0 {
		return errFaults
	}
	return err
}
