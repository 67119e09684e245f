package reply_test

import (
	"bytes"
	"crypto/ecdh"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

func roundTrip(t *testing.T, there, back route, answer string) {
	block, ticket := back.block()
	require.Len(t, block, back.p.BlockSize())
	_, request := there.follow(t, 0, there.request(string(block)))
	require.Equal(t, reply.Result{Kind: reply.Request, Message: block, Nonce: request.Nonce, Tag: request.Tag}, request)

	first, packet, err := reply.FormReply(back.p, request.Message, []byte(answer))
	require.NoError(t, err)
	require.Equal(t, back.path[0].ID, first)
	_, last := back.follow(t, 0, packet)
	require.Equal(t, reply.Reply, last.Kind)
	require.Equal(t, ticket.ID(), last.ID)
	require.Equal(t, answer, string(must(must(reply.NewTicket(ticket.Bytes())).Open(back.p, last))))
}

func TestRoundTrips(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		p.RequestSize = p.BlockSize()
		for out := 1; out <= p.MaxHops; out++ {
			there := newRoute(p, out)
			for back := 1; back <= p.MaxHops; back++ {
				roundTrip(t, there, newRoute(p, back), "")
				roundTrip(t, there, newRoute(p, back), strings.Repeat("a", p.AnswerSize))
			}
			_, last := there.follow(t, 0, must(reply.FormDummy(p, there.path)))
			assert.Equal(t, reply.Result{Kind: reply.Dummy, Nonce: last.Nonce, Tag: last.Tag}, last)
			_, last = there.follow(t, 0, there.request(""))
			assert.Equal(t, reply.Request, last.Kind)
			assert.Empty(t, last.Message)
		}
	})
}

func TestLargestParams(t *testing.T) {
	p := reply.Params{Suite: onion.X25519AES128GCM, MaxHops: 2, NonceSize: 207, RequestSize: 1 << 20, AnswerSize: 1 << 20}
	r := newRoute(p, 2)
	r.path[0].Nonce = bytes.Repeat([]byte{1}, p.NonceSize)
	roundTrip(t, r, r, strings.Repeat("a", p.AnswerSize))
	if testing.Short() {
		t.Skip("takes a path of 1,024 hops")
	}
	p = reply.Params{Suite: p.Suite, MaxHops: onion.HopLimit, AnswerSize: 32}
	r = newRoute(p, p.MaxHops)
	block, ticket := r.block()
	assert.Equal(t, "far", must(r.open(t, must(reply.NewTicket(ticket.Bytes())), 0, r.answer(block, "far"))))
}

func TestLongestXWingPathWhoseBlockFitsARequest(t *testing.T) {
	for nonce, hops := range map[int]int{0: 881, 207: 750} {
		p := reply.Params{Suite: onion.XWingAES256GCM, MaxHops: hops, NonceSize: nonce, AnswerSize: 32}
		p.RequestSize = p.BlockSize()
		assert.NoError(t, p.Validate())
		p.MaxHops, p.RequestSize = hops+1, 0
		assert.Greater(t, p.BlockSize(), onion.MessageSizeLimit)
	}
}

func TestBatchMatchesSingleCalls(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r, short := newRoute(p, 2), newRoute(p, 1)
		var packets [][]byte
		for range 4 {
			block, _ := short.block()
			good := r.request("a")
			packets = append(packets, good, nil, short.request("b"), good[1:], short.answer(block, "c"),
				flip(good, 0), must(reply.FormDummy(p, short.path)), flip(good, cargoAt(p)))
		}
		before := fmt.Sprint(packets)
		results, errs := r.batch(0, packets)
		for i, packet := range packets {
			want, err := r.proc(0, packet)
			require.Equal(t, i%2 == 1, err != nil)
			require.Equal(t, err, errs[i])
			require.Equal(t, want, results[i])
			for _, b := range [][]byte{results[i].Packet, results[i].Message, results[i].Body, results[i].Nonce} {
				clear(b[:cap(b)])
			}
		}
		assert.Equal(t, before, fmt.Sprint(packets), "results share no memory with the packets")
		results, errs = r.batch(0, nil)
		assert.Empty(t, results)
		assert.Empty(t, errs)
	})
}

