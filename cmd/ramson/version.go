package main

import (
	"context"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/ramson-project/ramson/onion"
)

func versionCommand(_ context.Context, c console, args []string) error {
	if err := parseFlags(c, flag.NewFlagSet("version", flag.ContinueOnError), args); err != nil {
		return err
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	fmt.Fprintf(c.stdout, "ramson %s %s %s/%s, X25519 path %s\n",
		version, runtime.Version(), runtime.GOOS, runtime.GOARCH, onion.X25519Path())
	return nil
}
