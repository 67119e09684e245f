package main

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// These tests give the library the stored inputs, as a later release will meet
// the keys, directories and onions of an earlier one.

// accepts checks that err is the case's outcome, and reports whether it is valid.
func accepts(t *testing.T, c tv.Case, err error) bool {
	t.Helper()
	require.Equal(t, c.IsValid(), err == nil, "error: %v", err)
	return c.IsValid()
}

func formCase(c tv.Form) []byte { return form([]tv.Form{c})[0] }

func schedule(c tv.Schedule) (slots int, entries []reference.Checkpoint) {
	var keys []*prf.Key
	for _, key := range c.Keys {
		keys = append(keys, must(prf.NewKey(key)))
	}
	p := checkpoint.Params{Parties: len(keys), Rounds: c.Rounds, Checkpoints: c.Checkpoints}
	for _, e := range must(checkpoint.Schedule(p, c.Session, onion.PartyID(c.Self), keys)) {
		entries = append(entries, reference.Checkpoint{Round: e.Round, Peer: uint32(e.Peer), Nonce: e.Nonce[:]})
	}
	return p.Slots(), entries
}

func describeIdentity(c tv.Case, suite uint16, secret []byte) tv.Identity {
	id := must(pki.NewIdentity(onion.Suite(suite), secret))
	return tv.Identity{
		Case: c, Suite: suite, Secret: secret,
		OnionPrivateKey: id.OnionKey().Bytes(), OnionPublicKey: id.Public().OnionKey().Bytes(),
		PRFPrivateKey: id.PRFKey().Bytes(), PRFPublicKey: id.Public().PRFKey().Bytes(),
		SecretLine: string(id.SecretText()), MemberLine: id.Public().String(),
	}
}

// parse returns a file's lines as the library writes them, and a directory's digest.
func parse(c tv.Text) (lines []string, digest tv.Hex, err error) {
	switch c.Type {
	case "identity":
		id, err := pki.ParseIdentity(c.File())
		return []string{string(id.SecretText())}, nil, err
	case "member":
		m, err := pki.ParseMember(c.File())
		return []string{m.String()}, nil, err
	}
	d, err := pki.ParseDirectory(c.File())
	return directoryLines(d), new(d.Digest())[:], err
}

func directoryLines(d *pki.Directory) (lines []string) {
	for line := range strings.Lines(string(d.Text())) {
		line, _, _ = strings.Cut(line, "#")
		lines = append(lines, strings.Fields(line)...)
	}
	return lines
}

func announce(base *pki.Directory, epoch uint64, a tv.Announcement) (announcement []byte) {
	withRandom(bytes.NewReader(a.FreshSecret), func() {
		_, b, err := must(pki.NewIdentity(base.Suite(), a.OwnerSecret)).Announce(base, epoch)
		announcement = must(b, err)
	})
	return announcement
}

func roster(c tv.Epoch) (owners []uint32, digest tv.Hex, err error) {
	r, err := must(pki.ParseDirectory([]byte(c.Base))).Epoch(c.Epoch, c.Quorum, c.List())
	if err != nil {
		return nil, nil, err
	}
	for place := range onion.PartyID(r.Directory().Len()) {
		owner, _ := r.Owner(place)
		owners = append(owners, uint32(owner))
	}
	return owners, new(r.Directory().Digest())[:], nil
}

func TestLibraryForms(t *testing.T) {
	tv.Each(t, stored+"onion_form.json", func(t *testing.T, c tv.Form) {
		require.EqualValues(t, c.Onion, formCase(c))
		o := c.Onion
		for _, hop := range c.Path {
			require.Equal(t, hop.Peeled, peel(c.Params, hop.Receiver, [][]byte{o})[0])
			o = hop.Peeled.Onion
		}
	})
}

func TestLibraryPeels(t *testing.T) {
	tv.Each(t, stored+"onion_peel.json", func(t *testing.T, c tv.Peel) {
		require.Equal(t, c.IsValid(), c.Peeled != nil)
		// One onion takes the scalar path, and a batch the vector lanes.
		for _, n := range []int{1, 16} {
			onions := make([][]byte, n)
			for i := range onions {
				onions[i] = c.Onion
			}
			for _, got := range peel(c.Params, c.Receiver, onions) {
				require.Equal(t, c.Peeled, got)
			}
		}
	})
}

func TestLibraryPublicKeys(t *testing.T) {
	tv.Each(t, stored+"public_keys.json", func(t *testing.T, c tv.PublicKey) {
		if c.Type == "prf" {
			if _, err := prf.NewPublicKey(c.PublicKey); accepts(t, c.Case, err) {
				require.EqualValues(t, c.PublicKey, must(prf.NewPrivateKey(c.PrivateKey)).Public().Bytes())
			}
			return
		}
		_, err := onion.NewPublicKey(onion.Suite(c.Suite), c.PublicKey)
		if accepts(t, c.Case, err) && c.PrivateKey != nil {
			require.EqualValues(t, c.PublicKey, privateKey(c.Suite, c.PrivateKey).Public().Bytes())
		}
	})
}

func TestLibraryHashes(t *testing.T) {
	tv.Each(t, stored+"universal_hash.json", func(t *testing.T, c tv.Hash) {
		if seed, err := kdf.NewHashSeed(c.HashSeed); accepts(t, c.Case, err) {
			require.Equal(t, [16]byte(c.Output), must(seed.Hash([32]byte(c.U))))
		}
	})
}

