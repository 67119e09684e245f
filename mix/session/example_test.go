package session_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// newSpec makes two parties and their first session. Its parameters are for
// speed: get real ones from package plan.
func newSpec() (spec session.Spec, alice, bob *pki.Identity) {
	alice, _ = pki.Generate(onion.X25519AES128GCM)
	bob, _ = pki.Generate(onion.X25519AES128GCM)
	directory, err := pki.NewDirectory([]*pki.Member{alice.Public(), bob.Public()})
	if err != nil {
		log.Fatal(err)
	}
	return session.Spec{
		Directory:   directory,
		Protocol:    noisy.Params{Hops: 2, Noise: 4},
		MessageSize: 64,
		Number:      1,
		Start:       time.Now().Add(time.Second),
		Round:       time.Second,
	}, alice, bob
}

// After four seconds, this prints ["hello, Bob"] <nil>.
func ExampleNode_Run() {
	spec, alice, bob := newSpec()
	records, err := os.MkdirTemp("", "records") // with real keys, a folder that lasts
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(records)

	var network session.Memory
	run := func(identity *pki.Identity, messages ...mix.Message) (session.Result, error) {
		node := session.Node{Identity: identity, Transport: &network, Ledger: session.Folder(records)}
		return node.Run(context.Background(), spec, messages)
	}
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() {
		if _, err := run(alice, mix.Message{To: 1, Body: []byte("hello, Bob")}); err != nil {
			log.Print(err)
		}
	})
	result, err := run(bob)
	fmt.Printf("%q %v\n", result.Delivered, err)
}

// One party shares the Spec as JSON, and all compare its digest.
func ExampleSpec() {
	spec, _, _ := newSpec()
	stored, err := json.Marshal(spec)
	if err != nil {
		log.Fatal(err)
	}
	var loaded session.Spec
	if err := json.Unmarshal(stored, &loaded); err != nil {
		log.Fatal(err)
	}
	ours, _ := spec.Digest()
	theirs, _ := loaded.Digest()
	fmt.Println(ours == theirs, loaded.Next().Start.Sub(spec.Start))
	// Output: true 3s
}

// On the real clock, a busy machine could make the example late.
func TestExampleNodeRun(t *testing.T) {
	out, err := os.CreateTemp(t.TempDir(), "")
	require.NoError(t, err)
	defer out.Close()
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = out
	synctest.Test(t, func(*testing.T) { ExampleNode_Run() })
	printed, err := os.ReadFile(out.Name())
	require.NoError(t, err)
	assert.Equal(t, "[\"hello, Bob\"] <nil>\n", string(printed))
}
