package session

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/ramson-project/ramson/pki"
)

// A Folder is a [Ledger] with an empty file for each claim. The file's name comes
// from the key and the number alone, so another directory or protocol does not
// get round it. The folder is made if its parent exists. Bound its size with
// [Folder.Prune], and never by deleting files.
//
// Move the folder with the key, and never restore an older one. On Windows, the
// file is synced but the folder is not.
type Folder string

// Check implements [Ledger].
func (f Folder) Check(m *pki.Member, number uint64) error {
	r, err := f.recordsOf(m)
	if err != nil {
		return err
	}
	_, err = os.Lstat(r.claim(number))
	if err == nil {
		return ErrUsed
	}
	if !errors.Is(err, os.ErrNotExist) {
		return cannotRecord(err)
	}
	return r.checkMarks(number)
}

// Claim implements [Ledger].
func (f Folder) Claim(m *pki.Member, number uint64) error {
	r, err := f.recordsOf(m)
	if err != nil {
		return err
	}
	if err := makeFolder(r.folder); err != nil {
		return cannotRecord(err)
	}
	file, err := os.OpenFile(r.claim(number), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return ErrUsed
	} else if err != nil {
		return cannotRecord(err)
	}
	if err = syncNewFile(file); err != nil {
		err = cannotRecord(err)
	} else {
		// Only now: if a Prune removed an earlier claim of this number, its mark came first.
		err = r.checkMarks(number)
	}
	if err != nil {
		os.Remove(file.Name()) // nothing was sent under it
	}
	return err
}

// Prune replaces m's claims of numbers up to upTo by one mark. The highest of them,
// and every number below it, claimed or not, stays refused for good. So prune only
// where numbers rise, as they do in a series.
//
// It is safe beside other processes and across a power cut. But releases without
// Prune ignore the mark, so never give one of them the folder afterwards.
func (f Folder) Prune(m *pki.Member, upTo uint64) error {
	r, err := f.recordsOf(m)
	if err != nil {
		return err
	}
	if err := r.prune(upTo); err != nil {
		return fmt.Errorf("cannot prune the records: %w", err)
	}
	return nil
}

// records are one key's files in a Folder.
type records struct{ folder, prefix string }

func (f Folder) recordsOf(m *pki.Member) (records, error) {
	if f == "" || m.Suite() == 0 {
		return records{}, errors.New("a record needs a Folder and a member")
	}
	key := sha256.Sum256(m.PRFKey().Bytes())
	return records{string(f), fmt.Sprintf("%x-", key[:16])}, nil
}

func (r records) claim(number uint64) string {
	return filepath.Join(r.folder, r.prefix+strconv.FormatUint(number, 10))
}

// marks are in a folder of their own, so that a claim need not list all the others.
func (r records) marks() string { return filepath.Join(r.folder, r.prefix+"upto") }

func (r records) mark(number uint64) string {
	return filepath.Join(r.marks(), strconv.FormatUint(number, 10))
}

// checkMarks lists the marks until two lists agree, since one list can miss both a
// mark that is being made and the one that it replaces.
func (r records) checkMarks(number uint64) error {
	var previous []uint64
	for listings := 0; ; listings++ {
		marks, err := numbersIn(r.marks(), "")
		switch {
		case err != nil:
			return cannotRecord(err)
		case len(marks) > 0 && number <= slices.Max(marks):
			return ErrUsed
		case listings > 0 && slices.Equal(marks, previous):
			return nil
		}
		previous = marks
	}
}

func (r records) prune(upTo uint64) error {
	claims, err := numbersIn(r.folder, r.prefix)
	claims = slices.DeleteFunc(claims, func(number uint64) bool { return number > upTo })
	if err != nil || len(claims) == 0 {
		return err
	}
	highest := slices.Max(claims)
	if err := makeFolder(r.marks()); err != nil {
		return err
	}
	file, err := os.OpenFile(r.mark(highest), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err := syncNewFile(file); err != nil {
		return err
	}

	// A file that cannot be removed does no harm, and the next Prune tries again.
	for _, number := range claims {
		os.Remove(r.claim(number))
	}
	marks, err := numbersIn(r.marks(), "")
	for _, number := range marks {
		if number < highest {
			os.Remove(r.mark(number))
		}
	}
	return err
}

// numbersIn returns the numbers that follow prefix in the names in a folder, which
// need not exist.
func numbersIn(folder, prefix string) (numbers []uint64, err error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		digits, found := strings.CutPrefix(entry.Name(), prefix)
		number, notANumber := strconv.ParseUint(digits, 10, 64)
		if found && notANumber == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers, err
}

func cannotRecord(err error) error { return fmt.Errorf("cannot record the session: %w", err) }

func makeFolder(path string) error {
	err := os.Mkdir(path, 0o700)
	if err != nil && !errors.Is(err, os.ErrExist) {
		return err
	}
	// Always, since whoever made the folder may have crashed before this step.
	return syncFolder(filepath.Join(path, ".."))
}

// syncNewFile makes a file and its name durable, and closes it.
func syncNewFile(f *os.File) error {
	return errors.Join(f.Sync(), f.Close(), syncFolder(filepath.Dir(f.Name())))
}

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