func TestLibraryPairs(t *testing.T) {
	tv.Each(t, stored+"pairwise.json", func(t *testing.T, c tv.Pair) {
		for i, x := range c.PrivateKeys {
			require.EqualValues(t, c.PublicKeys[i], must(prf.NewPrivateKey(x)).Public().Bytes())
			peer := must(prf.NewPublicKey(c.PublicKeys[1-i]))
			key := must(must(prf.NewPrivateKey(x)).Pair(peer, must(kdf.NewHashSeed(c.HashSeed))))
			require.EqualValues(t, c.Key, key.Bytes())
			for _, e := range c.Evals {
				require.Equal(t, [32]byte(e.Output), must(key.Eval(e.Input)))
			}
		}
	})
}

func TestLibraryProofs(t *testing.T) {
	tv.Each(t, stored+"proofs.json", func(t *testing.T, c tv.Proof) {
		if accepts(t, c.Case, must(prf.NewPublicKey(c.PublicKey)).Verify(c.Context, c.Proof)) {
			require.EqualValues(t, c.Proof, must(must(prf.NewPrivateKey(c.PrivateKey)).Prove(c.Context)))
		}
	})
}

func TestLibrarySchedules(t *testing.T) {
	tv.Each(t, stored+"checkpoints.json", func(t *testing.T, c tv.Schedule) {
		slots, entries := schedule(c)
		require.Equal(t, c.Slots, slots)
		require.Equal(t, c.Schedule, entries)
	})
}

func TestLibraryIdentities(t *testing.T) {
	tv.Each(t, stored+"identities.json", func(t *testing.T, c tv.Identity) {
		require.Equal(t, c, describeIdentity(c.Case, c.Suite, c.Secret))
	})
}

func TestLibraryTexts(t *testing.T) {
	tv.Each(t, stored+"text_files.json", func(t *testing.T, c tv.Text) {
		lines, digest, err := parse(c)
		if accepts(t, c.Case, err) {
			require.Equal(t, c.Lines, lines)
			require.Equal(t, c.Digest, digest)
		} else if c.FaultLine > 0 {
			require.Regexp(t, fmt.Sprintf(`^pki: line %d\b`, c.FaultLine), err.Error())
		}
	})
}

func TestLibraryEpochs(t *testing.T) {
	tv.Each(t, stored+"epochs.json", func(t *testing.T, c tv.Epoch) {
		owners, digest, err := roster(c)
		accepts(t, c.Case, err)
		require.Equal(t, c.Owners, owners)
		require.Equal(t, c.Digest, digest)
		for _, a := range c.Announcements {
			if a.IsValid() {
				require.EqualValues(t, a.Bytes, announce(must(pki.ParseDirectory([]byte(c.Base))), c.Epoch, a))
			}
		}
	})
}

// The parties draw fresh randomness here, so what they form is compared by
// number alone, and the padding of Π_n by its link. All else must match.
func TestLibraryTranscripts(t *testing.T) {
	check := func(t *testing.T, c tv.Transcript) {
		var parties []mix.Party
		for i := range c.Identities {
			parties = append(parties, newParty(c, i))
		}
		for _, want := range c.Calls {
			t.Logf("round %d, party %d", want.Round, want.Party)
			got := call(parties[want.Party], want)
			require.Equal(t, want.Outcome, got.Outcome)
			require.Equal(t, want.Stats, got.Stats)
			require.ElementsMatch(t, want.Delivered, got.Delivered)
			require.Len(t, got.Send, len(want.Send))
			if want.Round == 0 {
				continue
			}
			load := map[uint32]int{}
			for i, packet := range want.Send {
				load[packet.To]++
				load[got.Send[i].To]--
				if packet.Formed == nil {
					require.Contains(t, got.Send, packet)
				}
			}
			for to, difference := range load {
				require.True(t, difference == 0 || c.Protocol == "noisy", "link to %d", to)
			}
		}
	}
	tv.Each(t, stored+"transcripts.json", check)
	tv.Each(t, stored+"transcripts_noisy.json", check)
	tv.Each(t, stored+"transcripts_direct.json", check)
	tv.Each(t, stored+"transcripts_collector.json", check)
}

// Π_ν's proof needs a relayed onion to pass for a relay's fresh dummy, even with
// all later hops together. It is one: the earlier hops' pads stand where a shorter
// path has more fill.
func TestLibraryRelayedOnionIsAFreshShorterOne(t *testing.T) {
	suites := map[uint16]bool{}
	tv.Each(t, stored+"onion_form.json", func(t *testing.T, c tv.Form) {
		received := [][]byte{formCase(c)}
		for _, hop := range c.Path[:len(c.Path)-1] {
			received = append(received, peel(c.Params, hop.Receiver, received[len(received)-1:])[0].Onion)
		}
		last := c.Path[len(c.Path)-1]
		relay := must(reference.NewRelay(c.Params, last.PrivateKey))
		plaintext := must(relay.Peel(last.ID, last.Context, received[len(received)-1])).Plaintext
		for peeled := 1; peeled < len(c.Path); peeled++ {
			fresh := c
			fresh.Path = c.Path[peeled:]
			fresh.Fill = c.Params.Fill(plaintext, len(fresh.Path))
			require.Equal(t, received[peeled], []byte(formCase(fresh)), "after %d hops", peeled)
			suites[c.Params.Suite] = true
		}
	})
	require.Len(t, suites, 3)
}
