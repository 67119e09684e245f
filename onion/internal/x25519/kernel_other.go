//go:build !amd64 || purego

package x25519

const haveIFMA = false

func scalarMultVector(out, scalars, points [][32]byte) { panic("x25519: no vector path") }
func scalarBaseMultVector(out, scalars [][32]byte)     { panic("x25519: no vector path") }
