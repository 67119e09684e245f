package main

import (
	"flag"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/ramson-project/ramson/mix/session/natslink"
)

// A broker is how to reach NATS.
type broker struct {
	list, creds, ca, cert, key string
	tlsFirst                   bool
}

func (b *broker) define(f *flag.FlagSet) {
	f.StringVar(&b.list, "url", "", "the NATS server's `URL`, or several with commas (required)")
	f.StringVar(&b.creds, "creds", "", "NATS credentials `file`")
	f.StringVar(&b.ca, "tlsca", "", "`file` of the authority that signed the server's certificate")
	f.StringVar(&b.cert, "tlscert", "", "client certificate `file`")
	f.StringVar(&b.key, "tlskey", "", "client certificate's key `file`")
	f.BoolVar(&b.tlsFirst, "tlsfirst", false, "start TLS before the server's greeting, for a server with handshake_first")
}

// check finds bad usage. A bad file is another matter, and is left to transport.
func (b *broker) check() error {
	if strings.TrimSpace(b.list) == "" {
		return usagef("node needs -url")
	}
	_, err := natslink.New(b.list)
	if err != nil {
		return usagef("-url: %v", err)
	}
	if (b.cert == "") != (b.key == "") {
		return usagef("-tlscert and -tlskey go together")
	}
	return nil
}

func (b *broker) transport() (*natslink.Transport, error) {
	var options []nats.Option
	if b.creds != "" {
		options = append(options, nats.UserCredentials(b.creds))
	}
	if b.ca != "" {
		options = append(options, nats.RootCAs(b.ca))
	}
	if b.cert != "" {
		options = append(options, nats.ClientCert(b.cert, b.key))
	}
	if b.tlsFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	return natslink.New(b.list, options...)
}
