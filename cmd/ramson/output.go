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

func (c console) warnf(format string, args ...any) {
	fmt.Fprintf(c.stderr, "ramson: warning: "+format+"\n", args...)
}

// A table aligns the tab-separated cells of its rows, up to a blank line.
type table struct{ *tabwriter.Writer }

func (t table) row(label, format string, args ...any) {
	fmt.Fprintf(t, "%s\t%s\n", label, fmt.Sprintf(format, args...))
}

// printResult prints text, or JSON if r asks for that.
func printResult(w io.Writer, r request, result interface{ print(table) }) error {
	if r.json {
		return json.NewEncoder(w).Encode(result)
	}
	t := table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	result.print(t)
	return t.Flush()
}

func latency(rounds int) string {
	if rounds == 1 {
		return "1 round"
	}
	return fmt.Sprintf("%d rounds", rounds)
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
