package number

import (
	"strconv"
	"strings"
)

// FormatUp is like %.3g for 3 digits, but rounds up, so that a printed ε or δ never
// promises more than is true. The text is the least with that many digits that reads
// back as at least x: 0.50446 gives 0.505, and 1e-4 gives 0.0001. x is not negative,
// and digits is from 1 to 15.
func FormatUp(x float64, digits int) string {
	nearest := strconv.FormatFloat(x, 'e', digits-1, 64)
	shown, _ := strconv.ParseFloat(nearest, 64)
	if shown < x {
		// Add one to the last digit in decimal, where that is exact.
		mantissa, exponent, _ := strings.Cut(nearest, "e")
		units, _ := strconv.ParseInt(strings.Replace(mantissa, ".", "", 1), 10, 64)
		power, _ := strconv.Atoi(exponent)
		shown, _ = strconv.ParseFloat(strconv.FormatInt(units+1, 10)+"e"+strconv.Itoa(power-digits+1), 64)
	}
	return strconv.FormatFloat(shown, 'g', digits, 64)
}
