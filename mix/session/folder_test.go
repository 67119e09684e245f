package session

import (
	"math"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

func member(seed byte) *pki.Member {
	secret := make([]byte, pki.SecretSize)
	secret[0] = seed
	return must(pki.NewIdentity(onion.X25519AES128GCM, secret)).Public()
}

func TestAFolderClaimsOnce(t *testing.T) {
	folder, m := Folder(filepath.Join(t.TempDir(), "records")), member(0)
	require.NoError(t, folder.Check(m, 10))
	assert.NoDirExists(t, string(folder))

	var wins atomic.Int32
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			if err := folder.Claim(m, 10); err == nil {
				wins.Add(1)
			} else {
				assert.ErrorIs(t, err, ErrUsed)
			}
		})
	}
	group.Wait()
	assert.EqualValues(t, 1, wins.Load())
	assert.ErrorIs(t, folder.Check(m, 10), ErrUsed)
	assert.NoError(t, folder.Claim(m, 1))
	assert.NoError(t, folder.Claim(member(1), 10))
}

func TestPruningBoundsAFolderAndForgetsNothing(t *testing.T) {
	folder, m, other := Folder(t.TempDir()), member(0), member(1)
	require.NoError(t, folder.Prune(m, 100), "with nothing to prune")
	require.NoError(t, folder.Claim(other, 3))
	for number := uint64(1); number <= 20; number++ {
		require.NoError(t, folder.Claim(m, number))
		require.NoError(t, folder.Prune(m, number-1))
	}
	assert.Len(t, must(filepath.Glob(filepath.Join(string(folder), "*"))), 3, "two claims, and the marks")
	assert.Len(t, must(filepath.Glob(filepath.Join(string(folder), "*", "*"))), 1)

	require.NoError(t, folder.Prune(m, math.MaxUint64))
	require.NoError(t, folder.Prune(m, 2), "cannot lower the mark")
	for number := range uint64(21) {
		assert.ErrorIs(t, folder.Check(m, number), ErrUsed)
		assert.ErrorIs(t, folder.Claim(m, number), ErrUsed)
	}
	assert.NoError(t, folder.Claim(m, 21), "the mark is at the highest claim, whatever upTo is")
	assert.ErrorIs(t, folder.Claim(other, 3), ErrUsed)
	assert.NoError(t, folder.Claim(other, 2))
}

func TestNoNumberIsClaimedTwiceBesidePruning(t *testing.T) {
	folder, m := Folder(t.TempDir()), member(0)
	var wins [30]atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for number := range wins {
				if folder.Claim(m, uint64(number)) == nil {
					wins[number].Add(1)
				}
				assert.NoError(t, folder.Prune(m, uint64(number)))
			}
		})
	}
	group.Wait()
	for number := range wins {
		assert.LessOrEqual(t, wins[number].Load(), int32(1))
		assert.ErrorIs(t, folder.Check(m, uint64(number)), ErrUsed)
	}
}

func TestAMarkThatCannotBeWrittenKeepsTheClaims(t *testing.T) {
	folder, m := Folder(t.TempDir()), member(0)
	require.NoError(t, folder.Claim(m, 10))
	r := must(folder.recordsOf(m))
	require.NoError(t, os.MkdirAll(r.mark(10), 0o700))
	assert.ErrorContains(t, folder.Prune(m, 10), "cannot prune")
	assert.FileExists(t, r.claim(10))
	assert.Error(t, Folder("").Prune(m, 10))
}

func TestStoredMarksStillCount(t *testing.T) {
	marks := filepath.Join(t.TempDir(), "364d0550c0af0d31f5dbff2469809116-upto")
	require.NoError(t, os.Mkdir(marks, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(marks, "10"), nil, 0o600))
	assert.ErrorIs(t, Folder(filepath.Dir(marks)).Claim(member(0), 9), ErrUsed)
}

// The name is the one that the first release's NATS example gave this record.
func TestStoredRecordsStillCount(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "364d0550c0af0d31f5dbff2469809116-10"), nil, 0o600))
	assert.ErrorIs(t, Folder(folder).Claim(member(0), 10), ErrUsed)
}

func TestAFolderThatCannotRecordSaysSo(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	for _, folder := range []string{file, filepath.Join(t.TempDir(), "no", "parent")} {
		assert.ErrorContains(t, Folder(folder).Claim(member(0), 1), "cannot record the session")
	}
	assert.ErrorContains(t, Folder("").Check(member(0), 1), "needs a Folder")
	assert.ErrorContains(t, Folder(t.TempDir()).Claim(nil, 1), "and a member")
}
