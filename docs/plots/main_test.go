package main

import (
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A renamed JSON field would leave a plot without its data, and so without colour.
func TestPlotsAreDrawnFromTheCommand(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, drawAll(folder, "-seed", "1", "-trials", "2"))
	for _, f := range figures {
		file, err := os.Open(filepath.Join(folder, f.attack+".png"))
		require.NoError(t, err)
		defer file.Close()
		image, err := png.Decode(file)
		require.NoError(t, err)
		inked, size := 0, image.Bounds().Size()
		for i := range size.X * size.Y {
			if r, _, b, _ := image.At(i%size.X, i/size.X).RGBA(); b > r+0x4000 {
				inked++
			}
		}
		assert.Greater(t, inked, 800, f.attack)
	}
	assert.ErrorContains(t, drawAll(folder, "-trials", "0"), "ramson attack trace")
}