// A device holds a key, and fails on its second call.
type device struct {
	*ecdh.PrivateKey
	calls int
}

var errUnplugged = errors.New("unplugged")

func (d *device) ECDH(peer *ecdh.PublicKey) ([]byte, error) {
	if d.calls++; d.calls == 2 {
		return nil, errUnplugged
	}
	return d.PrivateKey.ECDH(peer)
}

func TestADevicesFailureIsPassedOn(t *testing.T) {
	r := newRoute(small(onion.X25519AES128GCM), 1)
	d := &device{PrivateKey: must(ecdh.X25519().NewPrivateKey(r.keys[0].Bytes()))}
	r.keys[0] = must(onion.NewExternalKey(r.p.Suite, d))
	d.calls = 0
	packets := [][]byte{r.request("a"), r.request("b"), flip(r.request("c"), cargoAt(r.p))}

	results, errs := r.batch(0, packets)
	assert.Equal(t, "a", string(results[0].Message))
	assert.Zero(t, results[1])
	assert.ErrorIs(t, errs[1], errUnplugged)
	assert.NotErrorIs(t, errs[1], onion.ErrInvalid)
	assert.Same(t, onion.ErrInvalid, errs[2])

	d.calls = 1
	assert.ErrorIs(t, errOf(r.proc(0, packets[1])), errUnplugged)
	assert.Equal(t, "b", string(must(r.proc(0, packets[1])).Message), "it can be tried again")
}

func TestArgumentsAreNeitherChangedNorKept(t *testing.T) {
	r := newRoute(small(onion.X25519AES128GCM), 3)
	path := slices.Clone(r.path)
	block, ticket := r.block()
	r.request("a")
	assert.Equal(t, path, r.path)

	stored := ticket.Bytes()
	loaded := must(reply.NewTicket(stored))
	clear(stored)
	before := bytes.Clone(block)
	packet := r.answer(block, "a")
	assert.Equal(t, before, block)
	clear(block)
	_, last := r.follow(t, 0, packet)
	for range 2 {
		assert.Equal(t, "a", string(must(loaded.Open(r.p, last))))
	}
}

func TestBadParams(t *testing.T) {
	r := newRoute(small(onion.X25519AES128GCM), 1)
	block, ticket := r.block()
	for cause, change := range map[string]func(p *reply.Params){
		"unknown Suite":                      func(p *reply.Params) { p.Suite = 0 },
		"MaxHops is 0":                       func(p *reply.Params) { p.MaxHops = 0 },
		"MaxHops is 1025":                    func(p *reply.Params) { p.MaxHops = 1025 },
		"NonceSize is -1":                    func(p *reply.Params) { p.NonceSize = -1 },
		"NonceSize is 208, must be 0 to 207": func(p *reply.Params) { p.NonceSize = 208 },
		"RequestSize is -1":                  func(p *reply.Params) { p.RequestSize = -1 },
		"RequestSize is 1048577":             func(p *reply.Params) { p.RequestSize = 1<<20 + 1 },
		"AnswerSize is 31":                   func(p *reply.Params) { p.AnswerSize = 31 },
		"AnswerSize is 1048577":              func(p *reply.Params) { p.AnswerSize = 1<<20 + 1 },
	} {
		p := r.p
		change(&p)
		_, _, blockErr := reply.NewBlock(p, r.path)
		_, _, replyErr := reply.FormReply(p, block, nil)
		for _, err := range []error{
			p.Validate(), blockErr, replyErr, errOf(reply.FormRequest(p, nil, r.path)), errOf(reply.FormDummy(p, r.path)),
			errOf(reply.Proc(p, r.keys[0], 0, nil, nil)), errOf(ticket.Open(p, reply.Result{})),
		} {
			assert.ErrorContains(t, err, cause)
		}
		assert.Zero(t, p.Size())
		assert.Zero(t, p.BlockSize())
	}
}

