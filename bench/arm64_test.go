package bench

import (
	"bufio"
	"crypto/ecdh"
	"crypto/rand"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

var counted = flag.Bool("counted", false, "be the program whose instructions BenchmarkArm64Instructions counts")

// countedWork has the parts of the counted program, with how many items each handles.
var countedWork = []struct {
	name  string
	items int
}{{"X25519", 16}, {"ProcBatch", 128}, {"ProcOnion", 16}, {"FormOnion", 41}}

// BenchmarkArm64Instructions counts what arm64 executes for an onion or a layer, as a
// multiple of one crypto/ecdh X25519. It runs under qemu, where time would mean nothing,
// with the garbage collector off. ProcBatch should take at most 0.55.
func BenchmarkArm64Instructions(b *testing.B) {
	skipUnlessAsked(b)
	if _, err := exec.LookPath("qemu-aarch64"); err != nil {
		b.Skip("needs qemu-aarch64")
	}
	program := filepath.Join(b.TempDir(), "bench.arm64")
	build := exec.Command("go", "test", "-c", "-o", program, ".")
	build.Env = append(os.Environ(), "GOARCH=arm64")
	output, err := build.CombinedOutput()
	require.NoError(b, err, "%s", output)

	var counts []int
	for b.Loop() {
		qemu := exec.Command("qemu-aarch64", "-d", "in_asm,exec,nochain", program, "-test.run=TestCounted", "-counted")
		qemu.Env = append(os.Environ(), "GOGC=off", "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1")
		log, err := qemu.StderrPipe()
		require.NoError(b, err)
		require.NoError(b, qemu.Start())
		counts = countBetweenMarks(b, log)
		require.NoError(b, qemu.Wait())
	}
	require.Len(b, counts, len(countedWork))

	each := func(part int) float64 { return float64(counts[part]) / float64(countedWork[part].items) }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(each(0), "instructions/X25519")
	for part := 1; part < len(counts); part++ {
		b.ReportMetric(each(part)/each(0), countedWork[part].name)
	}
	b.ReportMetric(each(1)/each(0)/0.55, "of-target")
}

// countBetweenMarks reads qemu's log, and returns how many instructions the thread
// that calls mark ran from each call to the next. The log lists a block's
// instructions when it is translated, and has a line for each run of it:
//
//	IN: function
//	0x0001a2b0:  d65f03c0  ret
//	Trace THREAD: HOST [BASE/ADDRESS/FLAGS/FLAGS] function
func countBetweenMarks(b *testing.B, log io.Reader) (counts []int) {
	address := func(hex string) uint64 {
		a, err := strconv.ParseUint(hex, 16, 64)
		if err != nil {
			b.Fatal(err)
		}
		return a
	}
	sizes := map[uint64]int{}
	var block uint64
	var markingThread string
	var count int
	lines := bufio.NewScanner(log)
	for lines.Scan() {
		head, rest, _ := strings.Cut(lines.Text(), ":")
		switch {
		case head == "IN":
			block = 0
		case strings.HasPrefix(head, "0x"):
			if block == 0 {
				block = address(head[2:])
				sizes[block] = 0
			}
			sizes[block]++
		case strings.HasSuffix(rest, "/bench.mark"):
			counts, count, markingThread = append(counts, count), 0, head
		case head != "" && head == markingThread:
			size := sizes[address(strings.Split(rest, "/")[1])]
			if size == 0 {
				b.Fatalf("qemu did not list the instructions of %s", rest)
			}
			count += size
		}
	}
	require.NoError(b, lines.Err())
	require.NotEmpty(b, counts, "qemu's log has no mark")
	return counts[1:]
}

//go:noinline
func mark() {}

func TestCounted(t *testing.T) {
	if !*counted {
		t.Skip("is run by BenchmarkArm64Instructions")
	}
	runtime.LockOSThread()
	key, err := ecdh.X25519().GenerateKey(rand.Reader)
	require.NoError(t, err)
	peel, form := peeledShape.route(t), formedShape.route(t)
	onions := slices.Repeat(peel.onions(t, 1), countedWork[1].items)

	mark()
	for range countedWork[0].items {
		_, err = key.ECDH(key.PublicKey())
		require.NoError(t, err)
	}
	mark()
	_, errs := onion.ProcBatch(peel.params, peel.key, 0, round, onions)
	require.NoError(t, errors.Join(errs...))
	mark()
	for _, o := range onions[:countedWork[2].items] {
		_, err = onion.ProcOnion(peel.params, peel.key, 0, round, o)
		require.NoError(t, err)
	}
	mark()
	_, err = onion.FormOnion(form.params, form.request.Message, form.request.Path)
	require.NoError(t, err)
	mark()
}
