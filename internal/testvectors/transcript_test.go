package testvectors_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

func TestTranscripts(t *testing.T) {
	outcomes := map[string]bool{}
	check := func(t *testing.T, c tv.Transcript) {
		d, err := reference.ParseDirectory([]byte(strings.Join(c.Lines, "\n")))
		require.NoError(t, err)
		s := c.Session
		s.Directory = d
		require.Len(t, c.Contexts, c.Hops+1)
		for i, context := range c.Contexts {
			same(t, context, s.Context(i+1))
		}
		var parties []reference.Party
		for i, line := range c.Identities {
			id, err := reference.ParseIdentity([]byte(line))
			require.NoError(t, err)
			parties = append(parties, s.Party(uint32(i), id))
		}
		for _, call := range c.Calls {
			t.Logf("round %d, party %d", call.Round, call.Party)
			outcomes[call.Outcome] = true
			for _, packet := range call.Send {
				if packet.Formed != nil {
					checkFormed(t, s, call.Round+1, packet)
				}
			}
			if call.Round == 0 {
				checkStart(t, parties[call.Party], call)
			} else {
				checkStep(t, parties[call.Party], call)
			}
		}
	}
	tv.Each(t, dir+"transcripts.json", check)
	tv.Each(t, dir+"transcripts_noisy.json", check)
	tv.Each(t, dir+"transcripts_direct.json", check)
	tv.Each(t, dir+"transcripts_collector.json", check)
	require.Equal(t, map[string]bool{"continue": true, "done": true, "abort": true}, outcomes)
}

// checkFormed forms the onion again, for the round in which it is sent.
func checkFormed(t *testing.T, s reference.Session, round int, packet tv.Packet) {
	var path []reference.Hop
	for i, id := range packet.Formed.Path {
		key := s.Directory.Members[id].OnionKey
		path = append(path, reference.Hop{ID: id, PublicKey: key, Context: s.Context(round + i)})
		require.True(t, i == 0 || s.Allows(round+i-1, path[i-1].ID, id))
	}
	require.Equal(t, path[0].ID, packet.To)
	same(t, packet.Onion, form(s.Params(), path, *packet.Formed))
}

// checkStart expects an onion for each message and each checkpoint, and no other
// but the dummies that bring a party of noisy or direct, or a silent one, to its fixed count.
func checkStart(t *testing.T, p reference.Party, call tv.Call) {
	var messages []tv.Message
	var checkpoints []reference.Checkpoint
	for _, packet := range call.Send {
		r := packet.Formed
		require.Len(t, r.Path, p.Hops+1)
		if !r.Dummy {
			messages = append(messages, tv.Message{To: r.Path[p.Hops], Body: r.Message})
		}
		for i, nonce := range r.Nonces {
			if nonce != nil {
				require.True(t, r.Dummy)
				checkpoints = append(checkpoints, reference.Checkpoint{Round: i + 1, Peer: r.Path[i], Nonce: nonce})
			}
		}
	}
	require.ElementsMatch(t, call.Messages, messages)
	require.ElementsMatch(t, p.Schedule, checkpoints)
	switch {
	case p.Protocol == "direct":
		sent := make([]int, len(p.Directory.Members))
		for _, packet := range call.Send {
			sent[packet.To]++
		}
		require.Equal(t, slices.Repeat([]int{p.Messages}, len(sent)), sent)
	case p.Collector != nil:
		require.Len(t, call.Send, 1)
		require.Equal(t, *p.Collector, call.Send[0].Formed.Path[p.Hops])
	case p.Protocol == "noisy":
		require.LessOrEqual(t, len(messages), p.Messages)
		require.Len(t, call.Send, p.Messages+p.Noise)
	case p.Protocol == "active" || len(messages) > 0:
		require.Len(t, call.Send, len(messages)+len(checkpoints))
	default:
		require.Len(t, call.Send, 1)
		require.Equal(t, p.Self, call.Send[0].Formed.Path[p.Hops], "a silent party sends ⊥ to itself")
	}
}

func checkStep(t *testing.T, p reference.Party, call tv.Call) {
	r := p.Step(call.Round, call.Onions())
	require.Equal(t, call.Outcome == "abort", r.Abort)
	require.Equal(t, call.Outcome == "done", call.Round == p.Hops+1)
	require.Equal(t, call.Stats, tv.Stats{
		Received: len(call.Received),
		Invalid:  r.Fates["invalid"], Replayed: r.Fates["replayed"],
		Misrouted: r.Fates["misrouted"], Dummies: r.Fates["dummy"],
		CheckpointsExpected: r.Expected, CheckpointsMissing: r.Missing,
		Padding: len(r.Padding) + r.Noise, Overflows: r.Overflows,
	})

	var delivered []tv.Hex
	for _, body := range r.Delivered {
		delivered = append(delivered, append(tv.Hex(nil), body...))
	}
	require.ElementsMatch(t, call.Delivered, delivered)

	var relayed []tv.Packet
	for _, l := range r.Relayed {
		relayed = append(relayed, tv.Packet{To: l.Next, Onion: l.Onion})
	}
	var padding []uint32
	var noise int
	require.ElementsMatch(t, relayed, slices.DeleteFunc(call.Send, func(packet tv.Packet) bool {
		if packet.Formed != nil {
			require.True(t, packet.Formed.Dummy)
			if p.Protocol == "noisy" {
				require.Len(t, packet.Formed.Path, p.Hops+1-call.Round)
				noise++
			} else {
				padding = append(padding, packet.Formed.Path...)
			}
		}
		return packet.Formed != nil
	}))
	require.ElementsMatch(t, r.Padding, padding)
	require.Equal(t, r.Noise, noise)
}
