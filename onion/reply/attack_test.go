package reply_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

func TestEveryChangedByte(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		p.MaxHops = 2
		r := newRoute(p, 2)
		block, ticket := r.block()
		for _, packet := range [][]byte{r.request("ask"), r.answer(block, "tell")} {
			links, want := r.follow(t, 0, packet)
			for hop, link := range links {
				var changed [][]byte
				for i := range bodyAt(p) {
					// Package onion changes every byte of X-Wing's long onions.
					if p.Suite != onion.XWingAES256GCM && !testing.Short() || i%29 == 0 || i >= cargoAt(p) {
						changed = append(changed, flip(link, i))
					}
				}
				results, errs := r.batch(hop, changed)
				for i := range changed {
					require.Same(t, onion.ErrInvalid, errs[i])
					require.Zero(t, results[i])
				}

				for i := bodyAt(p); i < p.Size(); i++ {
					_, got := r.follow(t, hop, flip(link, i))
					if want.Kind == reply.Reply {
						require.Same(t, onion.ErrInvalid, errOf(ticket.Open(p, got)))
						got.Body = want.Body
					}
					require.Equal(t, want, got)
				}
			}
		}
	})
}

// Both attacks would work if hop 1, which is honest, used a stream on the body.
func TestBodyCannotBeRewrittenAcrossAnHonestHop(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 3)
		block, ticket := r.block()
		yes, no := r.answer(block, "yes"), r.answer(block, "no!")
		yesLinks, _ := r.follow(t, 0, yes)
		noLinks, _ := r.follow(t, 0, no)
		require.Equal(t, "no!", must(r.open(t, ticket, 0, no)))

		for _, i := range []int{0, 31, 32, 36, 35 + p.AnswerSize} {
			at := bodyAt(p) + i
			marked := must(r.proc(1, flip(yesLinks[1], at))).Packet
			assert.Same(t, onion.ErrInvalid, errOf(r.open(t, ticket, 2, flip(marked, at))), "marked and repaired")
		}
		difference := xor(yesLinks[1], noLinks[1])
		assert.Same(t, onion.ErrInvalid, errOf(r.open(t, ticket, 2, xor(yesLinks[2], difference))))
		assert.Equal(t, "no!", must(r.open(t, ticket, 1, xor(yesLinks[1], difference))), "control: before the honest hop")
	})
}

func TestReplaysAndSecondUsesMeetTheFilter(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 3)
		block, _ := r.block()
		request := r.request("a")
		filter := onion.NewReplayFilter(100)
		for _, pair := range [][2][]byte{{request, flip(request, bodyAt(p))}, {r.answer(block, "a"), r.answer(block, "c")}} {
			first, _ := r.follow(t, 0, pair[0])
			second, _ := r.follow(t, 0, pair[1])
			for hop := range r.path {
				require.NoError(t, filter.Add(must(r.proc(hop, first[hop])).Tag))
				assert.Same(t, onion.ErrReplay, filter.Add(must(r.proc(hop, first[hop])).Tag))
				assert.Same(t, onion.ErrReplay, filter.Add(must(r.proc(hop, second[hop])).Tag))
			}
		}
	})
}

func TestTwoBodiesFromOneBlockAreUnrelated(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 3)
		block, _ := r.block()
		first, _ := r.follow(t, 0, r.answer(block, "a"))
		second, _ := r.follow(t, 0, r.answer(block, "c"))
		for hop := range r.path {
			difference := xor(first[hop], second[hop])[bodyAt(p):]
			for _, part := range [][]byte{difference[:32], difference[32:]} {
				assert.True(t, fair(ones(part), 8*len(part)), "hop %d", hop)
			}
		}
	})
}

// fair reports whether a count of heads is within 7.5 standard deviations of a
// fair coin's, which by Hoeffding's bound fails with a chance below 2·10^−12.
func fair(heads, tosses int) bool {
	return math.Abs(float64(2*heads-tosses)) <= 7.5*math.Sqrt(float64(tosses))
}

