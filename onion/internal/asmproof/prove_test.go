package asmproof

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The proofs make much garbage and keep little.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1000)
	m.Run()
}

var anyText = regexp.MustCompile(`\bTEXT\b\s*·?([^(]*)`)

// sources returns the file of each assembly function in the project, by its name.
func sources(t *testing.T) map[string]string {
	root, byName := os.DirFS("../../.."), map[string]string{}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		require.NotEqual(t, "textflag.h", path.Base(name), "it would replace Go's, and could redefine instructions")
		if err != nil || entry.IsDir() || path.Ext(name) != ".s" {
			return err
		}
		source, err := fs.ReadFile(root, name)
		for _, m := range anyText.FindAllStringSubmatch(string(source), -1) {
			require.NotContains(t, byName, m[1], "two functions have one name")
			byName[m[1]] = string(source)
		}
		return err
	}))
	return byName
}

// skipIfLong keeps -short quick under an emulator or the race detector.
func skipIfLong(t *testing.T, kernel string) {
	if testing.Short() && (strings.HasPrefix(kernel, "ladder") || strings.HasPrefix(kernel, "comb")) {
		t.Skip("-short leaves out the batch kernels")
	}
}

func TestEveryKernelIsProved(t *testing.T) {
	kernels := sources(t)
	// These two have no inputs: they clear and query the registers' upper halves.
	delete(kernels, "vzeroupper")
	delete(kernels, "stateInUse")
	require.ElementsMatch(t, slices.Collect(maps.Keys(claims)), slices.Collect(maps.Keys(kernels)))

	for name, source := range kernels {
		t.Run(name, func(t *testing.T) {
			skipIfLong(t, name)
			t.Parallel()
			require.NoError(t, Prove(source, name))
		})
	}
}
