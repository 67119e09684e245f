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

func TestAllZeroSeesEveryByte(t *testing.T) {
	for size := range 20 {
		b := make([]byte, size)
		assert.True(t, secret.AllZero(b))
		for i := range b {
			b[i] = 0x80
			assert.False(t, secret.AllZero(b), "byte %d of %d", i, size)
			b[i] = 0
		}
	}
}
