package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// The demo's parameters are chosen to be quick, not for a privacy target.
const (
	demoParties     = 8
	demoHops        = 10
	demoCheckpoints = 16
	demoThreshold   = 2
	demoLead        = 5 // rounds for the nodes to start in
)

var errLost = errors.New("messages were lost: if nodes missed deadlines, try a longer -round")

// A process is a node that has been started.
type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func demoCommand(args []string) error {
	f := flag.NewFlagSet("demo", flag.ContinueOnError)
	round := f.Duration("round", time.Second,
		"the `length` of a round; unless it is given, a session that loses messages is tried again with longer ones")
	if err := parseFlags(f, args, "[flags]"); err != nil {
		return err
	}
	if f.NArg() > 0 {
		return usagef("demo takes only flags")
	}
	if err := checkRound(*round); err != nil {
		return err
	}
	printf("Π_a among %d processes, through NATS on 127.0.0.1: L %d, μ %d, t %d\n", demoParties, demoHops,
		demoCheckpoints, demoThreshold)
	printf("these parameters are for speed, and meet no privacy target\n")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	err := showDemo(ctx, *round)
	if errors.Is(err, errLost) && !given(f, "round") {
		printf("this machine may be too busy for such short rounds: trying once more\n")
		err = showDemo(ctx, 3**round)
	}
	return err
}

// showDemo runs a session, and compares what arrived with what was sent.
func showDemo(ctx context.Context, round time.Duration) error {
	printf("%d rounds of %v, after %v to start up\n", demoHops+1, round, demoLead*round)
	nodes, err := runDemo(ctx, round)
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	if err != nil {
		return err
	}
	delivered, wrong := 0, 0
	for id, node := range nodes {
		if !node.ProcessState.Success() {
			log.Printf("party %d ended with %v:\n%s", id, node.ProcessState, &node.stderr)
		}
		want := fmt.Sprintf("%q\n", greeting(id))
		for line := range strings.Lines(node.stdout.String()) {
			printf("party %d received %s", id, line)
			if line == want {
				delivered, want = delivered+1, ""
			} else {
				wrong++
			}
		}
	}
	printf("delivered %d of %d\n", delivered, demoParties)
	switch {
	case wrong > 0:
		return fmt.Errorf("%d messages arrived that nobody sent", wrong)
	case delivered < demoParties:
		return errLost
	}
	return nil
}

func greeting(to int) string { return fmt.Sprintf("hello, party %d", to) }

// runDemo returns the nodes. However it ends, they have all exited, and the
// broker and the files are gone.
func runDemo(ctx context.Context, round time.Duration) (nodes []*process, err error) {
	folder, err := os.MkdirTemp("", "ramson-demo-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	if err := writeDemoFiles(folder, demoParties); err != nil {
		return nil, err
	}
	s, err := startServer(&server.Options{})
	if err != nil {
		return nil, err
	}
	defer s.Shutdown()

	start := time.Now().Add(demoLead * round).Format(time.RFC3339Nano)
	ctx, kill := context.WithTimeout(ctx, (demoLead+demoHops+1)*round+10*time.Second)
	defer kill()
	for id := range demoParties {
		var node *process
		node, err = startSelf(ctx, folder, "node", "-url", s.ClientURL(), "-directory", "directory.txt",
			"-identity", fmt.Sprint(id, ".key"), "-send", fmt.Sprint(id, ".txt"),
			"-session", "1", "-start", start, "-round", round.String(),
			"-hops", fmt.Sprint(demoHops), "-checkpoints", fmt.Sprint(demoCheckpoints), "-threshold", fmt.Sprint(demoThreshold))
		if err != nil {
			kill()
			break
		}
		nodes = append(nodes, node)
	}
	for _, node := range nodes {
		node.Wait() // the outcome is in its ProcessState
	}
	return nodes, err
}

// writeDemoFiles makes the keys and the directory, and has each party greet the
// next.
func writeDemoFiles(folder string, parties int) (err error) {
	members := make([]*pki.Member, parties)
	for id := range members {
		name, to := filepath.Join(folder, fmt.Sprint(id)), (id+1)%parties
		if members[id], err = writeIdentity(name, onion.X25519AES128GCM); err != nil {
			return err
		}
		if err := os.WriteFile(name+".txt", fmt.Appendln(nil, to, greeting(to)), 0o600); err != nil {
			return err
		}
	}
	_, err = writeDirectory(filepath.Join(folder, "directory.txt"), members)
	return err
}

// startServer runs NATS in this process, on a free loopback port.
func startServer(o *server.Options) (*server.Server, error) {
	o.Host, o.Port, o.NoLog, o.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, true
	s, err := server.NewServer(o)
	if err != nil {
		return nil, err
	}
	s.Start()
	if !s.ReadyForConnections(20 * time.Second) {
		s.Shutdown()
		return nil, errors.New("the NATS server did not start")
	}
	return s, nil
}

// startSelf runs this program again in a folder, and kills it when ctx ends.
func startSelf(ctx context.Context, folder string, args ...string) (*process, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{Cmd: exec.CommandContext(ctx, program, args...)}
	p.Dir, p.Stdout, p.Stderr = folder, &p.stdout, &p.stderr
	return p, p.Start()
}
