package bench

import (
	"bytes"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"math"
	mathrand "math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

var timing = flag.Duration("timing", 0, "run TestTiming, for this long on each operation")

// leakLimit is the usual |t| above which two classes count as different.
const leakLimit = 4.5

// A timedOperation prepares a call from a secret. Only the call is timed.
type timedOperation struct {
	name         string
	secretSize   int
	leakBranches int // in its leaky control
	prepare      func(t *testing.T, secret []byte) func() error
}

// TestTiming looks for a running time that depends on a secret, by the method of
// "Dude, is my code constant time?". A coin gives each call a secret of zeros or a
// random one, and Welch's t compares the two classes. Run it on an idle machine:
//
//	go test ./bench -run Timing -v -timing 3s
//
// The same calls give two controls. With a few branches on the secret added, the
// classes must differ. With the classes drawn again, they must not.
func TestTiming(t *testing.T) {
	if *timing == 0 {
		t.Skip("needs -timing")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for _, op := range timedOperations(t) {
		t.Run(op.name, func(t *testing.T) {
			s := op.sample(t, *timing)
			asBuilt, _ := largestT(s.asBuilt)
			redrawn, _ := largestT(s.redrawn)
			leaky, leak := largestT(s.leaky)
			fmt.Printf("%s %-14s %8d calls   |t| %4.1f   redrawn %4.1f   leaky %5.1f (%.0f ns)\n",
				onion.X25519Path(), op.name, len(s.asBuilt[0])+len(s.asBuilt[1]), asBuilt, redrawn, leaky, leak)
			assert.Less(t, asBuilt, leakLimit, "the time depends on the secret")
			assert.Less(t, redrawn, leakLimit, "two samples of one class differ, so this run shows nothing")
			assert.Greater(t, leaky, leakLimit, "the planted leak was missed: run longer, or on a quieter machine")
		})
	}
}

func timedOperations(t *testing.T) []timedOperation {
	var list []timedOperation
	for _, name := range suites {
		suite, err := onion.ParseSuite(name)
		require.NoError(t, err)
		p := onion.Params{Suite: suite, MaxHops: 2, MessageSize: 64}
		// One layer and sixteen take different kernels.
		list = append(list,
			timedOperation{name + "-peel-1", 32, 64, peeling(p, 1)},
			timedOperation{name + "-peel-16", 32, 256, peeling(p, 16)},
			timedOperation{name + "-form-1", 256, 64, forming(t, p, 1, 1)},
			timedOperation{name + "-form-16", 2048, 256, forming(t, p, 8, 2)})
	}
	return append(list,
		timedOperation{"prf-pair", 32, 64, pairing(prf.GenerateKey().Public(), kdf.GenerateHashSeed())},
		timedOperation{"prf-eval", prf.KeySize, 1, evaluating})
}

// peeling peels n valid onions. The secret is the private key.
func peeling(p onion.Params, n int) func(*testing.T, []byte) func() error {
	return func(t *testing.T, secret []byte) func() error {
		key, err := onion.NewPrivateKey(p.Suite, secret)
		require.NoError(t, err)
		request := onion.Request{Path: []onion.Hop{{Key: key.Public()}}}
		onions, err := onion.FormBatch(p, slices.Repeat([]onion.Request{request}, n))
		require.NoError(t, err)
		return func() error {
			_, errs := onion.ProcBatch(p, key, 0, nil, onions)
			return errors.Join(errs...)
		}
	}
}

// forming forms n onions on one path. The secret is the message and all that is read
// from crypto/rand, and so every ephemeral key and shared secret.
func forming(t *testing.T, p onion.Params, n, hops int) func(*testing.T, []byte) func() error {
	p.MaxHops = hops // or padding would use up the secret
	key, _, err := onion.Gen(p.Suite)
	require.NoError(t, err)
	path := slices.Repeat([]onion.Hop{{Key: key}}, hops)
	return func(_ *testing.T, secret []byte) func() error {
		requests := slices.Repeat([]onion.Request{{Path: path, Message: secret[:p.MessageSize]}}, n)
		source, system := bytes.NewReader(secret[p.MessageSize:]), rand.Reader
		return func() error {
			rand.Reader = source
			_, err := onion.FormBatch(p, requests)
			rand.Reader = system
			if source.Len() == int(source.Size()) {
				return errors.New("forming did not read the secret")
			}
			return err
		}
	}
}

// pairing derives a pairwise key. The secret is the private key, made odd and reduced.
func pairing(peer *prf.PublicKey, seed *kdf.HashSeed) func(*testing.T, []byte) func() error {
	return func(t *testing.T, secret []byte) func() error {
		scalar := bytes.Clone(secret)
		scalar[0] |= 1
		scalar[31] &= 15
		key, err := prf.NewPrivateKey(scalar)
		require.NoError(t, err)
		return func() error {
			_, err := key.Pair(peer, seed)
			return err
		}
	}
}

// evaluating evaluates the PRF. The secret is its key.
func evaluating(t *testing.T, secret []byte) func() error {
	key, err := prf.NewKey(secret)
	require.NoError(t, err)
	return func() error {
		_, err := key.Eval(round)
		return err
	}
}

// classes has the nanoseconds of the calls with a secret of zeros, and of the others.
type classes [2][]float64

func (c *classes) add(class int, d time.Duration) { c[class] = append(c[class], float64(d)) }

type timingSamples struct{ asBuilt, leaky, redrawn classes }

// sample prepares calls in groups, so that each has inputs of its own, made well
// before it runs and in the same way for both classes.
func (op timedOperation) sample(t *testing.T, duration time.Duration) (s timingSamples) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	group := make([]struct {
		class       int
		secret      []byte
		call        func() error
		took, leaky time.Duration
	}, 128)
	for end := time.Now().Add(duration); time.Now().Before(end); {
		for i := range group {
			c := &group[i]
			c.class, c.secret = mathrand.IntN(2), make([]byte, op.secretSize)
			rand.Read(c.secret)
			for j := range c.secret {
				c.secret[j] &= byte(-c.class)
			}
			c.call = op.prepare(t, c.secret)
		}
		runtime.GC()
		for i := range group {
			c := &group[i]
			start := time.Now()
			err := c.call()
			c.took = time.Since(start)
			branchOn(c.secret, op.leakBranches)
			c.leaky = time.Since(start)
			require.NoError(t, err)
		}
		for _, c := range group {
			s.asBuilt.add(c.class, c.took)
			s.leaky.add(c.class, c.leaky)
			s.redrawn.add(mathrand.IntN(2), c.took)
		}
	}
	return s
}

var leaked uint64

// branchOn is the planted leak: a branch on each of the first bits of the secret.
func branchOn(secret []byte, bits int) {
	for i := range bits {
		if secret[i/8]>>(i%8)&1 == 1 {
			leaked = leaked*leaked + 1
		}
	}
}

// largestT returns the largest |t| over several cuts of the slowest calls, with the
// difference of the means there. Uncut, interruptions hide even the planted leak.
func largestT(c classes) (largest, difference float64) {
	all := slices.Sorted(slices.Values(slices.Concat(c[0], c[1])))
	for _, percent := range []int{10, 25, 50, 75, 90, 99} {
		limit := all[len(all)*percent/100]
		mean0, variance0 := meanUpTo(c[0], limit)
		mean1, variance1 := meanUpTo(c[1], limit)
		t := math.Abs(mean1-mean0) / math.Sqrt(variance0+variance1)
		if t > largest { // not if t is NaN, as when a coarse clock makes all times equal
			largest, difference = t, mean1-mean0
		}
	}
	return largest, difference
}

// meanUpTo returns the mean of the times, each cut down to limit, and that mean's
// variance. Leaving the slow ones out would hide a class that is always slow.
func meanUpTo(times []float64, limit float64) (mean, variance float64) {
	n := float64(len(times))
	var sum, squares float64
	for _, x := range times {
		below := limit - min(x, limit)
		sum += below
		squares += below * below
	}
	return limit - sum/n, (squares - sum*sum/n) / (n - 1) / n
}

func TestLargestTFindsAShiftUnderOutliers(t *testing.T) {
	r := mathrand.New(mathrand.NewPCG(1, 2))
	withShift := func(shift float64) (c classes) {
		for i := range 20_000 {
			x := 1000 + 10*r.NormFloat64() + shift*float64(i%2)
			if r.IntN(20) == 0 {
				x += 1e6 * r.Float64()
			}
			c[i%2] = append(c[i%2], x)
		}
		return c
	}
	for shift, leaks := range []bool{false, true} {
		got, _ := largestT(withShift(2 * float64(shift)))
		require.Equal(t, leaks, got > leakLimit, "|t| = %v", got)
	}
	got, _ := largestT(withShift(1e4))
	require.Greater(t, got, leakLimit, "classes that do not overlap")
}
