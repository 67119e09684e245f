package reply_test

import (
	"errors"
	"testing"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

// These are the quick benchmarks: five hops and 1 KiB each way, in the default suite,
// on one goroutine. A packet or a block counts as an onion. ../../bench has the rest.

func benchmarkRoute() (r route, message []byte) {
	p := reply.Params{Suite: onion.X25519AES128GCM, MaxHops: 5, RequestSize: 1024, AnswerSize: 1024}
	return newRoute(p, p.MaxHops), make([]byte, p.RequestSize)
}

// benchmarkCall times a call that handles so many onions.
func benchmarkCall(b *testing.B, onions int, call func() error) {
	for b.Loop() {
		check(call())
	}
	b.ReportMetric(float64(b.N*onions)/b.Elapsed().Seconds(), "onions/s")
}

func BenchmarkFormRequest(b *testing.B) {
	r, message := benchmarkRoute()
	benchmarkCall(b, 1, func() error { return errOf(reply.FormRequest(r.p, message, r.path)) })
}

func BenchmarkNewBlock(b *testing.B) {
	r, _ := benchmarkRoute()
	benchmarkCall(b, 1, func() error {
		_, _, err := reply.NewBlock(r.p, r.path)
		return err
	})
}

func BenchmarkProc(b *testing.B) {
	r, message := benchmarkRoute()
	packet := r.request(string(message))
	benchmarkCall(b, 1, func() error { return errOf(r.proc(0, packet)) })
}

func BenchmarkProcBatch(b *testing.B) {
	r, message := benchmarkRoute()
	packets := make([][]byte, 256)
	for i := range packets {
		packets[i] = r.request(string(message))
	}
	benchmarkCall(b, len(packets), func() error {
		_, errs := r.batch(0, packets)
		return errors.Join(errs...)
	})
}
