// Generate writes the test vectors under a folder.
//
// Expected values come from the library, and expected failures are stated here.
// Package reference builds the replies, and the hostile inputs that the library
// cannot. The library takes no seed, so this command replaces crypto/rand.Reader.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	tv "github.com/ramson-project/ramson/internal/testvectors"
)

// Other implementations read the files at these paths.
const folder, replyFolder = "testdata", "replyvectors/testdata"

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FOLDER")
	}
	if err := write(os.Args[1], digests()); err != nil {
		log.Fatal(err)
	}
}

// write takes the digests ready-made, since they are slow and tests check them apart.
func write(root string, digests []tv.Digest) error {
	dir, replyDir := filepath.Join(root, folder), filepath.Join(root, replyFolder)
	return errors.Join(
		tv.Forms.Save(dir, forms()),
		tv.Peels.Save(dir, peels()),
		tv.Digests.Save(dir, digests),
		tv.PublicKeys.Save(dir, publicKeys()),
		tv.Hashes.Save(dir, hashes()),
		tv.Pairs.Save(dir, pairs()),
		tv.Proofs.Save(dir, proofs()),
		tv.Schedules.Save(dir, schedules()),
		tv.Identities.Save(dir, identities()),
		tv.Texts.Save(dir, texts()),
		tv.Transcripts.Save(dir, transcripts()),
		tv.NoisyTranscripts.Save(dir, noisyTranscripts()),
		tv.DirectTranscripts.Save(dir, directTranscripts()),
		tv.CollectorTranscripts.Save(dir, collectorTranscripts()),
		tv.Epochs.Save(dir, epochs()),
		replyFormFile.Save(replyDir, replyForms()),
		replyPeelFile.Save(replyDir, replyPeels()),
		replyOpenFile.Save(replyDir, replyOpens()),
	)
}

// digestBatches has short runs too, for quick tests, and for finding where two
// implementations part.
var digestBatches = []int{1, 20, 320}

func digests() (cases []tv.Digest) {
	for _, batches := range digestBatches {
		cases = append(cases, library.Digest(batches))
	}
	return cases
}

// stream gives each case randomness of its own, so that a new case changes no other.
func stream(name string) tv.Stream { return tv.NewStream("ramson vectors " + name) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
