package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
)

func TestGuardPassesOnlyWholeFrames(t *testing.T) {
	const good = "INFO {}\r\nPING\r\nMSG a 1 reply 4\r\n\r\nab\r\nMSG a 1 0\r\n\r\n"
	tooLarge := fmt.Sprintf("MSG a 1 %d\r\n%s\r\n", session.BundleLimit+1, make([]byte, session.BundleLimit+1))
	for _, c := range []struct {
		rest, passed string
		err          error
	}{
		{tooLarge + "PONG\r\n", "PONG\r\n", nil},
		{"HMSG a 1 2 3\r\nabc\r\n+OK\r\n", "+OK\r\n", nil},
		{"MSG a 1 999999999\r\nab", "", nil},
		{"MSG a 1 999999999999999999\r\nab", "", errFrame},
		{"msg a 1 2\r\nab\r\n", "", errFrame},
		{"MSG a 1 2\r\nabcd", "", errFrame},
		{"MSG a 1 3\r\nab", "", io.ErrUnexpectedEOF},
		{"INFO \n", "", errFrame},
		{"INFO " + strings.Repeat("a", maxLine), "", bufio.ErrBufferFull},
	} {
		g := guard{r: bufio.NewReaderSize(strings.NewReader(good+c.rest), maxLine)}
		passed, err := io.ReadAll(&g)
		assert.Equal(t, c.err, err, "%.30q", c.rest)
		assert.True(t, string(passed) == good+c.passed, "%.30q", c.rest)
	}
}

// Without the guard, the client panics.
func TestServerCannotChooseAnAllocation(t *testing.T) {
	mock, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer mock.Close()
	go func() {
		if conn, err := mock.Accept(); err == nil {
			defer conn.Close()
			fmt.Fprint(conn, "INFO {}\r\n")
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				if lines.Text() == "PING" {
					fmt.Fprint(conn, "PONG\r\n")
				} else if strings.HasPrefix(lines.Text(), "SUB") {
					fmt.Fprint(conn, "MSG a 1 999999999999999999\r\nab")
				}
			}
		}
	}()

	lost := make(chan error, 10)
	conn, err := new(broker).connect(t.Context(), mock.Addr().String(), nats.ClosedHandler(func(c *nats.Conn) { lost <- c.LastError() }))
	require.NoError(t, err)
	defer conn.Close()
	_, err = conn.SubscribeSync("a")
	require.NoError(t, err)
	select {
	case err := <-lost:
		assert.ErrorContains(t, err, errFrame.Error())
	case <-time.After(patience):
		t.Fatal("the connection is still open")
	}
}
