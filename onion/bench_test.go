package onion_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

// These are the quick benchmarks: five hops and 1 KiB, on one goroutine. Forming
// makes all five layers of an onion, and peeling takes one off. ../bench has the rest.

const benchmarkBatch = 256

// benchmarkSuites times, in each suite, a call that handles so many onions.
func benchmarkSuites(b *testing.B, onions int, prepare func(route, []onion.Request) func() error) {
	for _, name := range []string{"aes", "chacha", "xwing"} {
		b.Run("suite="+name, func(b *testing.B) {
			suite, err := onion.ParseSuite(name)
			require.NoError(b, err)
			r := newRoute(b, onion.Params{Suite: suite, MaxHops: 5, MessageSize: 1024}, 5)
			request := onion.Request{Path: r.path, Message: make([]byte, r.p.MessageSize)}
			call := prepare(r, slices.Repeat([]onion.Request{request}, onions))
			for b.Loop() {
				if err := call(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*onions)/b.Elapsed().Seconds(), "onions/s")
		})
	}
}

func BenchmarkFormOnion(b *testing.B) {
	benchmarkSuites(b, 1, func(r route, requests []onion.Request) func() error {
		return func() error {
			_, err := onion.FormOnion(r.p, requests[0].Message, r.path)
			return err
		}
	})
}

func BenchmarkFormBatch(b *testing.B) {
	benchmarkSuites(b, benchmarkBatch, func(r route, requests []onion.Request) func() error {
		return func() error {
			_, err := onion.FormBatch(r.p, requests)
			return err
		}
	})
}

func BenchmarkProcOnion(b *testing.B) {
	benchmarkSuites(b, 1, func(r route, requests []onion.Request) func() error {
		onions, err := onion.FormBatch(r.p, requests)
		require.NoError(b, err)
		return func() error {
			_, err := r.proc(0, onions[0])
			return err
		}
	})
}

func BenchmarkProcBatch(b *testing.B) {
	benchmarkSuites(b, benchmarkBatch, func(r route, requests []onion.Request) func() error {
		onions, err := onion.FormBatch(r.p, requests)
		require.NoError(b, err)
		return func() error {
			_, errs := r.batch(0, onions)
			return errors.Join(errs...)
		}
	})
}
