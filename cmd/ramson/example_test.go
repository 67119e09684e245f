package main

import (
	"fmt"
	"strings"
)

// ramson plan -parties 128 -corrupt 0.2
func Example() {
	stdout, _, _ := ramson("plan -parties 128 -corrupt 0.2")
	first, _, _ := strings.Cut(stdout, "\n")
	fmt.Println(first)
	// Output: protocol     Π_a: 128 parties, L 36, μ 39, t 8
}
