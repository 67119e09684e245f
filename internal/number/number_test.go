package number_test

import (
	"errors"
	"flag"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/number"
)

func TestWhole(t *testing.T) {
	for s, want := range map[string]int{
		"0": 0, "-0": 0, "+7": 7, "-7": -7, " 7 ": 7, "010": 10, "08": 8, "0_10": 10, "-010": -10,
		"1,000": 1000, "12,345,678": 12345678, "1_000": 1000,
		"1e6": 1e6, "1E+6": 1e6, "2.5e3": 2500, "010e1": 100, "10^6": 1e6, "2^10": 1024,
		"0x10": 16, "0X1e6": 0x1e6, "-0x_10": -16, "0b101": 5, "0o17": 15,
	} {
		got, err := number.Whole[int](s)
		require.NoError(t, err, s)
		assert.Equal(t, want, got, s)
	}
	for s, want := range map[string]uint64{
		"18446744073709551615": math.MaxUint64, "9.007199254740993e15": 1<<53 + 1, "2^63": 1 << 63,
	} {
		got, err := number.Whole[uint64](s)
		require.NoError(t, err, s)
		assert.Equal(t, want, got, s)
	}
}

func TestWholeRefuses(t *testing.T) {
	for cause, all := range map[string][]string{
		"ambiguous": {"0,2", "0,200", "1,00", "1,0000", "1.000", "1.000.000", "1.000,5", "1,000.5"},
		"whole number": {
			"", "-", "--1", "-+1", "many", "1.5", "1.25e1", "1e-1", "1e999999999", "3^2", "20%", "_1", "1__0",
			"0x", "1 2", "٣", "0x1p4", "0x.8", "0x4/2", "4/2", "12^2",
		},
		"out of range": {"-1", "18446744073709551616", "2^64", "1e20"},
	} {
		for _, s := range all {
			_, err := number.Whole[uint64](s)
			assert.ErrorContains(t, err, cause, s)
		}
	}
	_, err := number.Whole[int]("2^" + strconv.Itoa(strconv.IntSize-1))
	assert.ErrorContains(t, err, "out of range")
}

func TestFloat(t *testing.T) {
	for s, want := range map[string]float64{
		"0.2": 0.2, ".2": 0.2, "010": 10, "1e-6": 1e-6, "0x1p-40": 0x1p-40, "1_000": 1000, "-1": -1,
		"20%": 0.2, "20 %": 0.2, "0.7%": 0.007, "5e1%": 0.5, "1/9": 1.0 / 9,
		"10^-6": 1e-6, "10^-30": 1e-30, "10^2.0": 100, "2^-40": 0x1p-40, "2^(-40)": 0x1p-40, "10^(-6)": 1e-6,
		"2^-0.5": math.Exp2(-0.5),
		"ln 2":   math.Ln2, "ln2": math.Ln2, "ln(2)": math.Ln2, "ln 1.5": math.Log(1.5),
	} {
		got, err := number.Float(s)
		require.NoError(t, err, s)
		assert.Equal(t, want, got, s)
	}
	for _, s := range []string{"0,2", "1,000", "0,2%", "ln 1,5"} {
		_, err := number.Float(s)
		assert.ErrorIs(t, err, number.ErrAmbiguous, s)
	}
	for _, s := range []string{
		"", "%", "NaN", "Inf", "1e999", "2^x", "2^(-40", "2^()", "2^9999", "10^", "10^999", "3^2",
		"ln", "ln 0", "ln -1", "ln(2", "log 2", "20%%", "1/0", "1/", "1/2/3", "ln 3/2", "2^-1/2",
	} {
		_, err := number.Float(s)
		assert.ErrorContains(t, err, "such as 0.2", s)
	}
}

func TestVar(t *testing.T) {
	f := flag.NewFlagSet("", flag.ContinueOnError)
	var size int
	var session uint64
	number.Var(f, &size, "size", 256, "in `bytes`")
	number.Var(f, &session, "session", 0, "a `number`")
	var help strings.Builder
	f.SetOutput(&help)
	f.PrintDefaults()
	assert.Equal(t, "  -session number\n    \ta number\n  -size bytes\n    \tin bytes (default 256)\n", help.String())

	f.SetOutput(io.Discard)
	assert.ErrorContains(t, f.Parse([]string{"-session", "010", "-size", "0,2"}), "ambiguous")
	assert.Equal(t, 256, size)
	assert.EqualValues(t, 10, session)
}

// Whatever package flag reads keeps its meaning, but for octal by a leading zero.
func FuzzAgreesWithStrconv(f *testing.F) {
	for _, s := range []string{"0", "-12", "0x_f", "0b1_0", "1_0", "0_7", "1e3", "0x1p-2", "+.5"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		whole, wholeErr := number.Whole[int](s)
		if want, err := strconv.ParseInt(s, 0, strconv.IntSize); err == nil {
			switch decimal, err := strconv.Atoi(strings.ReplaceAll(s, "_", "")); {
			case errors.Is(err, strconv.ErrRange):
				return // it fitted only as octal
			case err == nil:
				want = int64(decimal)
			}
			require.NoError(t, wholeErr)
			assert.EqualValues(t, want, whole)
		}
		x, floatErr := number.Float(s)
		if want, err := strconv.ParseFloat(s, 64); err == nil && !math.IsNaN(want) && !math.IsInf(want, 0) {
			require.NoError(t, floatErr)
			assert.Equal(t, want, x)
		}
	})
}
