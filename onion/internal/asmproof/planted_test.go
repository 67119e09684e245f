package asmproof

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// halfBias makes 2^9·p into 2^8·p.
var halfBias = []string{
	"$0x1fffffffffffda00", "$0xfffffffffffed00",
	"$0x1ffffffffffffe00", "$0xfffffffffffff00",
	"$0xfffffffffffe00\n", "$0x7fffffffffff00\n",
}

// smallLoneBias makes 2^10·p into 2^8·p.
var smallLoneBias = []string{"$0x1fffffffffffb400", "$0x7ffffffffffed00", "$0x1ffffffffffffc00", "$0x7ffffffffffff00"}

// acrossHead puts one instruction before the head of the loop, and one after it.
func acrossHead(before, after string) []string {
	return []string{"\nloop1:\n", "\n" + before + "\nloop1:\n" + after + "\n"}
}

// The first three faults are so rare that samples miss them. The edits are pairs of
// an old and a new text, and must be revised when the generator's output changes.
func TestPlantedFaults(t *testing.T) {
	kernels := sources(t)
	for _, c := range []struct {
		kernel, fault, want string
		edits               []string
	}{
		{"ladderIFMA", "the bias is halved", "can be negative", halfBias},
		{"combIFMA", "the bias is halved", "can be negative", halfBias},
		{"ladderIFMA", "packing drops a carry", "after the loop: a result is not as specified",
			[]string{"VPADDQ Z7, Z6, Z5\n\tVPADDQ Z4, Z8, Z4", "VMOVDQA64 Z6, Z5\n\tVPADDQ Z4, Z8, Z4"}},

		{"singleIFMA", "the bias is too small", "can be negative", smallLoneBias},
		{"singleIFMA", "packing drops a carry", "after the loop: a result is not as specified",
			[]string{"\tVPADDQ Z6, Z0, Z0\n\tVPXORQ Z5, Z5, Z5\n", "\tVPXORQ Z5, Z5, Z5\n"}},
		{"singleIFMA", "the curve's constant is wrong", "bit 254: a variable is not as specified",
			[]string{"$0x1db42\n", "$0x1db41\n"}},
		{"ladderIFMA", "every lane takes the swaps of lane 0", "two lanes meet",
			[]string{"VMOVDQU64 0(R10), Z15", "VPBROADCASTQ 0(R10), Z15"}},
		{"ladderAVX2", "the bit is not reduced", "out of bounds", []string{"\tANDQ $63, R9\n", ""}},
		{"singleAVX2", "one bit has the wrong mask", "bit 232: line", []string{"$0x10000000000\n", "$0x20000000000\n"}},
		{"singleAVX2", "a step is missing", "bit 254: line", []string{"MOVQ $255, CX", "MOVQ $254, CX"}},
		{"combIFMA", "rows are missing", "row 2: the loop ends too soon", []string{"MOVQ $51, CX", "MOVQ $2, CX"}},
		{"combAVX2", "a row is used again", "row 1: a variable", []string{"\tADDQ $1536, SI\n", ""}},
		{"ladderAVX2", "the groups overlap", "before the loop", []string{"IMUL3Q $1600", "IMUL3Q $1568"}},
		{"singleIFMA", "the frame is too small", "out of bounds", []string{"$704-24", "$688-24"}},
		{"singleIFMA", "the input's top bit counts", "before the loop: a variable is not as specified",
			[]string{"\tVPANDQ Z4, Z5, Z5\n\tVPANDQ Z4, Z8, Z8\n", "\tVPANDQ Z4, Z8, Z8\n"}},
		{"ladderIFMA", "packing keeps a limb's junk", "a sum can overflow",
			[]string{"\tVPANDQ Z3, Z2, Z2\n\tVPBROADCASTQ const6<>(SB), Z4\n", "\tVPBROADCASTQ const6<>(SB), Z4\n"}},
		{"singleIFMA", "a word is not stored", "a result is not set", []string{"384(AX)", "256(AX)"}},
		{"singleIFMA", "the loop never ends", "the loop does not end",
			[]string{"TESTQ CX, CX\n", "TESTQ R8, R8\n", "\tMOVQ $255, CX\n", "\tMOVQ $255, CX\n\tMOVQ $1, R8\n"}},
		{"singleAVX2", "a shuffle swaps halves", "a shuffle splits a lane", []string{"VPSHUFD $78,", "VPSHUFD $177,"}},
		{"singleAVX2", "a shuffle zeroes", "zeroing is not", []string{"VPERM2I128 $0,", "VPERM2I128 $8,"}},
		{"singleAVX2", "a bit is taken for a mask", "a blend splits a lane",
			[]string{"VPCMPEQQ Y0, Y1, Y0", "VPAND Y0, Y1, Y0"}},

		// A turn is proved from the variables alone.
		{"singleIFMA", "a register outlives a turn", "is not set",
			acrossHead("VMOVDQA64 Z0, Z31", "VMOVDQA64 Z31, Z0")},
		{"singleIFMA", "the output outlives a turn", "is not set",
			acrossHead("VMOVDQU64 Z0, (AX)", "VMOVDQU64 (AX), Z0")},
		{"singleAVX2", "a spill outlives a turn", "is not set",
			acrossHead("VMOVDQU Y0, 640(BX)", "VMOVDQU 640(BX), Y0")},

		// The assembler would skip the kernel, and take the empty one in the comment.
		{"storeSumsAVX512", "a comment hides the kernel", "an unknown register", []string{
			"// func storeSums", "JNZ loop /*\n// func storeSums",
			"// func compress", "// */ ; TEXT ·storeSumsAVX512(SB), $0-16; RET\n// func compress",
		}},

		{"compressAVX512", "a round constant is wrong", "not as specified", []string{"$0xc67178f2", "$0xc67178f3"}},
		{"compressAVX512", "a rotation is wrong", "not as specified", []string{"$0x19,", "$0x18,"}},
		{"compressAVX512", "a truth table is wrong", "not as specified", []string{"$0xca,", "$0xac,"}},
		{"compressAVX512", "the output is written too soon", "a result in place", []string{
			"\tVPADDD      (AX), Z8, Z8\n", "\tMOVQ out+0(FP), CX\n\tVMOVDQU32 Z8, (CX)\n\tVPADDD (AX), Z8, Z8\n",
		}},
		{"loadBlockAVX512", "a row is read twice", "not as specified", []string{"1920(CX)", "1792(CX)"}},
		{"storeSumsAVX512", "bytes are out of order", "does not reverse", []string{"$0x04050607", "$0x05040607"}},
	} {
		t.Run(c.kernel+"/"+c.fault, func(t *testing.T) {
			skipIfLong(t, c.kernel)
			t.Parallel()
			source := kernels[c.kernel]
			for i := 0; i < len(c.edits); i += 2 {
				require.True(t, strings.Contains(source, c.edits[i]), "there is no %q to edit", c.edits[i])
			}
			require.ErrorContains(t, Prove(strings.NewReplacer(c.edits...).Replace(source), c.kernel), c.want)
		})
	}
}
