// Package natslink is a [session.Transport] on NATS. It is a module of its own, so that only its importers depend on
// the NATS client. The [README] says what the broker can do, which permissions to set, and how links reconnect.
//
// [README]: https://github.com/ramson-project/ramson/blob/main/mix/session/natslink/README.md
package natslink

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// A Transport opens links through one NATS server or cluster. Make it with [New]. It is safe for concurrent use, and
// holds no connection between its links.
type Transport struct {
	urls    []string
	options nats.Options
	server  atomic.Uint32 // which of the URLs to try first
}

// New returns a Transport, and does not connect yet. As for [nats.Connect], urls has one or more nats:// or tls://
// URLs, with commas between them. If one asks for TLS, all must give it. No other server is ever dialled.
//
// The options give credentials and TLS, such as [nats.UserCredentials], [nats.RootCAs] and [nats.Secure].
// [nats.Timeout] bounds each step of connecting, and is 5 s by default. Servers are tried in random order, unless
// [nats.DontRandomize] is given. A link overrules options for reconnecting, pings, echo, and the error and closed
// handlers. It must also own its socket, so New refuses WebSockets, dialers and [nats.InProcessServer].
func New(urls string, options ...nats.Option) (*Transport, error) {
	t := new(Transport)
	o := &t.options
	for _, option := range options {
		if option == nil {
			continue
		}
		if err := option(o); err != nil {
			return nil, fmt.Errorf("natslink: %w", err)
		}
	}
	if o.Dialer != nil || o.CustomDialer != nil || o.InProcessServer != nil {
		return nil, errors.New("natslink: a link must own its socket, so it takes no dialer or in-process server")
	}
	o.Timeout = cmp.Or(o.Timeout, 5*time.Second)
	o.Secure = o.Secure || o.TLSConfig != nil || o.RootCAsCB != nil || o.TLSCertCB != nil // as the client has it
	for _, text := range strings.Fields(strings.ReplaceAll(urls, ",", " ")) {
		if !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		parsed, err := url.Parse(text)
		switch {
		case err != nil || parsed.Host == "":
			return nil, errors.New("natslink: a server's address is not a URL") // err quotes it, password and all
		case parsed.Scheme == "ws" || parsed.Scheme == "wss":
			return nil, errors.New("natslink: a URL may be nats:// or tls://, not WebSockets")
		case parsed.Scheme == "tls":
			o.Secure = true
		}
		t.urls = append(t.urls, text)
	}
	if len(t.urls) == 0 {
		return nil, errors.New("natslink: no server's URL is given")
	}
	if !o.NoRandomize {
		rand.Shuffle(len(t.urls), func(i, j int) { t.urls[i], t.urls[j] = t.urls[j], t.urls[i] })
	}
	return t, nil
}

// Format prints t without its URLs and options, which may hold passwords.
func (t *Transport) Format(f fmt.State, _ rune) { fmt.Fprint(f, "natslink.Transport") }
