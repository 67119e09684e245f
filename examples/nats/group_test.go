package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var groupRound = flag.Duration("group", 0, "run a group of 20 processes for 30 sessions, with rounds this `long`")

func TestAGroupOutlivesAQuarterOfItsMembers(t *testing.T) {
	if *groupRound == 0 {
		t.Skip("give -group 3s")
	}
	const members, sessions, first, size = 20, 30, 7, 5 << 10
	victims := map[int]int{0: 3, 4: 8, 9: 13, 13: 18, 19: 24} // and the sessions after which they are killed
	letter := func(number, from, to int) string {
		head := fmt.Sprintf("from %d to %d in %d ", from, to, number)
		return head + strings.Repeat("x", size-len(head))
	}
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder, members))
	for from := range members {
		outbox := filepath.Join(folder, fmt.Sprint("outbox", from))
		require.NoError(t, os.Mkdir(outbox, 0o700))
		for number := first; number < first+sessions; number++ {
			var lines []byte
			for to := range members {
				lines = fmt.Appendln(lines, to, letter(number, from, to))
			}
			write(t, outbox, fmt.Sprint(number, ".txt"), lines)
		}
	}

	start := time.Now().Add(3 * *groupRound)
	nodes := make([]*process, members)
	for id := range nodes {
		flags := fmt.Sprintf("-round %v -sessions %d -size %d -send outbox%d", *groupRound, sessions, size, id)
		nodes[id] = launch(t, folder, nodeArgs(s, id, start, "direct", strings.Fields(flags)...)...)
	}
	for id, after := range victims {
		when := start.Add(time.Duration(after)**groupRound + time.Duration(id)**groupRound/members) // all over the round
		kill := time.AfterFunc(time.Until(when), func() { nodes[id].Process.Kill() })
		defer kill.Stop()
	}

	arrived := 0
	for to, node := range nodes {
		if victims[to] > 0 {
			assert.Equal(t, -1, node.status())
			continue
		}
		assert.Equal(t, 3, node.status(), "party %d must report the onions that did not come", to)
		got := map[string]int{}
		for line := range strings.Lines(node.stdout.String()) {
			got[line]++
		}
		var missing []string
		for number := first; number < first+sessions; number++ {
			for from := range members {
				switch {
				case victims[from] > 0:
				case got[fmt.Sprintf("%d %q\n", number, letter(number, from, to))] == 1:
					arrived++
				default:
					missing = append(missing, fmt.Sprintf("from %d in %d", from, number))
				}
			}
		}
		assert.Empty(t, missing, "party %d:\n%s", to, &node.stderr)
	}
	t.Logf("%d messages arrived between the %d that were left", arrived, members-len(victims))
}
