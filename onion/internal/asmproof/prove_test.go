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

// claims has, for each kernel, how it uses the vector registers and what it does.
var claims = map[string]struct {
	unit  *vectorUnit
	prove func(*function)
}{
	"ladderIFMA":      {avx512, limbs52.ladder},
	"singleIFMA":      {avx512, limbs51.single},
	"combIFMA":        {avx512, limbs52.comb},
	"ladderAVX2":      {avx2, limbs25.ladder},
	"singleAVX2":      {avx2, limbs25.single},
	"combAVX2":        {avx2, limbs25.comb},
	"compressAVX512":  {avx512Words, proveCompress},
	"loadBlockAVX512": {avx512Words, proveLoadBlock},
	"storeSumsAVX512": {avx512Words, proveStoreSums},
}

// prove returns nil if it can prove its claim about the named function of an
// assembly file. An error says where the proof stopped: the code may still be right.
func prove(source, name string) error {
	return try(func() {
		claim, ok := claims[name]
		need(ok, "nothing is claimed of "+name)
		f := parse(source, claim.unit)[name]
		need(f != nil, "there is no function "+name)
		claim.prove(f)
	})
}

// The proofs make much garbage and keep little.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1000)
	m.Run()
}

var anyText = regexp.MustCompile(`(?m)^\s*TEXT\s+·?([^(]*)`)

// sources returns the file of each assembly function in the project, by its name.
func sources(t *testing.T) map[string]string {
	root, byName := os.DirFS("../../.."), map[string]string{}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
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
			require.NoError(t, prove(source, name))
		})
	}
}
