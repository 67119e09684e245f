package secret_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/internal/secret"
)

func TestABoxShowsItsValueOnlyToGet(t *testing.T) {
	password := "swordfish"
	box := secret.Hide(&password)
	assert.NotContains(t, fmt.Sprintf("%v %+v %#v", box, box, box), password)
	assert.Same(t, &password, box.Get())
	assert.Nil(t, secret.Box[string]{}.Get())
}