func TestBadArguments(t *testing.T) {
	p := small(onion.X25519AES128GCM)
	r, chacha := newRoute(p, 1), newRoute(small(onion.X25519ChaCha20Poly1305), 1)
	for cause, path := range map[string][]onion.Hop{
		"path has 0 hops":                       nil,
		"path has 4 hops":                       newRoute(p, 4).path,
		"path[1]: key is missing":               {r.path[0], {}},
		"path[0]: key is for":                   chacha.path,
		"nonce has 3 bytes, over NonceSize (2)": {{Key: r.path[0].Key, Nonce: make([]byte, 3)}},
	} {
		_, _, err := reply.NewBlock(p, path)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, errOf(reply.FormRequest(p, nil, path)), cause)
		assert.ErrorContains(t, errOf(reply.FormDummy(p, path)), cause)
	}
	assert.ErrorContains(t, errOf(reply.FormRequest(p, make([]byte, p.RequestSize+1), r.path)), "over RequestSize")
	block, _ := r.block()
	_, _, err := reply.FormReply(p, block, make([]byte, p.AnswerSize+1))
	assert.ErrorContains(t, err, "over AnswerSize")
	for _, key := range []*onion.PrivateKey{nil, {}, chacha.keys[0]} {
		assert.ErrorContains(t, errOf(reply.Proc(p, key, 0, nil, r.request(""))), "private key")
	}
}

func TestMissingTicketOpensNothing(t *testing.T) {
	p := small(onion.X25519AES128GCM)
	for _, ticket := range []*reply.Ticket{nil, {}} {
		assert.Nil(t, ticket.Bytes())
		assert.Zero(t, ticket.ID())
	}
	// With no layers to remove, this body would be an empty answer.
	result := reply.Result{Kind: reply.Reply, Body: make([]byte, 36+p.AnswerSize)}
	assert.Same(t, onion.ErrInvalid, errOf((*reply.Ticket)(nil).Open(p, result)))
	assert.ErrorContains(t, errOf(new(reply.Ticket).Open(p, result)), "ticket is empty")
}

func TestATicketFromJSONBlamesNoReply(t *testing.T) {
	r := newRoute(small(onion.X25519AES128GCM), 2)
	block, ticket := r.block()
	_, good := r.follow(t, 0, r.answer(block, "yes"))

	var loaded struct{ T *reply.Ticket }
	require.NoError(t, json.Unmarshal(must(json.Marshal(struct{ T *reply.Ticket }{ticket})), &loaded))
	_, err := loaded.T.Open(r.p, good)
	assert.ErrorContains(t, err, "store a ticket's Bytes")
	assert.NotErrorIs(t, err, onion.ErrInvalid)

	loaded.T = must(reply.NewTicket(ticket.Bytes()))
	assert.Equal(t, "yes", string(must(loaded.T.Open(r.p, good))))
}

// A lockedToken counts the calls that it refuses.
type lockedToken struct {
	*ecdh.PrivateKey
	calls int
}

func (l *lockedToken) ECDH(*ecdh.PublicKey) ([]byte, error) {
	l.calls++
	return nil, errors.New("wrong PIN")
}

func TestABatchSparesAFailingDevice(t *testing.T) {
	r := newRoute(small(onion.X25519AES128GCM), 1)
	token := &lockedToken{PrivateKey: must(ecdh.X25519().NewPrivateKey(r.keys[0].Bytes()))}
	r.keys[0] = must(onion.NewExternalKey(r.p.Suite, token))
	_, errs := r.batch(0, slices.Repeat([][]byte{r.request("hi")}, 10))
	assert.Equal(t, 2, token.calls)
	for _, err := range errs {
		assert.ErrorContains(t, err, "wrong PIN")
	}
}

func TestTicketShowsNothing(t *testing.T) {
	_, ticket := newRoute(small(onion.X25519AES128GCM), 2).block()
	assert.False(t, leaktest.Shows(ticket, ticket.Bytes()[2:]))
	assert.Equal(t, `{"T":{}}`, string(must(json.Marshal(struct{ T *reply.Ticket }{ticket}))))
}

func TestKindString(t *testing.T) {
	assert.Equal(t, "[Kind(0) relay request dummy reply Kind(5)]", fmt.Sprint([]reply.Kind{0, 1, 2, 3, 4, 5}))
}
