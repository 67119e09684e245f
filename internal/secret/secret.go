// Package secret keeps values out of printed output, and out of timing.
package secret

import "encoding/binary"

// A Box holds a value where fmt, slog and encoding/json cannot reach it.
//
// A String method would not do: fmt skips the methods of unexported fields and
// prints their contents, and under a wrong verb it follows pointers too. It
// never looks inside a closure.
type Box[T any] struct{ get func() *T }

// Hide returns a Box that holds v.
func Hide[T any](v *T) Box[T] { return Box[T]{func() *T { return v }} }

// Get returns what b holds, or nil for the zero Box.
func (b Box[T]) Get() *T {
	if b.get == nil {
		return nil
	}
	return b.get()
}

// AllZero takes a time that depends on b's length alone.
func AllZero(b []byte) bool {
	var seen uint64
	for ; len(b) >= 8; b = b[8:] {
		seen |= binary.LittleEndian.Uint64(b)
	}
	for _, c := range b {
		seen |= uint64(c)
	}
	return seen == 0
}
