package main

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/ramson-project/ramson/mix"
)

var errFaults = errors.New("the session ended, but with faults at this node: messages may have been lost")

// A schedule is the clock that all parties agree on. A round opens with everyone
// sending, and closes half-way. The second half is for peeling, so that the time
// of the next send does not show how much there was to peel.
type schedule struct {
	start  time.Time
	length time.Duration
}

func (s schedule) opens(round int) time.Time  { return s.start.Add(time.Duration(round-1) * s.length) }
func (s schedule) closes(round int) time.Time { return s.opens(round).Add(s.length / 2) }

// A driver takes a party through a session.
type driver struct {
	schedule
	party  mix.Party
	link   *link
	log    *log.Logger
	stats  mix.Stats
	faults int
}

// run takes what the party's Start returned, and returns the messages delivered.
// Only the clock moves it on, so nothing that others do can make it hang.
func (d *driver) run(packets []mix.Packet) ([][]byte, error) {
	for round := 1; ; round++ {
		d.send(round, packets)

		time.Sleep(time.Until(d.closes(round)))
		if late := time.Since(d.closes(round)); late > d.length/4 {
			d.missed(round, "close", late)
		}
		out, err := d.party.Step(d.link.take())
		d.stats.Add(out.Stats)
		if out.Done {
			// When we hang up must not show how much we received.
			time.Sleep(time.Until(d.opens(round + 1)))
		}
		d.report(round)
		if err != nil || out.Done {
			return out.Delivered, err
		}
		packets = out.Send
	}
}

func (d *driver) send(round int, packets []mix.Packet) {
	wait := time.Until(d.opens(round))
	time.Sleep(wait)
	// Waking a little late says nothing of the traffic. Being ready late does.
	if late := time.Since(d.opens(round)); wait < 0 || late > d.length/4 {
		d.missed(round, "send", late)
	}
	if time.Now().After(d.closes(round)) {
		return // nobody would accept them
	}
	if err := d.link.send(round, packets, d.closes(round)); err != nil {
		d.faultf(round, "the broker did not confirm the send: %s", quote(err))
	}
}

// report prints a bounded number of lines, however much went wrong.
func (d *driver) report(round int) {
	r := d.link.takeRefused()
	if r.malformed+r.late+r.early > 0 {
		// No fault of this node's: anyone can send these.
		d.log.Printf("round %d: ignored bundles: %d malformed, %d late, %d too early", round, r.malformed, r.late, r.early)
	}
	if r.overrun > 0 {
		d.faultf(round, "overrun: dropped %d onions over -cap %d", r.overrun, d.link.capacity)
	}
	dropped, err := d.link.takeFaults()
	if dropped > 0 {
		d.faultf(round, "slow consumer: dropped %d bundles", dropped)
	}
	if err != nil {
		d.faultf(round, "NATS: %s", quote(err))
	}
}

func (d *driver) missed(round int, what string, late time.Duration) {
	d.faultf(round, "missed the deadline to %s by %v", what, late.Round(time.Microsecond))
}

func (d *driver) faultf(round int, format string, args ...any) {
	d.faults++
	d.log.Printf("round %d: %s", round, fmt.Sprintf(format, args...))
}
