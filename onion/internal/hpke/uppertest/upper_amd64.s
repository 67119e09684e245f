//go:build !purego

#include "textflag.h"

// XGETBV with ECX = 1, if CPUID says that there is one.
TEXT ·stateInUse(SB), NOSPLIT, $0-5
	MOVL $0, state+0(FP)
	MOVB $0, known+4(FP)
	MOVL $1, AX
	CPUID
	BTL  $27, CX // OSXSAVE
	JCC  done
	MOVL $13, AX
	MOVL $1, CX
	CPUID
	BTL  $2, AX
	JCC  done
	MOVL $1, CX
	XGETBV
	MOVL AX, state+0(FP)
	MOVB $1, known+4(FP)

done:
	RET
