// Package secret keeps values out of printed output.
package secret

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
