//go:build !amd64 || purego

package x25519

import "runtime"

// supported lists the plain ladder where it beats circl's generic code, and where
// we have checked that math/bits compiles to instructions without branches.
func supported() []*backEnd {
	if runtime.GOARCH == "arm64" || runtime.GOARCH == "amd64" {
		return []*backEnd{plain}
	}
	return nil
}
