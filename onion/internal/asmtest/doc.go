// Package asmtest checks and interprets generated amd64 assembly, for tests.
//
// [Check] reads a file for any way in which a branch or an address could depend
// on data. [Program] runs one on a CPU that lacks its instructions. Neither looks
// at encodings or at timing.
package asmtest
