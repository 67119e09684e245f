// Package testvectors describes and reads the JSON vectors in testdata, which
// README.md documents for other languages.
//
// Its own tests check the vectors with package reference, and import nothing of
// the library. The command in generate writes them, and its tests hold the library
// against the stored files.
package testvectors

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

//go:generate go run ./generate .

// Version is that of the JSON layout.
const Version = 1

// A File has cases of one type.
type File[T any] struct {
	Version     int    `json:"version"`
	Description string `json:"description"`
	Cases       []T    `json:"cases"`
}

// Each runs check on every case of a file, as a subtest.
func Each[T interface{ Header() Case }](t *testing.T, path string, check func(t *testing.T, c T)) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var f File[T]
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&f)
	if err != nil || f.Version != Version || len(f.Cases) == 0 {
		t.Fatalf("%s: version %d with %d cases, want version %d with some: %v",
			path, f.Version, len(f.Cases), Version, err)
	}
	for _, c := range f.Cases {
		t.Run(c.Header().Name, func(t *testing.T) { check(t, c) })
	}
}

// Hex is bytes that JSON shows in hexadecimal.
type Hex = reference.Hex

// A Case is what every vector starts with.
type Case struct {
	Name    string `json:"name"`
	Outcome string `json:"outcome"`          // "valid" or "invalid"
	Reason  string `json:"reason,omitempty"` // the rule that an invalid case breaks
}

// Valid returns the start of a case that must be accepted.
func Valid(name string) Case { return Case{Name: name, Outcome: "valid"} }

// Invalid returns the start of a case that must be refused.
func Invalid(name, reason string) Case { return Case{name, "invalid", reason} }

// Header returns c, for code that handles cases of any type.
func (c Case) Header() Case { return c }

// IsValid reports whether the case must be accepted.
func (c Case) IsValid() bool { return c.Outcome == "valid" }
