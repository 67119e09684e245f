package leaktest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/internal/secret"
)

func TestShows(t *testing.T) {
	key := [16]byte([]byte("sixteen byte key"))
	assert.True(t, leaktest.Shows(&struct{ k [16]byte }{key}, key[:]), "in a field")
	assert.True(t, leaktest.Shows(&struct{ k *[16]byte }{&key}, key[:]), "behind a pointer")
	assert.False(t, leaktest.Shows(&struct{ k secret.Box[[16]byte] }{secret.Hide(&key)}, key[:]), "in a box")
}
