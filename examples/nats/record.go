package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ramson-project/ramson/pki"
)

var errSessionUsed = errors.New("this identity has used this session number: sit the session out, and agree on a new number")

// A record is the path of an empty file which says that an identity has used a
// session number. Its name comes from the key and the number alone, so that
// renaming, copying or re-saving the identity's file does not get round it, and
// nor does another directory or protocol.
type record string

// newRecord puts the record in folder or, if that is empty, beside the
// identity's file.
func newRecord(folder, identityFile string, identity *pki.Identity, session uint64) (record, error) {
	if folder == "" {
		target, err := filepath.EvalSymlinks(identityFile)
		if err != nil {
			return "", err
		}
		folder = filepath.Join(filepath.Dir(target), "ramson-sessions")
	}
	key := sha256.Sum256(identity.Public().PRFKey().Bytes())
	return record(filepath.Join(folder, fmt.Sprintf("%x-%d", key[:16], session))), nil
}

// check gives an early answer. Only claim settles a race.
func (r record) check() error {
	if _, err := os.Lstat(string(r)); err == nil {
		return errSessionUsed
	}
	return nil
}

// claim writes the record durably. It succeeds at most once.
func (r record) claim() error {
	folder := filepath.Dir(string(r))
	err := os.Mkdir(folder, 0o700)
	if err == nil || errors.Is(err, os.ErrExist) {
		// Whoever made the folder may have crashed before this step.
		err = syncFolder(filepath.Join(folder, ".."))
	}
	if err == nil {
		err = create(string(r), nil, 0o600)
	}
	switch {
	case errors.Is(err, os.ErrExist):
		return errSessionUsed
	case err != nil:
		return fmt.Errorf("cannot record the session (see -records): %w", err)
	}
	return nil
}
