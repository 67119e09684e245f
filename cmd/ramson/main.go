// Ramson runs the library's protocols in one process, with real cryptography (ramson run), plans their parameters
// (ramson plan), and measures what an adversary learns (ramson attack NAME).
//
// Give a command -h for its flags. The exit status is 0 on success, 1 if the
// command failed or what arrived differs from what was sent, and 2 for bad usage.
package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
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

const usage = `Usage: ramson COMMAND [flags]

  run      carry messages through a protocol, and check what arrives
  plan     turn a privacy target into parameters, and show their cost
  attack   measure what an adversary learns
  version  print the version, and the code that this CPU runs

Give a command -h for its flags.
`

var commands = map[string]func(ctx context.Context, c console, args []string) error{
	"run": runCommand, "plan": planCommand, "attack": attackCommand, "version": versionCommand,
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
		fmt.Fprint(c.stderr, usage)
		return 2
	}
	stdout := bufio.NewWriter(c.stdout) // which keeps the first error, so that no write need be checked
	c.stdout = stdout
	err := dispatch(ctx, c, args[0], args[1:])
	if errors.Is(err, flag.ErrHelp) {
		err = nil
	}
	err = cmp.Or(err, stdout.Flush())
	if err == nil {
		return 0
	}
	fmt.Fprintln(c.stderr, "ramson:", err)
	if errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}

func dispatch(ctx context.Context, c console, name string, args []string) error {
	if command := commands[name]; command != nil {
		return command(ctx, c, args)
	}
	switch strings.TrimLeft(name, "-") {
	case "help", "h":
		if len(args) > 0 && commands[args[0]] != nil {
			return dispatch(ctx, c, args[0], []string{"-h"})
		}
		fmt.Fprint(c.stdout, usage)
		return nil
	case "version":
		return versionCommand(ctx, c, args)
	}
	return usagef("unknown command %q: want run, plan, attack, version", name)
}
