package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/pki"
)

// A rehearsal is a ledger that stops a node at its last step before a session.
type rehearsal struct{ session.Folder }

var errReady = errors.New("ready")

// Claim writes where the real one would, and leaves nothing.
func (r rehearsal) Claim(*pki.Member, uint64) error {
	trial, err := os.MkdirTemp(string(r.Folder), "check")
	if errors.Is(err, os.ErrNotExist) {
		trial, err = os.MkdirTemp(filepath.Join(string(r.Folder), ".."), "check")
	}
	if err != nil {
		return fmt.Errorf("cannot record the session (see -records): %w", err)
	}
	return cmp.Or(os.Remove(trial), errReady)
}

// rehearse does all that run would for the first session that it could join, up to claiming its number. Each try is a
// series of its own, since only a series' first session is claimed at once.
func (n *node) rehearse() error {
	n.Ledger = rehearsal{session.Folder(n.records)}
	spec, count, err := n.remaining()
	for ; count > 0; count-- {
		for _, err = range n.Series(context.Background(), spec, 1, n.messages) {
		}
		if errors.Is(err, errReady) {
			printf("ready for session %d, and the broker will carry it\n", spec.Number)
			return nil
		}
		if !errors.Is(err, session.ErrUsed) && !errors.Is(err, session.ErrLate) {
			break
		}
		spec = spec.Next()
	}
	return err
}
