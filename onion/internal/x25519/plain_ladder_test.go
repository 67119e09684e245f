package x25519

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// This runs on every CPU. The package's other tests take in the plain back end
// where it is supported, which on amd64 needs -tags purego.
func TestPlainLadder(t *testing.T) {
	edge := boundary()
	scalars := slices.Concat(random(21, len(edge)), edge, edge)
	points := slices.Concat(edge, random(22, len(edge)), edge)
	want, _ := references(t, scalars, points)
	require.Equal(t, want, plain.mult(scalars, points))
	require.Equal(t, want[len(edge):][:1], plain.mult(edge[:1], points[len(edge):][:1]))
}

// The source has no branch on a secret, but a compiler could add one, or call a
// math/bits function that has one. So read what it emits for this CPU.
func TestPlainLadderCompilesWithoutBranches(t *testing.T) {
	branch := map[string]string{
		"amd64": `^J([^M]|M[^P])`, // all jumps except JMP
		"arm64": `^(B(EQ|NE|CS|HS|CC|LO|MI|PL|VS|VC|HI|LS|GE|LT|GT|LE)|[CT]BN?ZW?)$`,
	}[runtime.GOARCH]
	if branch == "" {
		t.Skip("the plain ladder is not used on this CPU")
	}
	isBranch := regexp.MustCompile(branch)
	// A function checks its stack, a variable may be cleared by a loop, and t is public.
	mayBranch := regexp.MustCompile(`^(func |var |for t := 254; t >= 0; t-- \{$)`)
	// setSwaps, which the kernels use too, branches only to check the lane's number.
	functions := []string{"plainLadder", "sumAndDifference", "addMultiple", "multiply", "square"}
	mayCall := regexp.MustCompile(`^runtime\.morestack|\.(setSwaps|` + strings.Join(functions, "|") + `)\(SB\)$`)

	code, branches := compile(t), 0
	for _, function := range functions {
		require.NotEmpty(t, code[function], function)
		for _, in := range code[function] {
			if isBranch.MatchString(in.op) {
				require.Regexp(t, mayBranch, in.source(t), "%s in %s", in.op, function)
				branches++
			}
			if in.op == "CALL" {
				require.Regexp(t, mayCall, in.operands, function)
			}
		}
	}
	require.NotZero(t, branches, "the ladder's own loop was not seen")
}

type compiledInstruction struct{ file, line, op, operands string }

func (in compiledInstruction) source(t *testing.T) string {
	text, err := os.ReadFile(in.file)
	require.NoError(t, err)
	line, err := strconv.Atoi(in.line)
	require.NoError(t, err)
	return strings.TrimSpace(strings.Split(string(text), "\n")[line-1])
}

// compile returns the instructions of this package's functions, by name.
func compile(t *testing.T) map[string][]compiledInstruction {
	build := exec.Command("go", "build", "-trimpath=false", "-gcflags=-S", ".")
	build.Env = append(os.Environ(), "GOARCH="+runtime.GOARCH)
	listing, err := build.CombinedOutput()
	require.NoError(t, err, "%s", listing)

	header := regexp.MustCompile(`^(?:\S+/x25519\.)?(\S+) S[A-Z]+`)
	instruction := regexp.MustCompile(`^\t0x\w+ \d+ \((.+):(\d+)\)\t(\S+)\t?(.*)`)
	code, function := map[string][]compiledInstruction{}, ""
	for line := range strings.Lines(string(listing)) {
		if m := header.FindStringSubmatch(line); m != nil {
			function = m[1]
		}
		if m := instruction.FindStringSubmatch(line); m != nil {
			code[function] = append(code[function], compiledInstruction{m[1], m[2], m[3], m[4]})
		}
	}
	return code
}
