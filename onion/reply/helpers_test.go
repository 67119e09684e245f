package reply_test

import (
	"bytes"
	"crypto/subtle"
	"math/bits"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

// Malformed heads, fields and bodies are cases in internal/testvectors/replyvectors.

var suites = []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM}

func small(s onion.Suite) reply.Params {
	return reply.Params{Suite: s, MaxHops: 3, NonceSize: 2, RequestSize: 40, AnswerSize: 50}
}

func eachSuite(t *testing.T, f func(t *testing.T, p reply.Params)) {
	for _, s := range suites {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			f(t, small(s))
		})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func errOf[T any](_ T, err error) error { return err }

func bodyAt(p reply.Params) int  { return p.Size() - 36 - p.AnswerSize }
func cargoAt(p reply.Params) int { return p.BlockSize() - 36 }

// A route is a path with its private keys.
type route struct {
	p    reply.Params
	path []onion.Hop
	keys []*onion.PrivateKey
}

// newRoute makes a path whose IDs, contexts and nonce lengths all vary. Its keys
// are the same in every call, and in every process of a fuzzer.
func newRoute(p reply.Params, hops int) route {
	r := route{p: p}
	for i := range hops {
		key := must(onion.NewPrivateKey(p.Suite, bytes.Repeat([]byte{byte(i), byte(i >> 8)}, 16)))
		hop := onion.Hop{ID: 0xfedc0000 + onion.PartyID(i), Key: key.Public(), Context: bytes.Repeat([]byte{byte(i)}, (i+1)%3)}
		hop.Nonce = append(hop.Nonce, bytes.Repeat([]byte{byte(i + 1)}, (i+1)%(p.NonceSize+1))...)
		r.path, r.keys = append(r.path, hop), append(r.keys, key)
	}
	return r
}

func (r route) proc(hop int, packet []byte) (reply.Result, error) {
	return reply.Proc(r.p, r.keys[hop], r.path[hop].ID, r.path[hop].Context, packet)
}

func (r route) batch(hop int, packets [][]byte) ([]reply.Result, []error) {
	return reply.ProcBatch(r.p, r.keys[hop], r.path[hop].ID, r.path[hop].Context, packets)
}

// follow takes a packet from a hop to the path's end. It returns what each of
// those hops received, and what the last one found.
func (r route) follow(t testing.TB, from int, packet []byte) (links [][]byte, last reply.Result) {
	for hop := from; hop < len(r.path); hop++ {
		require.Len(t, packet, r.p.Size())
		links = append(links, packet)
		var err error
		last, err = r.proc(hop, packet)
		require.NoError(t, err)
		require.Equal(t, r.path[hop].Nonce, last.Nonce)
		if hop < len(r.path)-1 {
			require.Equal(t, reply.Relay, last.Kind)
			require.Equal(t, r.path[hop+1].ID, last.Next)
		}
		packet = last.Packet
	}
	return links, last
}

func (r route) request(msg string) []byte { return must(reply.FormRequest(r.p, []byte(msg), r.path)) }

func (r route) block() ([]byte, *reply.Ticket) {
	block, ticket, err := reply.NewBlock(r.p, r.path)
	check(err)
	return block, ticket
}

func (r route) answer(block []byte, answer string) []byte {
	_, packet, err := reply.FormReply(r.p, block, []byte(answer))
	check(err)
	return packet
}

// open takes a reply from a hop to the requester, and opens it.
func (r route) open(t testing.TB, ticket *reply.Ticket, from int, packet []byte) (string, error) {
	_, last := r.follow(t, from, packet)
	answer, err := ticket.Open(r.p, last)
	return string(answer), err
}

func flip(b []byte, i int) []byte {
	b = bytes.Clone(b)
	b[i] ^= 1 << (i % 8)
	return b
}

func xor(a, b []byte) []byte {
	out := make([]byte, len(a))
	subtle.XORBytes(out, a, b)
	return out
}

func ones(b []byte) (n int) {
	for _, c := range b {
		n += bits.OnesCount8(c)
	}
	return n
}
