// Ramson runs the library's protocols in one process, with real cryptography,
// and plans their parameters.
//
// Usage:
//
//	ramson run [flags]           carry messages through a protocol, and check what arrives
//	ramson plan [flags]          turn a privacy target into parameters, and show their cost
//	ramson attack NAME [flags]   measure what an adversary learns
//	ramson version               print the version, and the code that this CPU runs
//
// Give a command -h for its flags. The exit status is 0 on success, 1 if the
// command failed or what arrived differs from what was sent, and 2 for bad usage.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"
)

// A console is where a command writes. Progress goes to stderr, and only if that
// is a terminal.
type console struct {
	stdout, stderr io.Writer
	terminal       bool

	// patience is how long a command may take without saying how long it will.
	patience time.Duration
}

var commands = []struct {
	name, summary string
	run           func(ctx context.Context, c console, args []string) error
}{
	{"run", "carry messages through a protocol, and check what arrives", runCommand},
	{"plan", "turn a privacy target into parameters, and show their cost", planCommand},
	{"attack", "measure what an adversary learns", attackCommand},
	{"version", "print the version, and the code that this CPU runs", versionCommand},
}

// A usageError is a fault in the command line, found before any work.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	c := console{os.Stdout, os.Stderr, isTerminal(os.Stderr), 3 * time.Second}
	os.Exit(execute(context.Background(), c, os.Args[1:]))
}

func execute(ctx context.Context, c console, args []string) (status int) {
	if len(args) == 0 {
		printUsage(c.stderr)
		return 2
	}
	stdout := &checkedWriter{w: c.stdout}
	c.stdout = stdout
	err := dispatch(ctx, c, args[0], args[1:])
	if errors.Is(err, flag.ErrHelp) {
		err = nil
	}
	if err = cmp.Or(err, stdout.err); err == nil {
		return 0
	}
	fmt.Fprintln(c.stderr, "ramson:", err)
	if errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}

func dispatch(ctx context.Context, c console, name string, args []string) error {
	var names []string
	for _, command := range commands {
		if command.name == name {
			return command.run(ctx, c, args)
		}
		names = append(names, command.name)
	}
	switch strings.TrimLeft(name, "-") {
	case "help", "h":
		if len(args) > 0 && slices.Contains(names, args[0]) {
			return dispatch(ctx, c, args[0], []string{"-h"})
		}
		printUsage(c.stdout)
		return nil
	case "version":
		return versionCommand(ctx, c, args)
	}
	return usagef("unknown command %q: want %s", name, strings.Join(names, ", "))
}

func printUsage(w io.Writer) {
	fmt.Fprint(w, "Usage: ramson COMMAND [flags]\n\n")
	for _, command := range commands {
		fmt.Fprintf(w, "  %-9s%s\n", command.name, command.summary)
	}
	fmt.Fprint(w, "\nGive a command -h for its flags.\n")
}
