package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
)

// These tests give the library the stored inputs, as a later release will meet
// the keys, directories and onions of an earlier one.

// accepts checks that err is the case's outcome, and reports whether it is valid.
func accepts(t *testing.T, c tv.Case, err error) bool {
	t.Helper()
	require.Equal(t, c.IsValid(), err == nil, "error: %v", err)
	return c.IsValid()
}

func TestLibraryForms(t *testing.T) {
	tv.Each(t, stored, tv.Forms, func(t *testing.T, c tv.Form) {
		require.EqualValues(t, c.Onion, formCase(c))
		o := c.Onion
		for _, hop := range c.Path {
			require.Equal(t, hop.Peeled, peel(c.Params, hop.Receiver, [][]byte{o})[0])
			o = hop.Peeled.Onion
		}
	})
}

func TestLibraryPeels(t *testing.T) {
	tv.Each(t, stored, tv.Peels, func(t *testing.T, c tv.Peel) {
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
	tv.Each(t, stored, tv.PublicKeys, func(t *testing.T, c tv.PublicKey) {
		if c.Type == "prf" {
			if _, err := prf.NewPublicKey(c.PublicKey); accepts(t, c.Case, err) {
				require.EqualValues(t, c.PublicKey, must(prf.NewPrivateKey(c.PrivateKey)).Public().Bytes())
			}
		} else if _, err := onion.NewPublicKey(onion.Suite(c.Suite), c.PublicKey); accepts(t, c.Case, err) && c.PrivateKey != nil {
			require.EqualValues(t, c.PublicKey, privateKey(c.Suite, c.PrivateKey).Public().Bytes())
		}
	})
}

func TestLibraryHashes(t *testing.T) {
	tv.Each(t, stored, tv.Hashes, func(t *testing.T, c tv.Hash) {
		if seed, err := kdf.NewHashSeed(c.HashSeed); accepts(t, c.Case, err) {
			require.Equal(t, [16]byte(c.Output), must(seed.Hash([32]byte(c.U))))
		}
	})
}

func TestLibraryPairs(t *testing.T) {
	tv.Each(t, stored, tv.Pairs, func(t *testing.T, c tv.Pair) {
		for i, x := range c.PrivateKeys {
			key := must(must(prf.NewPrivateKey(x)).Pair(must(prf.NewPublicKey(c.PublicKeys[1-i])), must(kdf.NewHashSeed(c.HashSeed))))
			require.EqualValues(t, c.Key, key.Bytes())
			for _, e := range c.Evals {
				require.Equal(t, [32]byte(e.Output), must(key.Eval(e.Input)))
			}
		}
	})
}

func TestLibraryProofs(t *testing.T) {
	tv.Each(t, stored, tv.Proofs, func(t *testing.T, c tv.Proof) {
		if accepts(t, c.Case, must(prf.NewPublicKey(c.PublicKey)).Verify(c.Context, c.Proof)) {
			require.EqualValues(t, c.Proof, must(must(prf.NewPrivateKey(c.PrivateKey)).Prove(c.Context)))
		}
	})
}

func TestLibrarySchedules(t *testing.T) {
	tv.Each(t, stored, tv.Schedules, func(t *testing.T, c tv.Schedule) {
		slots, entries := schedule(c)
		require.Equal(t, c.Slots, slots)
		require.Equal(t, c.Schedule, entries)
	})
}

func TestLibraryIdentities(t *testing.T) {
	tv.Each(t, stored, tv.Identities, func(t *testing.T, c tv.Identity) {
		require.Equal(t, c, describeIdentity(c.Case, c.Suite, c.Secret))
	})
}

func TestLibraryTexts(t *testing.T) {
	tv.Each(t, stored, tv.Texts, func(t *testing.T, c tv.Text) {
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
	tv.Each(t, stored, tv.Epochs, func(t *testing.T, c tv.Epoch) {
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
	tv.Each(t, stored, tv.Transcripts, check)
	tv.Each(t, stored, tv.NoisyTranscripts, check)
	tv.Each(t, stored, tv.DirectTranscripts, check)
	tv.Each(t, stored, tv.CollectorTranscripts, check)
}

// Π_ν's proof needs a relayed onion to pass for a relay's fresh dummy, even with
// all later hops together. It is one: the earlier hops' pads stand where a shorter
// path has more fill.
func TestLibraryRelayedOnionIsAFreshShorterOne(t *testing.T) {
	suites := map[uint16]bool{}
	tv.Each(t, stored, tv.Forms, func(t *testing.T, c tv.Form) {
		received := [][]byte{formCase(c)}
		for _, hop := range c.Path[:len(c.Path)-1] {
			received = append(received, peel(c.Params, hop.Receiver, received[len(received)-1:])[0].Onion)
		}
		last := c.Path[len(c.Path)-1]
		relay := must(reference.NewRelay(reference.Params(c.Params), last.PrivateKey))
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
