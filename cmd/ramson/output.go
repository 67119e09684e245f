package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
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

func (c console) warnf(format string, args ...any) {
	fmt.Fprintf(c.stderr, "ramson: warning: "+format+"\n", args...)
}

// A row is a label and its value.
type row [2]string

func rowf(label, format string, args ...any) row { return row{label, fmt.Sprintf(format, args...)} }

// printTable prints rows, and then notes. Like all that write to standard output, it leaves errors to the
// checkedWriter.
func printTable(w io.Writer, rows []row, notes ...string) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%s\n", r[0], r[1])
	}
	table.Flush()
	if len(notes) > 0 {
		fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
	}
}

// printResult prints text, or JSON if r asks for that.
func printResult(w io.Writer, r request, result interface{ print(io.Writer) }) error {
	if r.json {
		return json.NewEncoder(w).Encode(result)
	}
	result.print(w)
	return nil
}

func byteSize(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for ; n >= 1024 && len(units) > 1; units = units[1:] {
		n /= 1024
	}
	if n >= 100 {
		return fmt.Sprintf("%.0f %s", n, units[0])
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
