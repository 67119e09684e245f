package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats.go"
)

// guarded is the option that puts a guard on the connection, and ends it with ctx.
func guarded(ctx context.Context, tlsFirst bool) nats.Option {
	return func(o *nats.Options) error {
		o.CustomDialer = dialer{ctx, o, tlsFirst}
		o.SkipHostLookup = true // so that Dial has the name that the certificate must bear
		return nil
	}
}

// A dialer makes guarded connections. The guard needs the plain text, so TLS
// starts here, from the client's options, and not in the client.
type dialer struct {
	ctx      context.Context
	options  *nats.Options
	tlsFirst bool
}

func (dialer) SkipTLSHandshake() bool { return true }

func (d dialer) Dial(network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: d.options.Timeout}).DialContext(d.ctx, network, address)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(d.ctx, func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(d.options.Timeout))
	defer conn.SetDeadline(time.Time{})
	g := &guard{Conn: conn}
	if err := d.greet(g, address); err != nil {
		conn.Close()
		return nil, err
	}
	return g, nil
}

// greet reads the server's INFO, and starts TLS if either side wants it.
func (d dialer) greet(g *guard, address string) error {
	if d.tlsFirst {
		return d.startTLS(g, address)
	}
	g.use(g.Conn)
	line, err := nextFrame(g.r)
	if err != nil {
		return fmt.Errorf("no greeting from the server; if it wants TLS first, give -tlsfirst: %w", err)
	}
	g.frame = bytes.Clone(line) // the client reads it too
	var info nats.ServerInfo
	switch err := json.Unmarshal(bytes.TrimPrefix(line, []byte("INFO")), &info); {
	case err != nil:
		return errFrame
	case !d.options.Secure && !info.TLSRequired:
		return nil
	case !info.TLSRequired && !info.TLSAvailable:
		return errors.New("the server does not offer TLS")
	}
	return d.startTLS(g, address)
}

func (d dialer) startTLS(g *guard, address string) error {
	config, err := d.tlsConfig(address)
	if err != nil {
		return err
	}
	secure := tls.Client(g.Conn, config)
	g.use(secure) // and forget any plain text that followed INFO
	return secure.Handshake()
}

func (d dialer) tlsConfig(address string) (config *tls.Config, err error) {
	config = new(tls.Config)
	if config.ServerName, _, err = net.SplitHostPort(address); err != nil {
		return nil, err
	}
	if d.options.RootCAsCB != nil {
		if config.RootCAs, err = d.options.RootCAsCB(); err != nil {
			return nil, err
		}
	}
	if d.options.TLSCertCB != nil {
		config.Certificates = make([]tls.Certificate, 1)
		config.Certificates[0], err = d.options.TLSCertCB()
	}
	return config, err
}
