package main

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// dialTimeout bounds each step of connecting to one server.
var dialTimeout = 5 * time.Second

// A broker is how to reach NATS.
type broker struct {
	list, creds, ca, cert, key string
	tlsFirst                   bool

	urls   []string // list, checked and in random order
	secure bool     // one of them asks for TLS, and so all must give it
}

func (b *broker) define(f *flag.FlagSet) {
	f.StringVar(&b.list, "url", "", "the NATS server's `URL`, or several with commas (required)")
	f.StringVar(&b.creds, "creds", "", "NATS credentials `file`")
	f.StringVar(&b.ca, "tlsca", "", "`file` of the authority that signed the server's certificate")
	f.StringVar(&b.cert, "tlscert", "", "client certificate `file`")
	f.StringVar(&b.key, "tlskey", "", "client certificate's key `file`")
	f.BoolVar(&b.tlsFirst, "tlsfirst", false, "start TLS before the server's greeting, for a server with handshake_first")
}

func (b *broker) check() error {
	for text := range strings.SplitSeq(b.list, ",") {
		if text = strings.TrimSpace(text); text == "" {
			continue // given no server, the client would dial a default one
		}
		if !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		switch u, err := url.Parse(text); {
		case err != nil || u.Host == "":
			return usagef("-url is not a URL") // err quotes it, password and all
		case u.Scheme == "ws" || u.Scheme == "wss": // the guard cannot read their frames
			return usagef("-url takes nats:// and tls://, not WebSockets")
		case u.Scheme == "tls":
			b.secure = true
		}
		b.urls = slices.Insert(b.urls, rand.IntN(len(b.urls)+1), text)
	}
	if len(b.urls) == 0 {
		return usagef("node needs -url")
	}
	if (b.cert == "") != (b.key == "") {
		return usagef("-tlscert and -tlskey go together")
	}
	return nil
}

// connect makes a connection to one server, whose socket closes when ctx ends.
// The client must not reconnect by itself: while it dials, all its methods block,
// and a Publish that was held up would go out late.
func (b *broker) connect(ctx context.Context, url string, options ...nats.Option) (*nats.Conn, error) {
	options = append(options, guarded(ctx, b.tlsFirst), nats.Timeout(dialTimeout), nats.NoReconnect(),
		nats.IgnoreDiscoveredServers()) // the broker does not choose whom we dial
	if b.secure {
		options = append(options, nats.Secure()) // the dialer sees options, not URLs
	}
	if b.creds != "" {
		options = append(options, nats.UserCredentials(b.creds))
	}
	if b.ca != "" {
		options = append(options, nats.RootCAs(b.ca))
	}
	if b.cert != "" {
		options = append(options, nats.ClientCert(b.cert, b.key))
	}
	return nats.Connect(url, options...)
}

// quoted makes an error safe to print, when the broker may have written it.
func quoted(what string, err error) error { return fmt.Errorf("%s: %.200q", what, err) }