func TestAStrangersReplyOpensNoTicket(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 2)
		_, ticket := r.block()
		block, strangers := r.block()
		_, last := r.follow(t, 0, r.answer(block, "a"))
		require.NoError(t, errOf(strangers.Open(p, last)))
		assert.Same(t, onion.ErrInvalid, errOf(ticket.Open(p, last)))
		last.ID = ticket.ID()
		assert.Same(t, onion.ErrInvalid, errOf(ticket.Open(p, last)))
		assert.Same(t, onion.ErrInvalid, errOf(r.open(t, ticket, 0, r.request("a"))))
	})
}

func TestAPacketIsValidOnlyAsItWasFormed(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 1)
		packet, hop, key := r.request("a"), r.path[0], r.keys[0]

		head := onion.Params{Suite: p.Suite, MaxHops: p.MaxHops, NonceSize: 48 + p.NonceSize, MessageSize: 16}
		assert.Same(t, onion.ErrInvalid, errOf(onion.ProcOnion(head, key, hop.ID, hop.Context, packet[:cargoAt(p)])))
		context := slices.Concat([]byte("ramson reply v1"), binary.BigEndian.AppendUint64(nil, uint64(p.RequestSize)<<32|uint64(p.AnswerSize)), hop.Context)
		assert.NoError(t, errOf(onion.ProcOnion(head, key, hop.ID, context, packet[:cargoAt(p)])), "control: with the head's context")

		assert.Same(t, onion.ErrInvalid, errOf(reply.Proc(p, key, hop.ID+1, hop.Context, packet)))
		assert.Same(t, onion.ErrInvalid, errOf(reply.Proc(p, key, hop.ID, nil, packet)))
		p.AnswerSize++ // no check covers the body, so only the context can refuse this
		assert.Same(t, onion.ErrInvalid, errOf(reply.Proc(p, key, hop.ID, hop.Context, append(packet, 0))))
	})
}

// Whatever a relay sees of cargo and body, each bit must be a fair coin, for
// requests and replies alike. The messages are empty, which is the worst case.
func TestRelaysSeeNoDifferenceInAnyBit(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		const samples = 96 // a constant bit is 9.8 standard deviations out
		r := newRoute(p, 3)
		// biased says, for each link, whether any bit on it is.
		biased := func(form func() []byte) (links [3]bool) {
			packets := make([][]byte, samples)
			for i := range packets {
				packets[i] = form()
			}
			for hop := range links {
				for bit := 8 * cargoAt(p); bit < 8*p.Size(); bit++ {
					set := 0
					for _, packet := range packets {
						set += int(packet[bit/8] >> (bit % 8) & 1)
					}
					links[hop] = links[hop] || !fair(set, samples)
				}
				if hop == len(links)-1 {
					break
				}
				results, errs := r.batch(hop, packets)
				for i := range packets {
					require.NoError(t, errs[i])
					packets[i] = results[i].Packet
				}
			}
			return links
		}
		assert.Zero(t, biased(func() []byte { return r.request("") }))
		assert.Zero(t, biased(func() []byte {
			block, _ := r.block()
			return r.answer(block, "")
		}))
		assert.Equal(t, [3]bool{true, false, false}, biased(func() []byte {
			return append(r.request("")[:bodyAt(p)], make([]byte, 36+p.AnswerSize)...)
		}), "control: a body of zeros shows up to the first honest hop")
	})
}

func TestNoBytesSurviveAHop(t *testing.T) {
	eachSuite(t, func(t *testing.T, p reply.Params) {
		r := newRoute(p, 3)
		block, _ := r.block()
		for _, packet := range [][]byte{r.request(""), must(reply.FormDummy(p, r.path)), r.answer(block, "")} {
			links, _ := r.follow(t, 0, packet)
			for hop := 1; hop < len(links); hop++ {
				earlier := slices.Concat(block, slices.Concat(links[:hop]...))
				for i := 0; i+10 <= p.Size(); i++ {
					require.False(t, bytes.Contains(earlier, links[hop][i:i+10]), "hop %d, byte %d", hop, i)
				}
			}
		}
	})
}
