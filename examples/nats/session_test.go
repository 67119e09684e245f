package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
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

	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/session"
)

var protocolFlags = map[string]string{
	"direct":  "-protocol direct",
	"noisy":   "-protocol noisy -hops 4 -noise 8",
	"active":  "-protocol active -hops 4 -checkpoints 32 -threshold 0",
	"passive": "-protocol passive -hops 4 -servers 3",
	"padded":  "-protocol padded -branching 2 -height 3 -packet 8",
}

// A network is parties, each a process.
type network struct {
	folder  string
	servers []*server.Server
	start   time.Time
	round   time.Duration
	args    [][]string
	nodes   []*process
}

// A scenario says how to run a session.
type scenario struct {
	protocol string
	parties  int // demoParties if zero
	cluster  bool
	unrouted bool // two servers that do not know each other
	mute     bool // standard output fails
	flags    func(s *network, id int) string
	watch    func(*nats.Conn, *nats.Msg)
	midRun   func(*network) // called at the first bundle of round 2
}

var (
	missedDeadline = regexp.MustCompile(`missed the deadline to (send|close|form|peel|finish)|session [79]: missed|` +
		`not open in time|were not given|comes late|is stuck|i/o timeout|did not confirm|stale connection`)
	slowBroker = regexp.MustCompile(`[1-9]\d* late`)
)

// run returns when every node has ended. Rounds go by the clock, so if the nodes
// themselves say that the machine could not keep up, it tries longer ones.
func (sc scenario) run(t *testing.T) (s *network) {
	for round := time.Second; round <= 8*time.Second; round *= 2 {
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

func (sc scenario) try(t *testing.T, round time.Duration) *network {
	s, parties := &network{folder: t.TempDir(), round: round}, cmp.Or(sc.parties, demoParties)
	require.NoError(t, writeDemoFiles(s.folder, parties))
	switch {
	case sc.cluster:
		s.servers = newCluster(t)
	case sc.unrouted:
		s.servers = append(s.servers, newServer(t, &server.Options{}), newServer(t, &server.Options{}))
	default:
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
	s.start = time.Now().Add(3 * round)
	start := launch
	if sc.mute {
		start = launchMute
	}
	for id := range parties {
		args := nodeArgs(s.servers[id%len(s.servers)], id, s.start, sc.protocol, "-round", round.String())
		if sc.flags != nil {
			args = append(args, strings.Fields(sc.flags(s, id))...)
		}
		s.args, s.nodes = append(s.args, args), append(s.nodes, start(t, s.folder, args...))
	}
	if sc.midRun != nil {
		select {
		case <-secondRound:
			sc.midRun(s)
		case <-time.After(time.Until(s.start.Add(3 * round))): // the nodes will say why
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

func (s *network) assertAllDelivered(t *testing.T) {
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
		{protocol: "padded"}, {protocol: "noisy"}, {protocol: "direct"},
	} {
		t.Run(fmt.Sprintf("%s/cluster=%t", sc.protocol, sc.cluster), func(t *testing.T) {
			t.Parallel()
			sc.run(t).assertAllDelivered(t)
		})
	}
}

func TestTheCollectorGetsEveryMessage(t *testing.T) {
	t.Parallel()
	const collector = 1 // among those that would be servers
	s := scenario{protocol: "passive", flags: func(s *network, id int) string {
		write(t, s.folder, fmt.Sprint(id, ".txt"), fmt.Appendln(nil, collector, greeting(id)))
		return fmt.Sprint("-collector ", collector)
	}}.run(t)
	var want []string
	for id, node := range s.nodes {
		want = append(want, printed(id))
		assert.Equal(t, 0, node.status())
		if id != collector {
			assert.Empty(t, node.stdout.String())
		}
	}
	assert.ElementsMatch(t, want, slices.Collect(strings.Lines(s.nodes[collector].stdout.String())))
}

func TestKilledNode(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"active", "passive"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := scenario{protocol: protocol, midRun: func(s *network) { s.nodes[0].Process.Kill() }}.run(t)
			require.Equal(t, -1, s.nodes[0].status())
			for id := 1; id < demoParties; id++ {
				node := s.nodes[id]
				switch {
				case node.status() == 0 && protocol == "passive":
					assert.Equal(t, printed(id), node.stdout.String())
				case protocol == "passive":
					assertLost(t, node)
				case node.status() != 0:
					assertAborted(t, node)
				}
			}
			aborts := slices.ContainsFunc(s.nodes[1:], func(p *process) bool { return p.status() == 1 })
			assert.Equal(t, protocol == "active", aborts, "only Π_a aborts")

			write(t, s.folder, "copy.key", read(t, s.folder, "0.key"))
			later := time.Now().Add(time.Minute).Format(time.RFC3339)
			for _, more := range [][]string{nil, {"-start", later}, {"-start", later, "-identity", "copy.key"}} {
				restarted := launch(t, s.folder, slices.Concat(s.args[0], more)...)
				assert.Equal(t, 1, restarted.status())
				assert.Contains(t, restarted.stderr.String(), session.ErrUsed.Error())
			}
		})
	}
}

func assertAborted(t *testing.T, node *process) {
	assert.Equal(t, 1, node.status())
	assert.Regexp(t, `aborted.*checkpoints`, node.stderr.String())
	assert.Empty(t, node.stdout.String())
}

func assertLost(t *testing.T, node *process) {
	assert.Equal(t, 3, node.status())
	assert.Contains(t, node.stderr.String(), "the last onion, which every party is owed, did not come")
	assert.Empty(t, node.stdout.String())
}

func TestStoppedBroker(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"active", "passive"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := scenario{protocol: protocol, midRun: func(s *network) { s.servers[0].Shutdown() }}.run(t)
			for _, node := range s.nodes {
				assert.Contains(t, node.stderr.String(), "connection lost")
				if protocol == "active" {
					assertAborted(t, node)
				} else {
					assertLost(t, node)
				}
			}
		})
	}
}

