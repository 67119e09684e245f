package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
)

const stored = "../" + folder + "/"

func storedDigests(t *testing.T) []tv.Digest {
	var file tv.File[tv.Digest]
	require.NoError(t, json.Unmarshal(must(os.ReadFile(stored+"onion_digest.json")), &file))
	return file.Cases
}

func TestStoredFilesAreWhatGenerateWrites(t *testing.T) {
	fresh := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(fresh, folder), 0o755))
	require.NoError(t, os.MkdirAll(filepath.Join(fresh, replyFolder), 0o755))
	require.NoError(t, write(fresh, storedDigests(t)))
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
	for _, c := range storedDigests(t) {
		batches = append(batches, c.Batches)
	}
	require.Equal(t, digestBatches, batches)

	check := func(t *testing.T, c tv.Digest) {
		if testing.Short() && c.Batches > 20 {
			t.Skip("slow")
		}
		require.Equal(t, c, tv.NewDigest(c.Batches, form, peel))
	}
	tv.Each(t, stored+"onion_digest.json", check)
}
