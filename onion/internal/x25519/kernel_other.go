//go:build !amd64 || purego

package x25519

func supported() []*backEnd { return nil }
