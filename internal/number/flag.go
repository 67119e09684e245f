package number

import (
	"flag"
	"fmt"
)

// Var is [flag.FlagSet.IntVar] and [flag.FlagSet.Uint64Var], for a flag that
// [Whole] reads.
func Var[T int | uint64](f *flag.FlagSet, p *T, name string, value T, usage string) {
	if *p = value; value != 0 {
		usage += fmt.Sprintf(" (default %d)", value)
	}
	f.Func(name, usage, func(s string) error {
		v, err := Whole[T](s)
		if err == nil {
			*p = v
		}
		return err
	})
}
