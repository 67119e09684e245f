package main

import (
	"errors"
	"flag"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// A broker is how to reach NATS.
type broker struct {
	urls, creds, ca, cert, key string
}

func (b *broker) define(f *flag.FlagSet) {
	f.StringVar(&b.urls, "url", "", "the NATS server's `URL`, or several with commas (required)")
	f.StringVar(&b.creds, "creds", "", "NATS credentials `file`")
	f.StringVar(&b.ca, "tlsca", "", "`file` of the authority that signed the server's certificate")
	f.StringVar(&b.cert, "tlscert", "", "client certificate `file`")
	f.StringVar(&b.key, "tlskey", "", "client certificate's key `file`")
}

var webSocket = regexp.MustCompile(`(?i)wss?://`) // the guard cannot read its frames

func (b *broker) check() error {
	// Given no server, the client would dial a default one.
	if strings.TrimSpace(strings.ReplaceAll(b.urls, ",", "")) == "" {
		return usagef("node needs -url")
	}
	if webSocket.MatchString(b.urls) {
		return usagef("-url takes nats:// and tls://, not WebSockets")
	}
	if (b.cert == "") != (b.key == "") {
		return usagef("-tlscert and -tlskey go together")
	}
	return nil
}

// connect gives up on a write after writeTimeout. It tells onError of every
// later fault in the connection, from another goroutine.
func (b *broker) connect(writeTimeout time.Duration, onError func(error)) (*nats.Conn, error) {
	options := []nats.Option{
		guarded,
		nats.Timeout(5 * time.Second),
		nats.IgnoreDiscoveredServers(), // the broker does not choose whom we dial
		nats.ReconnectBufSize(-1),      // what cannot go now must not go later
		nats.ReconnectWait(writeTimeout),
		nats.MaxReconnects(-1), // the last round ends the attempts
		nats.FlusherTimeout(writeTimeout),
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { onError(err) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { onError(fmt.Errorf("connection lost: %v", err)) }),
	}
	if strings.Contains(strings.ToLower(b.urls), "tls://") {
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
	conn, err := nats.Connect(b.urls, options...)
	switch {
	case errors.As(err, new(*url.Error)):
		return nil, usagef("-url is not a URL") // err quotes it, password and all
	case err != nil:
		return nil, fmt.Errorf("cannot connect to the broker: %s", quote(err))
	}
	return conn, nil
}

// quote makes an error safe to print, when the broker may have written it.
func quote(err error) string { return fmt.Sprintf("%.200q", err) }
