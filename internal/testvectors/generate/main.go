// Generate writes the test vectors under a folder.
//
// Expected failures are stated here. Valid onions and transcripts come from the
// library, and the rest from package reference. The tests check all with both.
// The library takes no seed, so this command replaces crypto/rand.Reader.
package main

import (
	"encoding/json"
	"errors"
	"log"
	"os"
	"path/filepath"

	tv "github.com/ramson-project/ramson/internal/testvectors"
)

// Other implementations read the files at these paths.
const folder, replyFolder = "testdata", "replyvectors/testdata"

// digestBatches has short runs too, for quick tests, and for finding where two
// implementations part.
var digestBatches = []int{1, 20, 320}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FOLDER")
	}
	var digests []tv.Digest
	for _, batches := range digestBatches {
		digests = append(digests, tv.NewDigest(batches, form, peel))
	}
	if err := write(os.Args[1], digests); err != nil {
		log.Fatal(err)
	}
}

// write takes the digests ready-made, since they are slow and tests check them apart.
func write(root string, digests []tv.Digest) error {
	dir, replyDir := filepath.Join(root, folder), filepath.Join(root, replyFolder)
	return errors.Join(
		save(dir, "onion_form.json", forms(), "Onions formed from given randomness, and peeled at every hop."),
		save(dir, "onion_peel.json", peels(), "Single layers: each kind of invalid onion, and odd but valid ones."),
		save(dir, "onion_digest.json", digests, "One hash of many seeded onions at every hop."),
		save(dir, "public_keys.json", publicKeys(), "Public keys to accept and to refuse."),
		save(dir, "universal_hash.json", hashes(), "The universal hash, and seeds to refuse."),
		save(dir, "pairwise.json", pairs(), "Pairwise keys, and the PRF's outputs under them."),
		save(dir, "proofs.json", proofs(), "Proofs of possession to make, and to refuse."),
		save(dir, "checkpoints.json", schedules(), "Checkpoint schedules."),
		save(dir, "identities.json", identities(), "All that is derived from an identity's secret."),
		save(dir, "text_files.json", texts(), "Identity, member and directory files to read, and to refuse."),
		save(dir, "epochs.json", epochs(), "Lists of announcements, and the rosters that they give."),
		save(dir, "transcripts.json", transcripts(), "Whole sessions of each protocol, under attack."),
		save(dir, "transcripts_noisy.json", noisyTranscripts(), "Whole sessions of the protocol noisy, under attack."),
		save(dir, "transcripts_direct.json", directTranscripts(), "Whole sessions of the protocol direct."),
		save(dir, "transcripts_collector.json", collectorTranscripts(), "Whole sessions of passive with a collector."),
		save(replyDir, "reply_form.json", replyForms(),
			"Requests, dummies and replies formed from given randomness, and peeled at every hop."),
		save(replyDir, "reply_peel.json", replyPeels(),
			"Single layers: each kind of invalid packet, and odd but valid ones."),
		save(replyDir, "reply_open.json", replyOpens(), "Replies to open, and to refuse."),
	)
}

func save[T any](dir, name string, cases []T, description string) error {
	data := must(json.MarshalIndent(tv.File[T]{Version: tv.Version, Description: description, Cases: cases}, "", " "))
	return os.WriteFile(filepath.Join(dir, name), append(data, '\n'), 0o644)
}

// stream gives each case randomness of its own, so that a new case changes no other.
func stream(name string) tv.Stream { return tv.NewStream("ramson vectors " + name) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
