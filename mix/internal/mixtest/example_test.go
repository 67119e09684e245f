package mixtest_test

import (
	"fmt"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
)

func ExampleRing() {
	fmt.Println(mixtest.Ring(3, 1))
	// Output: [[{1 [0]}] [{2 [1]}] [{0 [2]}]]
}
