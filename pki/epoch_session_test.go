package pki_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

const (
	groupSize   = 4
	messageSize = 16
	firstEpoch  = 100 // and the number of its one session
)

var protocol = noisy.Params{Hops: 3, Noise: 2, Messages: 1}

func newBase(t *testing.T) (ids []*pki.Identity, base *pki.Directory) {
	var members []*pki.Member
	for range groupSize {
		id, err := pki.Generate(onion.X25519AES128GCM)
		require.NoError(t, err)
		ids, members = append(ids, id), append(members, id.Public())
	}
	base, err := pki.NewDirectory(members)
	require.NoError(t, err)
	return ids, base
}

func announceAll(t *testing.T, ids []*pki.Identity, base *pki.Directory, epoch uint64) ([]*pki.Identity, [][]byte) {
	fresh, board := make([]*pki.Identity, len(ids)), make([][]byte, len(ids))
	for i, id := range ids {
		var err error
		fresh[i], board[i], err = id.Announce(base, epoch)
		require.NoError(t, err)
	}
	return fresh, board
}

func epochDirectory(t *testing.T, base *pki.Directory, board [][]byte) *pki.Directory {
	roster, err := base.Epoch(firstEpoch, groupSize-1, board)
	require.NoError(t, err)
	return roster.Directory()
}

func newParty(t *testing.T, id *pki.Identity, d *pki.Directory) mix.Party {
	config := mix.Config{Identity: id, Directory: d, Session: firstEpoch, MessageSize: messageSize}
	party, err := protocol.NewParty(config)
	require.NoError(t, err)
	return party
}

// record runs a session in which each party writes to the next, and returns what
// was on the links in each round.
func record(t *testing.T, ids []*pki.Identity, d *pki.Directory) (rounds [][]mix.Packet) {
	var parties []mix.Party
	var sent []mix.Packet
	for i, id := range ids {
		parties = append(parties, newParty(t, id, d))
		packets, err := parties[i].Start([]mix.Message{{To: onion.PartyID((i + 1) % len(ids)), Body: []byte("secret")}})
		require.NoError(t, err)
		sent = append(sent, packets...)
	}
	delivered := 0
	for len(sent) > 0 {
		rounds = append(rounds, sent)
		inboxes := make([][][]byte, len(ids))
		for _, p := range sent {
			inboxes[p.To] = append(inboxes[p.To], p.Onion)
		}
		sent = nil
		for i, party := range parties {
			out, err := party.Step(inboxes[i])
			require.NoError(t, err)
			sent, delivered = append(sent, out.Send...), delivered+len(out.Delivered)
		}
	}
	require.Equal(t, len(ids), delivered)
	return rounds
}

type loot struct{ recorded, opened, messages int }

// attack tries every stolen key on every recorded onion. All else that it needs is public.
func attack(t *testing.T, rounds [][]mix.Packet, d *pki.Directory, stolen []*pki.Identity) (got loot) {
	public, err := reference.ParseDirectory(d.Text())
	require.NoError(t, err)
	session := reference.Session{
		Protocol: "noisy", Directory: public, Number: firstEpoch,
		Hops: protocol.Hops, Noise: protocol.Noise, Messages: protocol.Messages,
	}
	shape := protocol.Onion(d.Suite(), messageSize)
	for i, packets := range rounds {
		for _, p := range packets {
			got.recorded++
			for _, id := range stolen {
				layer, err := onion.ProcOnion(shape, id.OnionKey(), p.To, session.Context(i+1), p.Onion)
				if err == nil {
					got.opened++
				}
				if string(layer.Message) == "secret" {
					got.messages++
				}
			}
		}
	}
	return got
}

func TestKeysStolenAfterAnEpochOpenNoneOfIt(t *testing.T) {
	ids, base := newBase(t)
	fresh, board := announceAll(t, ids, base, firstEpoch)
	directory := epochDirectory(t, base, board)
	recording := record(t, fresh, directory)

	// The thief takes every base secret and the next epoch's keys, and also has
	// the base secrets announce for the recorded epoch again.
	next, _ := announceAll(t, ids, base, firstEpoch+1)
	again, _ := announceAll(t, ids, base, firstEpoch)
	stolen := slices.Concat(ids, next, again)

	const onions = 96
	nothing, everything := loot{recorded: onions}, loot{onions, onions, groupSize}
	assert.Equal(t, nothing, attack(t, recording, directory, stolen))
	assert.Equal(t, everything, attack(t, record(t, ids, base), base, stolen), "without epochs")
	assert.Equal(t, everything, attack(t, recording, directory, fresh), "had the epoch's keys been kept")
}

// The board hides the last member from some, which changes no other's place or keys.
func TestPartiesOnSplitRostersAcceptNothingFromEachOther(t *testing.T) {
	ids, base := newBase(t)
	fresh, board := announceAll(t, ids, base, firstEpoch)
	rosters := []*pki.Directory{epochDirectory(t, base, board), epochDirectory(t, base, board[:groupSize-1])}

	for senders, d := range rosters {
		firstRound := record(t, fresh[:d.Len()], d)[0]
		for receivers, d := range rosters {
			var total mix.Stats
			for place, id := range fresh[:groupSize-1] {
				var inbox [][]byte
				for _, p := range firstRound {
					if int(p.To) == place {
						inbox = append(inbox, p.Onion)
					}
				}
				party := newParty(t, id, d)
				_, err := party.Start(nil)
				require.NoError(t, err)
				out, err := party.Step(inbox)
				require.NoError(t, err)
				total.Add(out.Stats)
			}
			require.Positive(t, total.Received)
			if senders == receivers {
				assert.Zero(t, total.Invalid)
			} else {
				assert.Equal(t, total.Received, total.Invalid)
			}
		}
	}
}
