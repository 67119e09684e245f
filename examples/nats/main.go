// Ramson-nats runs Ramson's protocols across processes and machines, with NATS
// between them. It is a command on packages session and natslink, and is meant to
// be copied: start with node.go.
//
// Run it without arguments for its commands, and see README.md for how to run
// a network.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"
)

const usage = `Usage: ramson-nats COMMAND [flags]

  demo       run eight nodes and a broker on this machine
  keygen     make an identity
  directory  gather members into a directory
  node       run one party, for one session or several in a row

Give a command -h for its flags.`

var commands = map[string]func(args []string) error{
	"demo":      demoCommand,
	"keygen":    keygenCommand,
	"directory": directoryCommand,
	"node":      nodeCommand,
}

// These have exit statuses of their own.
var (
	errUsage  = errors.New("bad usage")
	errFaults = errors.New("there were faults at this node: messages may have been lost")
	errOutput = errors.New("cannot write to standard output")
)

// outputError is the latest failure of printf.
var outputError error

// printf writes to standard output. If that fails, so will the program, at its end.
func printf(format string, args ...any) (ok bool) {
	_, err := fmt.Printf(format, args...)
	if err != nil {
		outputError = fmt.Errorf("%w: %w", errOutput, err)
	}
	return err == nil
}

func usagef(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errUsage, fmt.Sprintf(format, args...))
}

func main() {
	log.SetFlags(0)
	signal.Ignore(syscall.SIGPIPE) // to die of a delivery would show that there was one
	err := dispatch(os.Args[1:])
	if err = errors.Join(err, outputError); err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	log.Print("ramson-nats: ", err)
	switch {
	case errors.Is(err, errOutput):
		os.Exit(4)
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
		printf("%s\n", usage)
		return nil
	case commands[args[0]] == nil:
		return usagef("unknown command %q\n\n%s", args[0], usage)
	}
	return commands[args[0]](args[1:])
}

// parseFlags reads a command's flags. With -h it prints them after the synopsis,
// and returns [flag.ErrHelp].
func parseFlags(f *flag.FlagSet, args []string, synopsis string) error {
	f.SetOutput(io.Discard)
	err := f.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		log.Println("Usage: ramson-nats", f.Name(), synopsis)
		f.SetOutput(os.Stderr)
		f.PrintDefaults()
	} else if err != nil {
		return usagef("%v: ramson-nats %s -h lists the flags", err, f.Name())
	}
	return err
}

// given reports whether a flag was on the command line.
func given(f *flag.FlagSet, name string) (found bool) {
	f.Visit(func(set *flag.Flag) { found = found || set.Name == name })
	return found
}
