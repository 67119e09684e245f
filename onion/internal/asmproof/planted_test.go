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

		{"compressAVX512", "a round constant is wrong", "not as specified", []string{"$0xc67178f2", "$0xc67178f3"}},
		{"compressAVX512", "a rotation is wrong", "not as specified", []string{"$0x19,", "$0x18,"}},
		{"compressAVX512", "a truth table is wrong", "not as specified", []string{"$0xca,", "$0xac,"}},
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
