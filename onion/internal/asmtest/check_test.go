package asmtest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

const good = `TEXT ·f(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	MOVQ n+8(FP), CX
loop:
	DECQ CX
	VMOVDQU64 (AX)(CX*8), Z0
	// here
	TESTQ CX, CX
	JNZ   loop
	RET
`

func TestCheck(t *testing.T) {
	require.NoError(t, asmtest.Check(good))
	require.ErrorContains(t, asmtest.Check(""), "no function")
	for line, want := range map[string]string{
		"VPGATHERQQ (AX)(Z0*8), K1, Z1":  "not on the list",
		"VPSCATTERQQ Z1, K1, (AX)(Z0*8)": "not on the list",
		"KMOVW K1, CX":                   "not on the list",
		"VMOVQ X0, CX":                   "not on the list",
		"JEQ loop":                       "not on the list",
		"CALL ·g(SB)":                    "not on the list",
		"BYTE $0x74":                     "not on the list",
		"again: JEQ loop":                "not on the list",
		"VZEROUPPER ; JEQ loop":          "several statements",
		"MOVQ X0, CX":                    "data in a scalar",
		"ADDQ (AX), CX":                  "data in a scalar",
		"VMOVDQU64 (AX), K1, Z1":         "masked memory",
		"JNZ loop":                       "not a loop counter's",
		"TESTQ AX, AX\nJNZ loop":         "not a loop counter's",
		"TESTQ CX, CX\nJNZ ahead":        "not a loop counter's",
	} {
		require.ErrorContains(t, asmtest.Check(strings.Replace(good, "// here", line, 1)), want, line)
	}
}

func Example() {
	fmt.Println(asmtest.Check("TEXT ·f(SB), $0\nMOVQ (AX), BX\nRET"))
	// Output: line 2: data in a scalar instruction: MOVQ (AX), BX
}
