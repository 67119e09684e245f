package session

import (
	"bytes"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

func TestPackKeepsTheOrderOnEachLink(t *testing.T) {
	var packets []mix.Packet
	for _, o := range []string{"2z", "0y", "2a", "2m", "0b"} {
		packets = append(packets, mix.Packet{To: onion.PartyID(o[0] - '0'), Onion: []byte(o)})
	}
	assert.Equal(t, []Bundle{
		{0, []byte("\x00\x00\x01\x020y0b")}, {2, []byte("\x00\x00\x01\x022z2a")}, {2, []byte("\x00\x00\x01\x022m")},
	}, pack(258, packets, 2))
}

func TestBundlesFitTheLink(t *testing.T) {
	for limit, want := range map[int]int{104: 1, 203: 1, 204: 2, 1 << 30: (BundleLimit - 4) / 100} {
		assert.Equal(t, want, must(perBundle(limit, 100)))
	}
	largest := onion.Params{Suite: onion.XWingAES256GCM, MaxHops: onion.HopLimit, NonceSize: onion.NonceSizeLimit, MessageSize: onion.MessageSizeLimit}
	assert.Equal(t, 1, must(perBundle(BundleLimit, largest.Size())))
}

func opensNow() Spec { return Spec{Start: time.Now(), Round: time.Hour} }

func TestInboxKeepsTwoRounds(t *testing.T) {
	in := inbox{spec: opensNow(), onionSize: 2, caps: []int{3, 1, 5}}
	expect := func(want string, counts arrivals) {
		t.Helper()
		onions, got := in.take()
		assert.Equal(t, want, string(bytes.Join(onions, []byte(" "))))
		got.early = earliness{}
		assert.Equal(t, counts, got)
	}
	reused := bundle(2, "2a", "2b")
	in.add(reused)
	clear(reused)
	in.add(bundle(3, "3a"))
	in.add(bundle(1, "1a", "1b"))
	in.add(bundle(1, "1c", "1d", "1e"))
	in.add(bundle(1))
	in.add(bundle(2, "odd one"))
	expect("1a 1b 1c", arrivals{malformed: 2, misfit: 4, tooEarly: 1, mistimed: 1, overrun: 3})

	in.add(bundle(1, "1f", "1g"))
	in.add(bundle(3, "3b"))
	expect("2a", arrivals{late: 1, mistimed: 2})
	in.add(bundle(4, "4a"))
	expect("3b", arrivals{tooEarly: 1, mistimed: 1})
}

func TestMemoryStaysUnderTheCap(t *testing.T) {
	const size, capacity = 1024, 100
	in := inbox{spec: opensNow(), onionSize: size, caps: []int{capacity, capacity, capacity}}
	flood := make([]byte, headerSize+1000*size)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for i := range 1000 {
		flood[3] = byte(i % 5)
		in.add(flood[:headerSize+size*(1+i%3*400)])
		in.add(flood[1:])
	}
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(2*capacity*size*3/2))
	assert.Len(t, in.rounds[1], capacity)
}

func FuzzInbox(f *testing.F) {
	f.Add([]byte{}, bundle(-1, "ab"), uint8(1))
	f.Add(bundle(2, "ab", "cd", "ef"), bundle(3, "ab"), uint8(1))
	f.Fuzz(func(t *testing.T, a, b []byte, size uint8) {
		caps := []int{3, 2, 4}
		in := inbox{spec: opensNow(), onionSize: int(size) + 1, caps: caps}
		for i, capacity := range caps {
			in.add(a)
			in.add(b)
			onions, _ := in.take()
			require.LessOrEqual(t, len(onions), capacity)
			for _, o := range onions {
				require.Len(t, o, in.onionSize)
				from := func(data []byte) bool {
					return bytes.HasPrefix(data, bundle(i+1)) && bytes.Contains(data[headerSize:], o)
				}
				require.True(t, from(a) || from(b))
			}
		}
		in.add(a)
		in.add(b)
		require.Zero(t, in.rounds, "held after the last round")
	})
}
