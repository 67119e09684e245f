package main

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var protocolFlags = map[string]string{
	"active":  "-protocol active -hops 4 -checkpoints 32 -threshold 0",
	"passive": "-protocol passive -hops 4 -servers 3",
	"padded":  "-protocol padded -branching 2 -height 3 -packet 8",
}

// A session is the demo's eight parties, each a process.
type session struct {
	folder  string
	servers []*server.Server
	args    [][]string
	nodes   []*process
}

// A scenario says how to run a session.
type scenario struct {
	protocol string
	cluster  bool
	watch    func(*nats.Conn, *nats.Msg)
	midRun   func(*session) // called at the first bundle of round 2
}

var (
	missedDeadline = regexp.MustCompile(`missed the deadline|i/o timeout`)
	slowBroker     = regexp.MustCompile(`[1-9]\d* late|nats: timeout`)
)

// run returns when every node has ended. Rounds go by the clock, so if the nodes
// themselves say that the machine could not keep up, it tries longer ones.
func (sc scenario) run(t *testing.T) (s *session) {
	for round := time.Second; round <= 4*time.Second; round *= 2 {
		s = sc.try(t, round)
		slow := slices.IndexFunc(s.nodes, func(p *process) bool {
			said := p.stderr.String()
			return missedDeadline.MatchString(said) || sc.watch == nil && slowBroker.MatchString(said)
		})
		if slow < 0 {
			break
		}
		t.Logf("rounds of %v are too short for this machine:\n%s", round, &s.nodes[slow].stderr)
	}
	for id, node := range s.nodes {
		t.Logf("party %d, %v:\n%s", id, node.ProcessState, &node.stderr)
	}
	return s
}

func (sc scenario) try(t *testing.T, round time.Duration) *session {
	s := &session{folder: t.TempDir()}
	require.NoError(t, writeDemoFiles(s.folder))
	if sc.cluster {
		s.servers = newCluster(t)
	} else {
		s.servers = append(s.servers, newServer(t, &server.Options{MaxPayload: 4096}))
	}
	secondRound := make(chan struct{})
	announce := sync.OnceFunc(func() { close(secondRound) })
	watch(t, s.servers[0], func(conn *nats.Conn, m *nats.Msg) {
		if binary.BigEndian.Uint32(m.Data) == 2 {
			announce()
		}
		if sc.watch != nil {
			sc.watch(conn, m)
		}
	})
	start := time.Now().Add(3 * round)
	for id := range demoParties {
		args := nodeArgs(s.servers[id%len(s.servers)], id, start, sc.protocol, "-round", round.String())
		s.args, s.nodes = append(s.args, args), append(s.nodes, launch(t, s.folder, args...))
	}
	if sc.midRun != nil {
		select {
		case <-secondRound:
			sc.midRun(s)
		case <-time.After(time.Until(start.Add(3 * round))): // the nodes will say why
		}
	}
	for _, node := range s.nodes {
		node.Wait()
	}
	return s
}

func nodeArgs(s *server.Server, id int, start time.Time, protocol string, more ...string) []string {
	line := fmt.Sprintf("node -url %s -directory directory.txt -identity %d.key -send %[2]d.txt -session 7 -start %s %s",
		s.ClientURL(), id, start.Format(time.RFC3339Nano), protocolFlags[protocol])
	return append(strings.Fields(line), more...)
}

func printed(id int) string { return fmt.Sprintf("\"hello, party %d\"\n", id) }

func (s *session) assertAllDelivered(t *testing.T) {
	for id, node := range s.nodes {
		assert.Equal(t, 0, node.status())
		assert.Equal(t, printed(id), node.stdout.String())
	}
}

func TestEverythingIsDelivered(t *testing.T) {
	t.Parallel()
	for _, sc := range []scenario{
		{protocol: "active"}, {protocol: "active", cluster: true},
		{protocol: "passive"}, {protocol: "passive", cluster: true},
		{protocol: "padded"},
	} {
		t.Run(fmt.Sprintf("%s/cluster=%t", sc.protocol, sc.cluster), func(t *testing.T) {
			t.Parallel()
			sc.run(t).assertAllDelivered(t)
		})
	}
}

func TestKilledNode(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"active", "passive"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := scenario{protocol: protocol, midRun: func(s *session) { s.nodes[0].Process.Kill() }}.run(t)
			require.Equal(t, -1, s.nodes[0].status())
			for id := 1; id < demoParties; id++ {
				node := s.nodes[id]
				if node.status() == 0 {
					assert.Contains(t, []string{"", printed(id)}, node.stdout.String())
				} else {
					assertAborted(t, node)
				}
			}
			aborts := slices.ContainsFunc(s.nodes[1:], func(p *process) bool { return p.status() != 0 })
			assert.Equal(t, protocol == "active", aborts, "only Π_a detects drops")

			write(t, s.folder, "copy.key", read(t, s.folder, "0.key"))
			later := time.Now().Add(time.Minute).Format(time.RFC3339)
			for _, more := range [][]string{nil, {"-start", later}, {"-start", later, "-identity", "copy.key"}} {
				restarted := launch(t, s.folder, slices.Concat(s.args[0], more)...)
				assert.Equal(t, 1, restarted.status())
				assert.Contains(t, restarted.stderr.String(), errSessionUsed.Error())
			}
		})
	}
}

func assertAborted(t *testing.T, node *process) {
	assert.Equal(t, 1, node.status())
	assert.Regexp(t, `aborted.*checkpoints`, node.stderr.String())
	assert.Empty(t, node.stdout.String())
}

func TestStoppedBroker(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"active", "passive"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := scenario{protocol: protocol, midRun: func(s *session) { s.servers[0].Shutdown() }}.run(t)
			for _, node := range s.nodes {
				assert.Contains(t, node.stderr.String(), "connection lost")
				if protocol == "active" {
					assertAborted(t, node)
				} else {
					assert.Equal(t, 3, node.status())
					assert.Empty(t, node.stdout.String())
				}
			}
		})
	}
}

func TestJunkAndRepeatsChangeNothing(t *testing.T) {
	t.Parallel()
	s := scenario{protocol: "active", watch: func(conn *nats.Conn, m *nats.Msg) {
		round, onions := int(binary.BigEndian.Uint32(m.Data)), m.Data[headerSize:]
		noise, damaged := make([]byte, len(onions)), bytes.Clone(m.Data)
		rand.Read(noise)
		damaged[len(damaged)-1]++
		for _, junk := range [][]byte{
			m.Data, damaged, nil, m.Data[:3], m.Data[:len(m.Data)-1],
			encodeBundle(round, [][]byte{noise}),
			encodeBundle(round+1, [][]byte{onions}),
			encodeBundle(0, [][]byte{onions}),
			encodeBundle(math.MaxInt32, [][]byte{onions}),
		} {
			conn.Publish(m.Subject, junk)
		}
	}}.run(t)
	s.assertAllDelivered(t)
	for _, node := range s.nodes {
		assert.Regexp(t, `[1-9]\d* malformed, [1-9]\d* late, [1-9]\d* too early`, node.stderr.String())
		assert.Regexp(t, `[1-9]\d* invalid, [1-9]\d* replayed`, node.stderr.String())
	}
}
