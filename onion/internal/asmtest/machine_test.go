package asmtest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

// call runs body with AX pointing to v.
func call(body string, v *[8]uint64) asmtest.Trace {
	source := "DATA c<>+0(SB)/8, $0x1\nTEXT ·f(SB), $32-8\nMOVQ v+0(FP), AX\n" + body + "\nRET"
	return asmtest.Parse(source).Call("f", asmtest.Pointer(v))
}

func TestCallRefuses(t *testing.T) {
	for body, want := range map[string]string{
		"VMOVDQU 40(AX), Y0":                    "an access out of bounds",
		"VMOVDQU -8(AX), Y0":                    "an access out of bounds",
		"VMOVDQU Y0, 8(SP)":                     "an access out of bounds",
		"VMOVDQU Y0, c<>(SB)":                   "a write to the data",
		"VMOVDQU (AX), Y0":                      "RET without VZEROUPPER",
		"VMOVDQU (AX), Y0\nVPADDQ Y0, Y0, Y0":   "a sum wraps",
		"VPXOR Y0, Y0, Y0\nVPSUBQ (AX), Y0, Y0": "a difference wraps",
		"VPADDQ Z0, Z0, K1, Z0":                 "a mask on VPADDQ",
		"VMOVDQA64 (AX), Z0":                    "a bad operand of VMOVDQA64",
		"VPGATHERQQ (AX)(BX*8), K1, Z1":         "unknown instruction VPGATHERQQ",
	} {
		require.PanicsWithValue(t, "asmtest: "+want, func() { call(body, &[8]uint64{1 << 63}) }, body)
	}
}

// The kernels' tests compare traces, which shows something only if a leak changes one.
func TestTraceShowsALeak(t *testing.T) {
	for body, leaks := range map[string]bool{
		"MOVQ (AX), BX\nMOVQ 8(AX), BX":           false,
		"MOVQ (AX), BX\nMOVQ (AX)(BX*8), BX":      true,
		"MOVQ (AX), BX\nloop:\nDECQ BX\nJNZ loop": true,
	} {
		require.Equal(t, leaks, call(body, &[8]uint64{1}) != call(body, &[8]uint64{2}), body)
	}
}

func ExampleProgram() {
	v := [8]uint64{1, 2, 3, 4, 5, 6, 7, 8}
	call("VMOVDQU64 (AX), Z0\nVPMADD52LUQ Z0, Z0, Z0\nVMOVDQU64 Z0, (AX)\nVZEROUPPER", &v)
	fmt.Println(v)
	// Output: [2 6 12 20 30 42 56 72]
}
