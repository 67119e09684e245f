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

const secretSize = 1280 // enough for sixteen X-Wing layers and a message

// plantedLeaks are the leaky controls, as numbers of branches on the secret's bits.
var plantedLeaks = [...]int{8, 64, 512, 4096}

// A timedOperation prepares a call from as much of a secret as it needs.
// Only the call is timed.
type timedOperation struct {
	name    string
	prepare func(t *testing.T, secret []byte) func() error
}

// TestTiming looks for a running time that depends on a secret, by the method of
// "Dude, is my code constant time?". A coin gives each call a secret of zeros or a
// random one, and Welch's t compares the two classes. Run it on an idle machine:
//
//	go test ./bench -run Timing -v -timing 3s
//
// The same calls give the controls. With the classes drawn again, they must not
// differ. With branches on the secret added, they must, and the smallest such leak
// that shows tells how much the run could have missed.
func TestTiming(t *testing.T) {
	if *timing == 0 {
		t.Skip("needs -timing")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for _, op := range timedOperations(t) {
		t.Run(op.name, func(t *testing.T) {
			s := op.sample(t, *timing)
			asBuilt, redrawn, seen := largestT(s.asBuilt), largestT(s.redrawn), s.smallestLeakSeen()
			fmt.Printf("%s %-14s %7d calls   |t| %4.1f   redrawn %4.1f   sees a planted leak of %v\n",
				onion.X25519Path(), op.name, len(s.asBuilt[0])+len(s.asBuilt[1]), asBuilt, redrawn, seen)
			assert.Less(t, asBuilt, leakLimit, "the time depends on the secret")
			assert.Less(t, redrawn, leakLimit, "two samples of one class differ, so this run shows nothing")
			assert.NotZero(t, seen, "every planted leak was missed: run longer, or on a quieter machine")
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
			timedOperation{name + "-peel-1", peeling(p, 1)},
			timedOperation{name + "-peel-16", peeling(p, 16)},
			timedOperation{name + "-form-1", forming(t, p, 1, 1)},
			timedOperation{name + "-form-16", forming(t, p, 8, 2)})
	}
	return append(list,
		timedOperation{"prf-pair", pairing(prf.GenerateKey().Public(), kdf.GenerateHashSeed())},
		timedOperation{"prf-eval", evaluating})
}

// peeling peels n valid onions. The secret is the private key.
func peeling(p onion.Params, n int) func(*testing.T, []byte) func() error {
	return func(t *testing.T, secret []byte) func() error {
		key, err := onion.NewPrivateKey(p.Suite, secret[:32])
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
		scalar := bytes.Clone(secret[:32])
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
	key, err := prf.NewKey(secret[:prf.KeySize])
	require.NoError(t, err)
	return func() error {
		_, err := key.Eval(round)
		return err
	}
}

// classes has the nanoseconds of the calls with a secret of zeros, and of the others.
type classes [2][]float64

func (c *classes) add(class int, d time.Duration) { c[class] = append(c[class], float64(d)) }

type timingSamples struct {
	asBuilt, redrawn classes
	leaky, leakAlone [len(plantedLeaks)]classes
}

// smallestLeakSeen returns the size of the first planted leak that shows, or zero.
func (s *timingSamples) smallestLeakSeen() time.Duration {
	for i, leak := range s.leakAlone {
		if largestT(s.leaky[i]) > leakLimit {
			return max(1, time.Duration(median(leak[1])-median(leak[0])))
		}
	}
	return 0
}

// sample prepares calls in groups, so that each has inputs of its own, made well
// before it runs and in the same way for both classes.
func (op timedOperation) sample(t *testing.T, duration time.Duration) (s timingSamples) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	group := make([]struct {
		class  int
		secret []byte
		call   func() error
		took   time.Duration
		leaky  [len(plantedLeaks)]time.Duration
	}, 128)
	for end := time.Now().Add(duration); time.Now().Before(end); {
		for i := range group {
			c := &group[i]
			c.class, c.secret = mathrand.IntN(2), make([]byte, secretSize)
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
			done := 0
			for k, branches := range plantedLeaks {
				branchOn(c.secret, done, branches)
				c.leaky[k], done = time.Since(start), branches
			}
			require.NoError(t, err)
		}
		for _, c := range group {
			s.asBuilt.add(c.class, c.took)
			s.redrawn.add(mathrand.IntN(2), c.took)
			for k, leaky := range c.leaky {
				s.leaky[k].add(c.class, leaky)
				s.leakAlone[k].add(c.class, leaky-c.took)
			}
		}
	}
	return s
}

var leaked uint64

// branchOn is the planted leak: a branch on each of some bits of the secret.
func branchOn(secret []byte, from, to int) {
	for i := from; i < to; i++ {
		if secret[i/8]>>(i%8)&1 == 1 {
			leaked = leaked*leaked + 1
		}
	}
}

// largestT returns the largest |t| over several cuts of the slowest calls. Uncut,
// interruptions hide even the planted leaks.
func largestT(c classes) (largest float64) {
	all := slices.Sorted(slices.Values(slices.Concat(c[0], c[1])))
	for _, percent := range []int{10, 25, 50, 75, 90, 99} {
		limit := all[len(all)*percent/100]
		mean0, variance0 := meanUpTo(c[0], limit)
		mean1, variance1 := meanUpTo(c[1], limit)
		t := math.Abs(mean1-mean0) / math.Sqrt(variance0+variance1)
		if t > largest { // not if t is NaN, as when a coarse clock makes all times equal
			largest = t
		}
	}
	return largest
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
	require.Less(t, largestT(withShift(0)), leakLimit)
	require.Greater(t, largestT(withShift(2)), leakLimit)
	require.Greater(t, largestT(withShift(1e4)), leakLimit, "classes that do not overlap")
}
