package bench

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

// BenchmarkTargetReply checks that a packet of five hops, with 1 KiB each way,
// costs a relay at most 0.20 units more than a plain onion of 1 KiB.
func BenchmarkTargetReply(b *testing.B) {
	_, extra := replyOverPlain(b, "aes")
	b.ReportMetric(extra/0.20, "of-target")
}

func BenchmarkReplyProcBatch(b *testing.B) {
	for _, suite := range suites {
		b.Run("suite="+suite, func(b *testing.B) {
			whole, _ := replyOverPlain(b, suite)
			b.ReportMetric(whole, "units/packet")
		})
	}
}

// replyOverPlain peels batches of onions and of packets in turn, and returns the
// medians of what a packet costs, and of what it costs more, in units.
func replyOverPlain(b *testing.B, suite string) (_, _ float64) {
	const batch, batches = 1024, 4
	s := shape{suite: suite, hops: 5, msg: 1024}
	r := s.route(b)
	p := reply.Params{Suite: r.params.Suite, MaxHops: s.hops, RequestSize: s.msg, AnswerSize: s.msg}
	onions, packets := r.onions(b, batch), make([][]byte, batch)
	for i := range packets {
		var err error
		packets[i], err = reply.FormRequest(p, r.request.Message, r.request.Path)
		require.NoError(b, err)
	}
	units := func(proc func() []error) float64 {
		reading := measureRepeated(batches, func() { require.NoError(b, errors.Join(proc()...)) })
		return reading.Units(batch * batches)
	}
	var whole, extra []float64
	for b.Loop() {
		plain := units(func() []error {
			_, errs := onion.ProcBatch(r.params, r.key, 0, round, onions)
			return errs
		})
		packet := units(func() []error {
			_, errs := reply.ProcBatch(p, r.key, 0, round, packets)
			return errs
		})
		whole, extra = append(whole, packet), append(extra, packet-plain)
	}
	b.ReportMetric(0, "ns/op") // it would be of both
	b.ReportMetric(median(extra), "extra-units/packet")
	return median(whole), median(extra)
}
