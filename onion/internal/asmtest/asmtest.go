// Package asmtest checks that generated amd64 assembly has no branch and no
// address that can depend on the data it works on.
//
// Data lives in memory and in vector and mask registers. The check admits only
// a short list of instructions, none of which moves anything from there to a
// general register or a flag. General registers thus hold only arguments and
// constants, and only they can form an address or count a loop. Whether the
// arguments themselves are public is for the caller to see to.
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
	// None of these gathers, scatters, sets a flag or writes a general register.
	vectorOps = strings.Fields(`VMOVDQA32 VMOVDQA64 VMOVDQU32 VMOVDQU64 VPABSQ VPADDD VPADDQ VPANDQ
		VPBLENDMQ VPBROADCASTQ VPERMT2D VPERMT2Q VPMADD52HUQ VPMADD52LUQ VPMOVQ2M VPMOVSXBQ VPRORD VPRORVQ
		VPSHUFB VPSRLD VPSRLQ VPSUBQ VPTERNLOGD VPTESTMQ VPXORQ VZEROUPPER`)
	scalarOps = strings.Fields(`ADDQ ANDQ DECQ IMUL3Q LEAQ MOVQ RET SHLXQ SHRXQ TESTQ`)

	// A constant, a general register or an argument.
	public = regexp.MustCompile(`^(\$.*|[A-D]X|[SD]I|BP|R\d+|\w+\+\d+\(FP\))$`)
	mask   = regexp.MustCompile(`\bK\d\b`)
)

// Require fails the test unless the named file passes [Check].
func Require(t testing.TB, file string) {
	t.Helper()
	source, err := os.ReadFile(file)
	if err == nil {
		err = Check(string(source))
	}
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
}

// Check reports the first line of source that breaks the rules.
func Check(source string) error {
	var code []string // the function so far
	for i, line := range strings.Split(source, "\n") {
		line, _, _ = strings.Cut(line, "//")
		line = strings.Join(strings.Fields(line), " ")
		op, operands, _ := strings.Cut(line, " ")
		op, _, _ = strings.Cut(op, ".")

		var problem string
		switch {
		case strings.Contains(line, ";"):
			problem = "several statements"
		case line == "", line == `#include "textflag.h"`, op == "DATA", op == "GLOBL":
			continue
		case op == "TEXT":
			code = nil
		case strings.HasSuffix(op, ":") && operands == "":
		case op == "JNZ":
			if !closesLoop(code, operands) {
				problem = "a branch that is not a loop counter's"
			}
		case slices.Contains(vectorOps, op):
			if mask.MatchString(operands) && strings.Contains(operands, "(") {
				problem = "a masked memory access"
			}
		case slices.Contains(scalarOps, op):
			if op != "LEAQ" && operands != "" && slices.ContainsFunc(strings.Split(operands, ", "), isData) {
				problem = "data in a scalar instruction"
			}
		default:
			problem = "an instruction that is not on the list"
		}
		if problem != "" {
			return fmt.Errorf("line %d: %s: %s", i+1, problem, line)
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
