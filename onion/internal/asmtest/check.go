package asmtest

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	// A constant, a general register or an argument.
	public = regexp.MustCompile(`^(\$.*|[A-D]X|[SD]I|BP|R\d+|\w+\+\d+\(FP\))$`)
	mask   = regexp.MustCompile(`\bK\d\b`)
)

// Source returns the named file, and fails the test unless it passes [Check].
func Source(t testing.TB, file string) string {
	t.Helper()
	source, err := os.ReadFile(file)
	if err == nil {
		err = Check(string(source))
	}
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	return string(source)
}

// Check reports the first line of source by which a branch or an address could
// depend on data.
//
// Data lives in memory and in vector and mask registers. Check admits only a short
// list of instructions, none of which moves anything from there to a general
// register or a flag. General registers thus hold only arguments and constants,
// and only they can form an address or count a loop. Whether the arguments
// themselves are public is for the caller to see to.
func Check(source string) error {
	var code []string // the function so far
	for i, line := range statements(source) {
		op, operands, _ := strings.Cut(line, " ")
		_, isScalar := scalarOps[op]

		var problem string
		switch {
		case strings.Contains(line, ";"):
			problem = "several statements"
		case line == `#include "textflag.h"`, op == "DATA", op == "GLOBL":
			continue
		case op == "TEXT":
			code = nil
		case strings.HasSuffix(op, ":") && operands == "":
		case op == "JNZ":
			if !closesLoop(code, operands) {
				problem = "a branch that is not a loop counter's"
			}
		case vectorOps[op] != nil:
			if mask.MatchString(operands) && strings.Contains(operands, "(") {
				problem = "a masked memory access"
			}
		case op == "LEAQ", op == "RET", op == "VZEROUPPER":
		case isScalar:
			if slices.ContainsFunc(strings.Split(operands, ", "), isData) {
				problem = "data in a scalar instruction"
			}
		default:
			problem = "an instruction that is not on the list"
		}
		if problem != "" {
			return fmt.Errorf("line %d: %s: %s", i, problem, line)
		}
		code = append(code, line)
	}
	if !slices.Contains(code, "RET") {
		return errors.New("no function")
	}
	return nil
}

func isData(operand string) bool { return !public.MatchString(operand) }

// closesLoop reports whether code has the form "label: DECQ r … TESTQ r, r".
func closesLoop(code []string, label string) bool {
	start := slices.Index(code, label+":")
	if start < 0 || start+1 == len(code) {
		return false
	}
	r, ok := strings.CutPrefix(code[start+1], "DECQ ")
	return ok && code[len(code)-1] == "TESTQ "+r+", "+r
}
