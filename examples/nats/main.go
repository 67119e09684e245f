// Ramson-nats runs Ramson's protocols across processes and machines, with NATS
// between them. It uses only the library's public API, and is meant to be copied:
// start with rounds.go.
//
// Run it without arguments for its commands, and see README.md for what the
// broker can and cannot learn.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
)

const usage = `Usage: ramson-nats COMMAND [flags]

  demo       run eight nodes and a broker on this machine
  keygen     make an identity
  directory  gather members into a directory
  node       run one party for one session

Give a command -h for its flags.`

var commands = map[string]func(args []string) error{
	"demo":      demoCommand,
	"keygen":    keygenCommand,
	"directory": directoryCommand,
	"node":      nodeCommand,
}

var errUsage = errors.New("bad usage")

func usagef(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errUsage, fmt.Sprintf(format, args...))
}

func main() {
	log.SetFlags(0)
	err := dispatch(os.Args[1:])
	if err == nil {
		return
	}
	log.Print("ramson-nats: ", err)
	switch {
	case errors.Is(err, errUsage):
		os.Exit(2)
	case errors.Is(err, errFaults):
		os.Exit(3)
	}
	os.Exit(1)
}

func dispatch(args []string) error {
	// Errors quote file names and flags, so a secret must not get that far.
	for i, arg := range args {
		if strings.Contains(arg, "ramson-secret-v1:") {
			return usagef("argument %d is a secret identity: keep it private, and give the names of files", i+1)
		}
	}
	switch {
	case len(args) == 0:
		return usagef("no command\n\n%s", usage)
	case args[0] == "help" || args[0] == "-h" || args[0] == "-help" || args[0] == "--help":
		fmt.Println(usage)
		return nil
	case commands[args[0]] == nil:
		return usagef("unknown command %q\n\n%s", args[0], usage)
	}
	return commands[args[0]](args[1:])
}

func newFlags(synopsis string) *flag.FlagSet {
	f := flag.NewFlagSet(synopsis, flag.ExitOnError)
	f.Usage = func() {
		fmt.Fprintln(f.Output(), "Usage: ramson-nats", synopsis)
		f.PrintDefaults()
	}
	return f
}

// given reports whether a flag was on the command line.
func given(f *flag.FlagSet, name string) (found bool) {
	f.Visit(func(set *flag.Flag) { found = found || set.Name == name })
	return found
}
