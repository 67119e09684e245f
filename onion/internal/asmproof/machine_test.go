package asmproof

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// run runs body with AX pointing to an output, SI to an input that is also in Z0,
// and BX to a frame. Each holds one vector.
func run(body string) error {
	source := `
		DATA c<>+0(SB)/8, $0x1
		GLOBL c<>(SB), RODATA|NOPTR, $8
		TEXT ·f(SB), $120-16
		MOVQ out+0(FP), AX
		MOVQ in+8(FP), SI
		LEAQ 63(SP), BX
		ANDQ $-64, BX
		VMOVDQU64 (SI), Z0
		` + body + `
		VZEROUPPER
		RET`
	return try(func() {
		f := parse(source, avx512)["f"]
		newMachine(f, general{region: output(8, 8)}, general{region: input(8, 8).randomize()}).run(nowhere)
	})
}

func TestMachineRefuses(t *testing.T) {
	require.NoError(t, run("VMOVDQU64 Z0, (BX)\nVMOVDQU64 (BX), Z1\nVMOVDQU64 Z1, (AX)"))
	for want, bodies := range map[string][]string{
		// Ways for data to reach a branch or an address, and to hide an instruction.
		"not on the list": {
			"MOVQ (SI), CX", "ADDQ (SI), CX", "MOVQ Z0, CX", "KMOVW K1, CX", "VMOVQ X0, CX", "VPTEST Y0, Y0",
			"VPGATHERQQ (SI)(Z0*8), K1, Z1", "VMOVDQU64 (SI), K1, Z1", "VPBLENDMQ (SI), Z0, K1, Z1",
			"JEQ loop", "CALL ·g(SB)", "BYTE $0x74", "loop: JEQ loop", "#define RET JEQ", "/*",
		},
		"an unknown register":  {"VZEROUPPER ; JEQ loop", "MOVQ $1, R14", "VMOVDQA64 Y0, Y1", "VPTESTMQ Z0, Z0, K0"},
		"not a loop counter's": {"loop:\nJNZ loop", "TESTQ CX, CX\nJNZ loop9"},
		"takes too long":       {"MOVQ $1, CX\nloop:\nTESTQ CX, CX\nJNZ loop"},
		"RET without":          {"RET"},
		"out of bounds": {
			"VMOVDQU64 8(SI), Z1", "VMOVDQU64 Z0, 8(BX)", "VMOVDQU64 Z0, (SP)", "VMOVDQU64 c<>(SB), Z1",
		},
		"not to whole cells":   {"VPBROADCASTQ 4(SI), Z1", "VPMOVZXBQ (SI), Z1", "MOVQ $0, CX\nVMOVDQU64 (CX), Z1"},
		"a write to an input":  {"VMOVDQU64 Z0, (SI)"},
		"is not set":           {"VMOVDQU64 (BX), Z1", "VMOVDQA64 Z2, Z1", "VZEROUPPER\nVMOVDQA64 Z0, Z1", "DECQ CX"},
		"used as a number":     {"IMUL3Q $2, SI, CX", "TESTQ SI, SI\nloop:\nTESTQ SI, SI\nJNZ loop"},
		"a sum of pointers":    {"ADDQ AX, SI"},
		"only be the base":     {"ADDQ $8, SP"},
		"no such argument":     {"MOVQ x+16(FP), CX"},
		"immediate is too":     {"ADDQ $0x80000000, AX", "VPSRLQ $256, Z0, Z1"},
		"DATA is out of order": {"DATA d<>+8(SB)/8, $0x1"},
		"DATA is not one lane": {"DATA d<>+0(SB)/4, $0x1"},
		"GLOBL does not match": {"DATA d<>+0(SB)/8, $0x1\nGLOBL d<>(SB), RODATA|NOPTR, $16"},
		"an unknown symbol":    {"VPBROADCASTQ d<>(SB), Z1"},
		"a bad number":         {"MOVQ $1+1, CX", "MOVQ $1 /*, CX"},
		"does not return":      {"TEXT ·g(SB), $0-0"},
		"a sum can overflow":   {"VPADDQ Z0, Z0, Z1", "VPMADD52LUQ Z0, Z0, Z0"},
		"can be negative":      {"VPSRLQ $1, Z0, Z1\nVPSUBQ Z1, Z0, Z1"},
		"can exceed 32 bits":   {"VPSRLQ $31, Z0, Z1\nVPMULUDQ Z1, Z1, Z1"},
		"an OR can overlap":    {"VPSRLQ $63, Z0, Z1\nVPORQ Z1, Z0, Z1"},
		"must be known":        {"VPERMT2Q Z0, Z0, Z0", "VPANDQ Z0, Z0, Z1", "VPXORQ (SI), Z0, Z1"},
		"a degree is too high": {
			"MOVQ $9, CX\nloop:\nDECQ CX\nVPXORQ Z1, Z1, Z1\nVPMADD52LUQ Z0, Z0, Z1\n" +
				"VMOVDQA64 Z1, Z0\nTESTQ CX, CX\nJNZ loop",
		},
	} {
		for _, body := range bodies {
			require.ErrorContains(t, run(body), want, body)
		}
	}
}

func TestEachLaneMustBeItsOwn(t *testing.T) {
	r, x := output(2, 8), unknown(1)
	r.put(0, 2, x)
	require.Same(t, x, r.get(0, 2))
	r.cells[1] = r.cells[0]
	require.ErrorContains(t, try(func() { r.get(0, 2) }), "depends on another")
	r.cells[1] = cell{value: unknown(1)}
	require.ErrorContains(t, try(func() { r.get(0, 2) }), "not computed alike")
}
