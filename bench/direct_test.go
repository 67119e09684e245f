package bench

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/onion"
)

// directOverOnions returns what a party's session of direct costs, as a multiple of
// FormBatch and ProcBatch for as many layers: the median over pairs of runs. The
// party has a message for each member, and gets as many.
func directOverOnions(b *testing.B, members int) float64 {
	id, directory := group(b, members)
	self, err := id.ID(directory)
	require.NoError(b, err)
	config := mix.Config{Directory: directory, Identity: id, MessageSize: messageSize}
	params, context := direct.Params{}.Onion(directory.Suite(), messageSize), directContext(config)

	body := make([]byte, messageSize)
	messages, requests := make([]mix.Message, members), make([]onion.Request, members)
	for to := range onion.PartyID(members) {
		hop := onion.Hop{ID: to, Key: directory.Member(to).OnionKey(), Context: context}
		messages[to] = mix.Message{To: to, Body: body}
		requests[to] = onion.Request{Path: []onion.Hop{hop}, Message: body}
	}
	received, err := onion.FormBatch(params, slices.Repeat(requests[self:self+1], members))
	require.NoError(b, err)

	onionsAlone := func() {
		_, err := onion.FormBatch(params, requests)
		require.NoError(b, err)
		_, errs := onion.ProcBatch(params, id.OnionKey(), self, context, received)
		require.NoError(b, errors.Join(errs...))
	}
	wholeSession := func() {
		party, err := direct.New(config, direct.Params{})
		require.NoError(b, err)
		_, err = party.Start(messages)
		require.NoError(b, err)
		out, err := party.Step(received)
		require.NoError(b, err)
		require.Equal(b, members, len(out.Delivered))
	}

	const repeats = 4 // so that each run pays for its share of garbage collection
	var ratios []float64
	for b.Loop() {
		base, whole := measureRepeated(repeats, onionsAlone), measureRepeated(repeats, wholeSession)
		ratios = append(ratios, float64(whole.Time)/float64(base.Time))
	}
	b.ReportMetric(0, "ns/op") // it would be of both
	b.ReportMetric(median(ratios), "x-onions")
	return median(ratios)
}

// directContext returns the context of a session's one round, as docs/format.md
// defines it. With it, one batch stands in for the sessions of all other members.
func directContext(c mix.Config) []byte {
	profile, directory := direct.Params{}.Profile(c.Directory.Len()), c.Directory.Digest()
	text := []byte("ramson session v1")
	for _, field := range [][]byte{[]byte(profile.Name), profile.Encoding} {
		text = append(binary.BigEndian.AppendUint32(text, uint32(len(field))), field...)
	}
	digest := sha256.Sum256(binary.BigEndian.AppendUint64(append(text, directory[:]...), c.Session))
	return binary.BigEndian.AppendUint32(digest[:], 1)
}

// measureRepeated runs work so many times on one core.
func measureRepeated(times int, work func()) meter.Reading {
	return meter.Measure(1, func() {
		for range times {
			work()
		}
	})
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
