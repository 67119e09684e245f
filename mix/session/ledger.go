package session

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/ramson-project/ramson/pki"
)

// A Ledger records the session numbers that an identity has used. Were one used
// twice, old onions would be valid again, and Π_a's cover traffic would repeat
// and subtract away. Its methods may be called concurrently.
type Ledger interface {
	// Check returns [ErrUsed] if the number is claimed. It is an early answer:
	// only Claim settles a race.
	Check(m *pki.Member, number uint64) error

	// Claim records the number so that it survives a power cut. It succeeds at
	// most once, also across processes, and then returns [ErrUsed].
	Claim(m *pki.Member, number uint64) error
}

// A Folder is a [Ledger] with an empty file for each claim. The file's name comes
// from the key and the number alone, so another directory or protocol does not
// get round it. The folder is made if its parent exists.
//
// Move the folder with the key, and never restore an older one. On Windows, the
// file is synced but the folder is not.
type Folder string

func (f Folder) path(m *pki.Member, number uint64) (string, error) {
	if f == "" || m.Suite() == 0 {
		return "", errors.New("a record needs a Folder and a member")
	}
	key := sha256.Sum256(m.PRFKey().Bytes())
	return filepath.Join(string(f), fmt.Sprintf("%x-%d", key[:16], number)), nil
}

// Check implements [Ledger].
func (f Folder) Check(m *pki.Member, number uint64) error {
	path, err := f.path(m, number)
	if err != nil {
		return err
	}
	if _, err = os.Lstat(path); err == nil {
		return ErrUsed
	} else if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return cannotRecord(err)
}

// Claim implements [Ledger].
func (f Folder) Claim(m *pki.Member, number uint64) error {
	path, err := f.path(m, number)
	if err != nil {
		return err
	}
	if err := os.Mkdir(string(f), 0o700); err != nil && !errors.Is(err, os.ErrExist) {
		return cannotRecord(err)
	}
	// Always, since whoever made the folder may have crashed before this step.
	if err := syncFolder(filepath.Join(string(f), "..")); err != nil {
		return cannotRecord(err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return ErrUsed
	} else if err != nil {
		return cannotRecord(err)
	}
	if err := errors.Join(file.Sync(), file.Close(), syncFolder(string(f))); err != nil {
		os.Remove(path) // nothing was sent under it
		return cannotRecord(err)
	}
	return nil
}

func cannotRecord(err error) error { return fmt.Errorf("cannot record the session: %w", err) }

// syncFolder makes the names in a folder durable.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // os.File.Sync fails on a folder there
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
