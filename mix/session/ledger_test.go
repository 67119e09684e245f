package session

import (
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
