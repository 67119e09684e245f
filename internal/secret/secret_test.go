package secret_test

import (
	"fmt"
	"strings"

	"github.com/ramson-project/ramson/internal/secret"
)

func Example() {
	password := "swordfish"
	box := secret.Hide(&password)
	printed := fmt.Sprintf("%v %+v %#v", box, box, box)
	fmt.Println(strings.Contains(printed, password), *box.Get(), secret.Box[string]{}.Get())
	// Output: false swordfish <nil>
}
