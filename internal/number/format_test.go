package number_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/number"
)

func TestFormatUp(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 1: "1", 0.1: "0.1", 0.3: "0.3", 1e-4: "0.0001", 1e-30: "1e-30", 0.504: "0.504",
		0.50446: "0.505", math.Ln2: "0.694", 0x1p-40: "9.1e-13", 0.9991: "1", 999.1: "1e+03",
		math.Nextafter(1e-4, 1): "0.000101", math.Nextafter(1e-4, 0): "0.0001", math.Inf(1): "+Inf",
	} {
		assert.Equal(t, want, number.FormatUp(x, 3), x)
	}
	assert.Equal(t, "0.7", number.FormatUp(0.61, 1))
	assert.Equal(t, "0.3465736", number.FormatUp(math.Ln2/2, 7))
	assert.Equal(t, "NaN", number.FormatUp(math.NaN(), 3))
}

func TestFormatUpIsNeverBelowAndStaysClose(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		x, digits := math.Exp2(20-1090*random.Float64()), 1+random.IntN(15)
		text := number.FormatUp(x, digits)
		shown, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		require.GreaterOrEqual(t, shown, x)
		require.LessOrEqual(t, shown, math.Nextafter(x*(1+math.Pow10(1-digits)), math.Inf(1)))
		require.Equal(t, text, number.FormatUp(shown, digits))
	}
}
