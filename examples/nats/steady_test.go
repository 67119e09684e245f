package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

func TestASessionWithNoMessagesTakesItsAllowanceToo(t *testing.T) {
	member := must(pki.Generate(onion.X25519AES128GCM)).Public()
	n := node{spec: session.Spec{
		Directory: must(pki.NewDirectory([]*pki.Member{member})), Protocol: direct.Params{Messages: 4},
		MessageSize: 100_000, Round: time.Minute,
	}}
	assert.Equal(t, 22*time.Millisecond, allowance(n.spec))
	for _, work := range []func(){
		func() { must(n.messages(n.spec)) },
		func() { n.report(session.Result{}, nil) },
	} {
		start := time.Now()
		work()
		assert.GreaterOrEqual(t, time.Since(start), allowance(n.spec))
	}
	n.spec.Round = 320 * time.Millisecond
	assert.Equal(t, 10*time.Millisecond, allowance(n.spec))
}
