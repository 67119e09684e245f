package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
)

func isTerminal(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// A checkedWriter keeps the first error, for callers such as package flag that
// drop it.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}

// progress replaces the status line on a terminal. An empty status clears it.
func (c console) progress(status string) {
	if c.terminal {
		fmt.Fprintf(c.stderr, "\r%-40s\r", status)
	}
}

func (c console) warnf(format string, args ...any) {
	fmt.Fprintf(c.stderr, "ramson: warning: "+format+"\n", args...)
}

// A row is a label and its value.
type row [2]string

func rowf(label, format string, args ...any) row { return row{label, fmt.Sprintf(format, args...)} }

func printTable(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%s\n", r[0], r[1])
	}
	return table.Flush()
}

func printJSON[T any](w io.Writer, v T) error { return json.NewEncoder(w).Encode(v) }
