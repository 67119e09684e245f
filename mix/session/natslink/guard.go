package natslink

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ramson-project/ramson/mix/session"
)

// The NATS client trusts its server: it allocates whatever size a message announces, and panics if it cannot. A guard
// stands between the two, for one connection. It lets through only whole control lines, and delivers the messages
// itself, one at a time and with no queue. It needs the plain text, so TLS starts here, and not in the client.
type guard struct {
	ctx     context.Context // whose end closes the socket
	options *nats.Options
	deliver func([]byte)

	net.Conn // the socket, for deadlines
	closing  sync.Once
	writer   io.Writer     // the socket, or TLS on it
	reader   *bufio.Reader // the same
	line     []byte        // checked, and not yet read by the client
	payload  []byte        // reused for each message
}

const maxLine = 32 << 10

var (
	controlLine = regexp.MustCompile(`^(PING|PONG|\+OK|-ERR .+|INFO .+)\r\n$`)
	messageLine = regexp.MustCompile(`^H?MSG .+ (\d{1,9})\r\n$`)
	errFrame    = errors.New("the server sent a malformed frame")
)

func (*guard) SkipTLSHandshake() bool { return true }

func (g *guard) Dial(network, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: g.options.Timeout}
	socket, err := dialer.DialContext(g.ctx, network, address)
	if err != nil {
		return nil, err
	}
	g.Conn, g.writer, g.reader = socket, socket, bufio.NewReaderSize(socket, maxLine)
	context.AfterFunc(g.ctx, func() { g.Close() })
	// If the socket lingered, the kernel would send the rest of a round after the round had closed.
	if err := socket.(*net.TCPConn).SetLinger(0); err != nil {
		return nil, err
	}
	socket.SetDeadline(time.Now().Add(g.options.Timeout))
	defer socket.SetDeadline(time.Time{})
	return g, g.greet(address)
}

// greet reads the server's INFO, and starts TLS if either side wants it.
func (g *guard) greet(address string) (err error) {
	if g.options.TLSHandshakeFirst {
		return g.startTLS(address)
	}
	g.line, err = g.reader.ReadSlice('\n') // the client reads it too
	if err != nil {
		return fmt.Errorf("no greeting from the server, which may want TLS first (handshake_first): %w", err)
	}
	var info nats.ServerInfo
	err = json.Unmarshal(bytes.TrimPrefix(g.line, []byte("INFO")), &info)
	switch {
	case err != nil:
		return errFrame
	case !g.options.Secure && !info.TLSRequired:
		return nil
	case !info.TLSRequired && !info.TLSAvailable:
		return errors.New("the server does not offer TLS")
	}
	return g.startTLS(address)
}

func (g *guard) startTLS(address string) (err error) {
	config := cmp.Or(g.options.TLSConfig, new(tls.Config)).Clone()
	host, _, _ := net.SplitHostPort(address) // it has just been dialled
	config.ServerName = cmp.Or(config.ServerName, host)
	if g.options.RootCAsCB != nil {
		config.RootCAs, err = g.options.RootCAsCB()
	}
	if g.options.TLSCertCB != nil && err == nil {
		config.Certificates = make([]tls.Certificate, 1)
		config.Certificates[0], err = g.options.TLSCertCB()
	}
	if err != nil {
		return err
	}
	secure := tls.Client(g.Conn, config)
	g.writer, g.reader = secure, bufio.NewReaderSize(secure, maxLine) // and forget any plain text that followed INFO
	return secure.Handshake()
}

// Close returns only when the socket has gone, even if another call began to close it.
func (g *guard) Close() (err error) {
	g.closing.Do(func() { err = g.Conn.Close() })
	return err
}

func (g *guard) Write(b []byte) (int, error) {
	if g.ctx.Err() != nil {
		return 0, net.ErrClosed // the client flushes as it closes, which may be too late
	}
	return g.writer.Write(b)
}

func (g *guard) Read(b []byte) (int, error) {
	for len(g.line) == 0 {
		if err := g.readFrame(); err != nil {
			return 0, err
		}
	}
	n := copy(b, g.line)
	g.line = g.line[n:]
	return n, nil
}

// readFrame keeps a control line for the client, or delivers a message.
func (g *guard) readFrame() error {
	line, err := g.reader.ReadSlice('\n')
	if err != nil {
		return err
	}
	if controlLine.Match(line) {
		g.line = line // valid until the next frame is read
		return nil
	}
	match := messageLine.FindSubmatch(line)
	if match == nil {
		return errFrame
	}
	size, _ := strconv.Atoi(string(match[1])) // nine digits fit
	if size > session.BundleLimit || line[0] == 'H' {
		// No node sends one so large, or with headers. But any client could, so it must not cost us the connection.
		_, err = g.reader.Discard(size + 2)
		return err
	}
	g.payload = slices.Grow(g.payload[:0], size+2)[:size+2]
	if _, err = io.ReadFull(g.reader, g.payload); err != nil {
		return err
	}
	if string(g.payload[size:]) != "\r\n" {
		return errFrame
	}
	g.deliver(g.payload[:size])
	return nil
}
