package parties

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/onion"
)

func TestFirst(t *testing.T) {
	assert.Empty(t, First(0, nil))
	assert.Equal(t, []onion.PartyID{0, 1, 2}, First(3, nil))
	assert.Equal(t, []onion.PartyID{1, 2, 3}, First(3, new(onion.PartyID(0))))
	assert.Equal(t, []onion.PartyID{0, 1, 2}, First(3, new(onion.PartyID(3))))
}
