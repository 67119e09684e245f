package ramson_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The program runs on synctest's clock, so that a busy machine cannot make it late.
const inBubble = `package main

import (
	"testing"
	"testing/synctest"
)

func TestProgram(t *testing.T) { synctest.Test(t, func(*testing.T) { main() }) }
`

func TestTheTransportGuideDelivers(t *testing.T) {
	file, source := goBlock(t, "docs/transport.md")
	assert.Less(t, bytes.Count(source, []byte("\n")), 60, "lines")
	driver := filepath.Join(filepath.Dir(file), "bubble_test.go")
	require.NoError(t, os.WriteFile(driver, []byte(inBubble), 0o600))
	out, err := exec.Command("go", "test", "-vet=off", "-v", file, driver).CombinedOutput()
	require.NoError(t, err, "%s", out)
	for i := range 8 {
		assert.Contains(t, string(out), fmt.Sprintf("session %d: party %d has [\"hello\"], error <nil>\n", 1+i/4, i%4))
	}
}
