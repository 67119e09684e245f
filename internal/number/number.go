// Package number reads the numbers in flags as people type them. A leading zero
// never means octal, and a spelling that could mean two numbers is an error. It also
// prints privacy figures, rounded up.
//
// Errors do not quote their input: package flag does.
package number

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

var (
	errWhole = errors.New("want a whole number, such as 1000, 1,000 or 1e6")
	errRange = errors.New("the number is out of range")
	errFloat = errors.New("want a number, such as 0.2, 20%, 1e-6, 2^-40 or 'ln 2'")

	// ErrAmbiguous is the error for a comma or a point that may be a decimal mark
	// as well as a separator.
	ErrAmbiguous = errors.New("that is ambiguous: write a fraction as 0.2, and a thousand as 1000")
)

// The lengths of the exponents keep the powers small.
var (
	whole = regexp.MustCompile(`^[-+]?(` +
		`\d+(_\d+)*|[1-9]\d{0,2}(,\d{3})+|` + // 1000, 1_000 and 1,000
		`0[bBoO][\d_]+|0[xX][[:xdigit:]_]+|` + // 0x400
		`\d+(\.\d+)?[eE]\+?\d{1,2}|(2|10)\^\d{1,2})$`) // 1e3 and 2^10
	marked    = regexp.MustCompile(`^[-+]?([\d.]*\d,[\d.,]+|[1-9]\d{0,2}(\.\d{3})+)$`)
	bracketed = regexp.MustCompile(`\^\((.*)\)$`)
	logarithm = regexp.MustCompile(`^ln *(?:\((.*)\)|(.*))$`)
)

// asLiteral turns the spellings of a whole number into Go's.
var asLiteral = strings.NewReplacer(",", "", "10^", "1e", "2^", "1p")

// Whole reads a whole number: 1000, 1,000, 1_000, 1e3, 10^3, 2^10 or 0x400.
func Whole[T int | uint64](s string) (v T, err error) {
	s = strings.TrimSpace(s)
	if !whole.MatchString(s) {
		if marked.MatchString(s) {
			return 0, ErrAmbiguous
		}
		return 0, errWhole
	}
	n, ok := new(big.Rat).SetString(asLiteral.Replace(s)) // a float64 would round a long seed or session number
	if !ok || !n.IsInt() {
		return 0, errWhole
	}
	if _, err := fmt.Sscan(n.RatString(), &v); err != nil {
		return 0, errRange
	}
	return v, nil
}

// Float reads a finite number: 0.2, 20%, 1/5, 1e-6, 10^-6, 2^-40, 2^(-40), ln 2 or ln(2).
func Float(s string) (float64, error) {
	if strings.Contains(s, ",") {
		return 0, ErrAmbiguous
	}
	x, err := evaluate(strings.TrimSpace(s))
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errFloat
	}
	return x, nil
}

// evaluate hands powers of ten to the parser where it can, so that 10^-30 and
// 0.7% are the very floats that 1e-30 and 0.007 are.
func evaluate(s string) (float64, error) {
	if percent, ok := strings.CutSuffix(s, "%"); ok {
		percent = strings.TrimSpace(percent)
		if x, err := strconv.ParseFloat(percent+"e-2", 64); err == nil {
			return x, nil
		}
		x, err := strconv.ParseFloat(percent, 64)
		return x / 100, err
	}
	s = bracketed.ReplaceAllString(s, "^$1")
	if exponent, ok := strings.CutPrefix(s, "10^"); ok {
		if x, err := strconv.ParseFloat("1e"+exponent, 64); err == nil {
			return x, nil
		}
		x, err := strconv.ParseFloat(exponent, 64)
		return math.Pow(10, x), err
	}
	if exponent, ok := strings.CutPrefix(s, "2^"); ok {
		x, err := strconv.ParseFloat(exponent, 64)
		return math.Exp2(x), err
	}
	if top, bottom, ok := strings.Cut(s, "/"); ok {
		x, errX := strconv.ParseFloat(top, 64)
		y, errY := strconv.ParseFloat(bottom, 64)
		return x / y, errors.Join(errX, errY)
	}
	if parts := logarithm.FindStringSubmatch(s); parts != nil {
		x, err := strconv.ParseFloat(parts[1]+parts[2], 64)
		return math.Log(x), err
	}
	return strconv.ParseFloat(s, 64)
}
