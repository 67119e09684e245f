//go:build !purego

package hmacx16

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

// An interpreter runs the assembly, and requires each function to take the same
// branches and addresses in every call.
type interpreter struct {
	t       *testing.T
	program *asmtest.Program
	traces  map[string]asmtest.Trace
}

func (x interpreter) call(name string, args ...asmtest.Arg) {
	trace := x.program.Call(name+"AVX512", args...)
	if _, ok := x.traces[name]; !ok {
		x.traces[name] = trace
	}
	require.Equal(x.t, x.traces[name], trace, name)
}

func (x interpreter) loadBlock(r rows, i int) (w block) {
	var from [Lanes*rowSize - blockSize]byte
	for l := range r {
		copy(from[l*rowSize:], r[l][i*blockSize:][:blockSize])
	}
	x.call("loadBlock", asmtest.Pointer(&w), asmtest.Pointer(&from))
	return w
}

func (x interpreter) storeSums(s state) (out Values) {
	x.call("storeSums", asmtest.Pointer(&out), asmtest.Pointer(&s))
	return out
}

func (x interpreter) compress(s state, w block) state {
	x.call("compress", asmtest.Pointer(&s), asmtest.Pointer(&s), asmtest.Pointer(&w))
	return s
}

func TestInterpreted(t *testing.T) {
	x := interpreter{t, asmtest.Parse(asmtest.Source(t, "kernel_amd64.s")), map[string]asmtest.Trace{}}
	defer func(was bool) { available, standIn = was, nil }(available)
	available, standIn = true, x
	matchesCryptoHMAC(t, Lanes, MaxMessage)
	require.Len(t, x.traces, 3)
}
