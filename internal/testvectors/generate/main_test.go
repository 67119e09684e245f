package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
)

const stored = "../" + folder

func TestStoredFilesAreWhatGenerateWrites(t *testing.T) {
	fresh := t.TempDir()
	require.NoError(t, write(fresh, must(tv.Digests.Load(stored))))
	names := func(dir string) (names []string) {
		for _, path := range must(filepath.Glob(filepath.Join(dir, "*.json"))) {
			names = append(names, filepath.Base(path))
		}
		return names
	}
	for _, folder := range []string{folder, replyFolder} {
		fresh, stored := filepath.Join(fresh, folder), filepath.Join("..", folder)
		require.Equal(t, names(fresh), names(stored))
		for _, name := range names(fresh) {
			written := must(os.ReadFile(filepath.Join(fresh, name)))
			if !bytes.Equal(written, must(os.ReadFile(filepath.Join(stored, name)))) {
				t.Errorf("%s differs from what go generate writes: see README.md before you rewrite it", name)
			}
		}
	}
}

func TestDigestOnBothPaths(t *testing.T) {
	var batches []int
	for _, c := range must(tv.Digests.Load(stored)) {
		batches = append(batches, c.Batches)
	}
	require.Equal(t, digestBatches, batches)

	check := func(t *testing.T, c tv.Digest) {
		if testing.Short() && c.Batches > 20 {
			t.Skip("slow")
		}
		require.Equal(t, c, library.Digest(c.Batches))
	}
	tv.Each(t, stored, tv.Digests, check)
}
