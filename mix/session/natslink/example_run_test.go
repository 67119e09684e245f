package natslink_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session/natslink"
)

// The Example needs a server. It also goes by the real clock, so a busy machine gets more than one try.
func TestExample(t *testing.T) {
	t.Setenv("NATS_URL", natslink.ServerURL(t))
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	for range 3 {
		out, err := os.CreateTemp(t.TempDir(), "")
		require.NoError(t, err)
		os.Stdout = out
		Example()
		out.Close()
		printed, err := os.ReadFile(out.Name())
		require.NoError(t, err)
		if string(printed) == "[\"hello, Bob\"] <nil>\n" {
			return
		}
		t.Logf("it printed %s", printed)
	}
	t.Fail()
}
