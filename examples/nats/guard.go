package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"regexp"
	"strconv"

	"github.com/ramson-project/ramson/mix/session"
)

// The NATS client trusts its server: it allocates whatever size a message
// announces, and panics if it cannot. A guard stands between the two, and lets
// through only whole, well-formed frames of a bounded size.
type guard struct {
	net.Conn // the socket, for deadlines and closing
	w        io.Writer
	r        *bufio.Reader
	frame    []byte // checked, and not yet read
}

const maxLine = 32 << 10

var (
	controlLine = regexp.MustCompile(`^(PING|PONG|\+OK|-ERR .+|INFO .+)\r\n$`)
	messageLine = regexp.MustCompile(`^H?MSG .+ (\d{1,9})\r\n$`)
	errFrame    = errors.New("the server sent a malformed frame")
)

func (g *guard) use(stream io.ReadWriter) {
	g.w, g.r = stream, bufio.NewReaderSize(stream, maxLine)
}

func (g *guard) Write(b []byte) (int, error) { return g.w.Write(b) }

func (g *guard) Read(b []byte) (n int, err error) {
	for len(g.frame) == 0 {
		if g.frame, err = nextFrame(g.r); err != nil {
			return 0, err
		}
	}
	n = copy(b, g.frame)
	g.frame = g.frame[n:]
	return n, nil
}

// nextFrame returns nil for a message that is too large or has headers. No node
// sends one, but any client could, so it must not cost us the connection.
func nextFrame(r *bufio.Reader) ([]byte, error) {
	line, err := r.ReadSlice('\n')
	if err != nil {
		return nil, err
	}
	if controlLine.Match(line) {
		return line, nil // valid until r is next read
	}
	match := messageLine.FindSubmatch(line)
	if match == nil {
		return nil, errFrame
	}
	size, _ := strconv.Atoi(string(match[1])) // nine digits fit
	if size > session.BundleLimit || line[0] == 'H' {
		_, err := r.Discard(size + 2)
		return nil, err
	}
	frame := make([]byte, len(line)+size+2)
	if _, err := io.ReadFull(r, frame[copy(frame, line):]); err != nil {
		return nil, err
	}
	if !bytes.HasSuffix(frame, []byte("\r\n")) {
		return nil, errFrame
	}
	return frame, nil
}