func TestJunkAndRepeatsChangeNothing(t *testing.T) {
	t.Parallel()
	s := scenario{protocol: "active", watch: func(conn *nats.Conn, m *nats.Msg) {
		round, onions := int(binary.BigEndian.Uint32(m.Data)), m.Data[4:]
		noise, damaged := make([]byte, len(onions)), bytes.Clone(m.Data)
		rand.Read(noise)
		damaged[len(damaged)-1]++
		for _, junk := range [][]byte{
			m.Data, damaged, nil, m.Data[:3], m.Data[:len(m.Data)-1],
			bundle(round, noise),
			bundle(round+1, onions),
			bundle(0, onions),
			bundle(math.MaxInt32, onions),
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

func TestLossIsNeverSilent(t *testing.T) {
	t.Parallel()
	t.Run("a relay with other servers", func(t *testing.T) {
		t.Parallel()
		s := scenario{protocol: "passive",
			flags: func(_ *network, id int) string { return fmt.Sprint("-servers ", max(1, 2-id)) }}.run(t)
		for _, node := range s.nodes {
			assertLost(t, node)
		}
		assert.Contains(t, s.nodes[0].stderr.String(), "the parties probably disagree on the Spec")
	})
	t.Run("two brokers with no route", func(t *testing.T) {
		t.Parallel()
		for _, node := range (scenario{protocol: "passive", unrouted: true}).run(t).nodes {
			assertLost(t, node)
		}
	})
}

func TestTheDefaultCapFollowsTheLoad(t *testing.T) {
	t.Parallel()
	scenario{protocol: "active", parties: 2,
		flags: func(*network, int) string { return "-hops 1 -checkpoints 4600" }}.run(t).assertAllDelivered(t)
}

func TestAGivenCapStands(t *testing.T) {
	t.Parallel()
	s := scenario{protocol: "noisy", parties: 1, flags: func(*network, int) string { return "-hops 1 -cap 8" }}.run(t)
	assert.Equal(t, 3, s.nodes[0].status())
	assert.Contains(t, s.nodes[0].stderr.String(), "round 1: overrun: dropped 1 onions")
}

func TestMessagesOutliveAFailedOutput(t *testing.T) {
	t.Parallel()
	s := scenario{protocol: "noisy", parties: 2, mute: true,
		flags: func(*network, int) string { return "-hops 1 -sessions 2" }}.run(t)
	for id, node := range s.nodes {
		assert.Equal(t, 4, node.status())
		assert.Contains(t, node.stderr.String(), "here are the messages:\n7 "+printed(id))
		assert.Equal(t, 1, strings.Count(node.stderr.String(), printed(id)), "a file is for the first session alone")
		assert.Contains(t, node.stderr.String(), "session 8: received")
	}
}

func TestUnderDirectABadLineIsDroppedAlone(t *testing.T) {
	t.Parallel()
	s := scenario{protocol: "direct", parties: 3, flags: func(s *network, id int) string {
		outbox := filepath.Join(s.folder, fmt.Sprint("outbox", id))
		require.NoError(t, os.Mkdir(outbox, 0o700))
		write(t, outbox, "8.txt", []byte([]string{"1 too long\n2 a", "1 b\n1 extra\n0 c", ""}[id]))
		return fmt.Sprint("-size 5 -sessions 2 -send outbox", id)
	}}.run(t)
	for id, want := range []string{"c", "b", "a"} {
		assert.Equal(t, fmt.Sprintf("8 %q\n", want), s.nodes[id].stdout.String())
		assert.Equal(t, []int{3, 3, 0}[id], s.nodes[id].status())
	}
}

func TestSixteenNodesRunThreePlannedSessions(t *testing.T) {
	t.Parallel()
	const parties, sessions = 16, 3
	// A loose ε, so that two slow cores can play sixteen machines.
	target := plan.Target{Parties: parties, Corrupt: 0.125, Epsilon: 2, Delta: 1e-4, Sessions: sessions}
	params, _, err := plan.Plan(target, new(protocol).noisyParams())
	require.NoError(t, err)
	t.Logf("%+v", params)
	s := scenario{protocol: "noisy", parties: parties, flags: func(s *network, id int) string {
		outbox := filepath.Join(s.folder, fmt.Sprint("outbox", id))
		require.NoError(t, os.Mkdir(outbox, 0o700))
		for _, number := range []int{7, 9} { // and nothing in between
			write(t, outbox, fmt.Sprint(number, ".txt"), fmt.Appendf(nil, "%d from %d in %d", (id+number)%parties, id, number))
		}
		return fmt.Sprintf("-hops %d -noise %d -sessions %d -send outbox%d", params.Hops, params.Noise, sessions, id)
	}, midRun: func(s *network) {
		s.nodes[5].Process.Kill()
		require.Equal(t, -1, s.nodes[5].status())
		time.Sleep(time.Until(s.start.Add(time.Duration(params.Hops+1) * s.round)))
		s.nodes[5] = launch(t, s.folder, s.args[5]...)
	}}.run(t)

	for id, node := range s.nodes {
		line := func(number int) string {
			return fmt.Sprintf("%d \"from %d in %[1]d\"\n", number, (id+parties-number)%parties)
		}
		assert.Contains(t, []string{line(7) + line(9), line(9)}, node.stdout.String())
		assert.Contains(t, []int{0, 3}, node.status())
	}
	assert.Equal(t, 3, s.nodes[5].status())
	assert.Regexp(t, `(?s)skipping to session 8.*session 8: .*session 9: joined`, s.nodes[5].stderr.String())
}
