//go:build ignore

// This program wrote the files beside it. It was copied to the root of a checkout
// of commit a8583c8, and run there with this folder as its argument.
//
// They stand for what users have stored, so never write them again. A later
// release gets a folder of its own. All keys in them are public.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
	"github.com/ramson-project/ramson/pki"
)

func main() {
	var ids []*pki.Identity
	var members []*pki.Member
	for i := range 5 {
		id := must(pki.Generate(onion.X25519AES128GCM))
		write(fmt.Sprint("identity", i, ".txt"), id.SecretText())
		ids, members = append(ids, id), append(members, id.Public())
	}
	directory := must(pki.NewDirectory(members))
	write("directory.txt", directory.Text())
	write("hashseed.txt", must(directory.HashSeed().MarshalText()))
	write("onionkey.txt", must(members[0].OnionKey().MarshalText()))
	write("prfkey.txt", must(members[0].PRFKey().MarshalText()))
	write("suite.txt", must(directory.Suite().MarshalText()))
	write("member.json", must(json.Marshal(members[0])))

	writeSpecs(directory, ids[0])

	records := session.Folder(filepath.Join(os.Args[1], "records"))
	for _, number := range []uint64{0, 7, math.MaxUint64} {
		must(0, records.Claim(members[0], number))
	}
	must(0, records.Claim(members[1], 8))

	for _, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		writeReply(suite)
	}
}

// writeSpecs also writes one onion that the sender made for round 1 of each
// session, in a file named for its first hop.
func writeSpecs(directory *pki.Directory, sender *pki.Identity) {
	servers := []onion.PartyID{3, 1, 4, 2}
	for name, protocol := range map[string]mix.Protocol{
		"noisy":   noisy.Params{Hops: 3, Noise: 2},
		"active":  active.Params{Hops: 3, Checkpoints: 2, Threshold: 50},
		"passive": passive.Params{Hops: 3, Servers: servers},
		"padded":  padded.Params{Topology: must(padded.Butterfly(2, 3)), Servers: servers, PacketSize: 17},
	} {
		spec := session.Spec{
			Directory: directory, Protocol: protocol, MessageSize: 32, Number: 1<<53 + 1,
			Start: time.Date(2030, 1, 31, 12, 0, 0, 5, time.UTC), Round: 1500 * time.Millisecond,
		}
		write(name+"/spec.json", must(json.Marshal(spec)))
		write(name+"/digest.txt", []byte(must(spec.Digest())))

		config := mix.Config{Identity: sender, Directory: directory, Session: spec.Number, MessageSize: spec.MessageSize}
		packet := must(must(protocol.NewParty(config)).Start(nil))[0]
		write(fmt.Sprint(name, "/", packet.To, ".onion"), packet.Onion)
	}
}

func writeReply(suite onion.Suite) {
	dir := fmt.Sprintf("reply%d/", suite)
	var path []onion.Hop
	for i := range onion.PartyID(2) {
		id := must(pki.Generate(suite))
		write(fmt.Sprint(dir, "identity", i, ".txt"), id.SecretText())
		key := id.Public().OnionKey()
		path = append(path, onion.Hop{ID: i, Key: key, Nonce: []byte{'n', byte(i)}, Context: []byte("epoch 7")})
	}
	p := reply.Params{Suite: suite, MaxHops: 3, NonceSize: 4, RequestSize: 48, AnswerSize: 32}
	write(dir+"params.json", must(json.Marshal(p)))
	write(dir+"request.packet", must(reply.FormRequest(p, []byte("a request"), path)))

	block, ticket, err := reply.NewBlock(p, path)
	must(0, err)
	_, packet, err := reply.FormReply(p, block, []byte("an answer"))
	must(0, err)
	write(dir+"block", block)
	write(dir+"ticket", ticket.Bytes())
	write(dir+"reply.packet", packet)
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
