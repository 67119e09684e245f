package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
	"github.com/ramson-project/ramson/onion"
)

// A shape is the onion that a benchmark works on.
type shape struct {
	suite            string
	hops, nonce, msg int
}

func (s shape) String() string {
	return fmt.Sprintf("suite=%s/hops=%d/msg=%d", s.suite, s.hops, s.msg)
}

// shapes vary one thing at a time, from five hops and 1 KiB in the default suite.
var shapes = []shape{
	{suite: "aes", hops: 5, msg: 1024},
	{suite: "chacha", hops: 5, msg: 1024},
	{suite: "xwing", hops: 5, msg: 1024},
	{suite: "aes", hops: 41, msg: 1024},
	{suite: "aes", hops: 256, msg: 1024},
	{suite: "aes", hops: 5, msg: 32},
	{suite: "aes", hops: 5, msg: 32 << 10},
}

// The shapes for which the project sets its targets.
var (
	peeledShape = shapes[0]
	formedShape = shape{suite: "aes", hops: 41, nonce: 16, msg: 256}
)

var suites = []string{"aes", "chacha", "xwing"}

func overShapes(b *testing.B, f func(*testing.B, shape) meter.Cost) {
	for _, s := range shapes {
		b.Run(s.String(), func(b *testing.B) { f(b, s) })
	}
}

// A route is a full-length path with its first hop's key.
type route struct {
	params  onion.Params
	request onion.Request
	key     *onion.PrivateKey
}

var round = []byte("a context as long as a protocol's...")

func (s shape) route(b testing.TB) route {
	suite, err := onion.ParseSuite(s.suite)
	require.NoError(b, err)
	r := route{params: onion.Params{Suite: suite, MaxHops: s.hops, NonceSize: s.nonce, MessageSize: s.msg}}
	r.request.Message = make([]byte, s.msg)
	for i := range s.hops {
		public, private, err := onion.Gen(suite)
		require.NoError(b, err)
		hop := onion.Hop{ID: onion.PartyID(i), Key: public, Nonce: make([]byte, s.nonce), Context: round}
		r.request.Path = append(r.request.Path, hop)
		if i == 0 {
			r.key = private
		}
	}
	return r
}

// onions returns n different onions. Peeling costs the same whatever lies below,
// so they have two layers, which saves time on long paths.
func (r route) onions(b testing.TB, n int) [][]byte {
	r.request.Path = r.request.Path[:2]
	onions, err := onion.FormBatch(r.params, slices.Repeat([]onion.Request{r.request}, n))
	require.NoError(b, err)
	return onions
}

// loop times op, which handles n items.
func loop(b *testing.B, n int, item string, op func() error) meter.Cost {
	return meter.Loop(b, n, item, func() {
		if err := op(); err != nil {
			b.Fatal(err)
		}
	})
}

func formOnion(b *testing.B, s shape) meter.Cost {
	r := s.route(b)
	return loop(b, s.hops, "layer", func() error {
		_, err := onion.FormOnion(r.params, r.request.Message, r.request.Path)
		return err
	})
}

func formBatch(b *testing.B, s shape) meter.Cost {
	r := s.route(b)
	requests := slices.Repeat([]onion.Request{r.request}, 1024/s.hops)
	return loop(b, len(requests)*s.hops, "layer", func() error {
		_, err := onion.FormBatch(r.params, requests)
		return err
	})
}

func procOnion(b *testing.B, s shape) meter.Cost {
	r := s.route(b)
	o := r.onions(b, 1)[0]
	return loop(b, 1, "onion", func() error {
		_, err := onion.ProcOnion(r.params, r.key, 0, round, o)
		return err
	})
}

func procBatch(b *testing.B, s shape, n int) meter.Cost {
	r := s.route(b)
	onions := r.onions(b, n)
	return loop(b, n, "onion", func() error {
		_, errs := onion.ProcBatch(r.params, r.key, 0, round, onions)
		for _, err := range errs {
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func BenchmarkFormOnion(b *testing.B) { overShapes(b, formOnion) }
func BenchmarkProcOnion(b *testing.B) { overShapes(b, procOnion) }

func BenchmarkFormBatch(b *testing.B) {
	for _, s := range shapes[:3] {
		b.Run(s.String(), func(b *testing.B) { formBatch(b, s) })
	}
}

func BenchmarkProcBatch(b *testing.B) {
	run := func(s shape, n int) {
		b.Run(fmt.Sprintf("%v/batch=%d", s, n), func(b *testing.B) { procBatch(b, s, n) })
	}
	for _, s := range shapes {
		run(s, 1024)
	}
	for _, n := range []int{2, 3, 4, 8, 16, 128} {
		run(shapes[0], n)
	}
}
