//go:build ignore

// This program wrote the files beside it. It was copied to the root of a checkout
// of commit a32a298, and run there with this folder as its argument.
//
// They stand for what users have stored, so never write them again. A later
// release gets a folder of its own. All keys in them are public.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

func main() {
	for _, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		dir := fmt.Sprintf("suite%d/", suite)
		var members []*pki.Member
		var path []onion.Hop
		for i := range 2 {
			id := must(pki.Generate(suite))
			write(fmt.Sprint(dir, "identity", i, ".txt"), id.SecretText())
			members = append(members, id.Public())
			path = append(path, onion.Hop{ID: onion.PartyID(i), Key: id.Public().OnionKey(), Nonce: []byte{'n', byte(i)}, Context: []byte("epoch 7")})
		}
		directory := must(pki.NewDirectory(members))
		write(dir+"member0.txt", []byte(members[0].String()+"\n"))
		write(dir+"directory.txt", directory.Text())
		write(dir+"digest.txt", fmt.Appendf(nil, "%x", directory.Digest()))

		p := onion.Params{Suite: suite, MaxHops: 3, NonceSize: 4, MessageSize: 32}
		write(dir+"params.json", must(json.Marshal(p)))
		write(dir+"message.onion", must(onion.FormOnion(p, []byte("from the release"), path)))
		write(dir+"dummy.onion", must(onion.FormDummy(p, path)))
	}

	servers := []onion.PartyID{3, 1, 4, 2}
	write("active.json", must(json.Marshal(active.Params{Hops: 36, Checkpoints: 20, Threshold: 5})))
	write("passive.json", must(json.Marshal(passive.Params{Hops: 41, Servers: servers})))
	write("padded.json", must(json.Marshal(padded.Params{Topology: must(padded.Butterfly(2, 3)), Servers: servers, PacketSize: 17})))
	write("checkpoint.json", must(json.Marshal(checkpoint.Params{Parties: 128, Rounds: 36, Checkpoints: 20})))
	write("paper.json", must(json.Marshal(plan.Paper{Lambda: 16, Alpha: 1.5, Beta: 2, Corrupt: 0.2, C: 0.5, D: 0.25})))
	write("target.json", must(json.Marshal(plan.Target{
		Parties: 128, Corrupt: 0.2, Epsilon: 0.5, Delta: 0x1p-40, Loss: 0.001, Sessions: 3,
		Meeting: true, Suite: onion.XWingAES256GCM, MessageSize: 256,
	})))
	write("target_least.json", must(json.Marshal(plan.Target{Parties: 128, Delta: 1e-4})))
}

func write(name string, data []byte) {
	name = filepath.Join(os.Args[1], name)
	must(0, os.MkdirAll(filepath.Dir(name), 0o755))
	must(0, os.WriteFile(name, data, 0o644))
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
