//go:build !amd64 || purego

package hpke

func clearUpper() {}
