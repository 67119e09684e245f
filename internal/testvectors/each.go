package testvectors

import "testing"

// Each runs check on every case of a file, as a subtest.
func Each[T interface{ Header() Case }](t *testing.T, dir string, f File[T], check func(t *testing.T, c T)) {
	t.Helper()
	cases, err := f.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Header().Name, func(t *testing.T) { check(t, c) })
	}
}
