package api

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"weft/node/report"
)

const streamType = "text/event-stream"

// events streams until the client leaves, or the service drops it for being slow.
func (h *handler) events(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	events, err := h.service.Events(ctx)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", streamType)
	if r.Method == http.MethodHead {
		return nil
	}
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	const alive = ": alive\n\n"
	for frame := alive; send(w, frame, len(events) == 0); {
		select {
		case <-ctx.Done():
			return nil
		case <-beat.C:
			frame = alive
		case event, open := <-events:
			if !open {
				return nil
			}
			data, _ := json.Marshal(event) // it has no field that can fail
			frame = fmt.Sprintf("id: %d\nevent: %s\ndata: %s\n\n", event.Seq, event.Kind, data)
		}
	}
	return nil
}

// send reports whether the client is still there. A burst is flushed once, at its end.
func send(w http.ResponseWriter, frame string, flush bool) bool {
	allowWrite(w)
	_, err := io.WriteString(w, frame)
	return err == nil && (!flush || http.NewResponseController(w).Flush() == nil)
}

// Events implements [report.Service]. The channel is also closed when the node
// falls silent, or sends something that is not an event.
func (c *Client) Events(ctx context.Context) (<-chan report.Event, error) {
	stream, cancel := context.WithCancelCause(ctx)
	watchdog := time.AfterFunc(streamSilence, func() { cancel(context.DeadlineExceeded) })
	stop := func() { watchdog.Stop(); cancel(nil) }
	response, err := c.open(stream, http.MethodGet, "/v1/events", nil) //nolint:bodyclose // the reader below closes it
	if err != nil {
		stop()
		return nil, c.explain(ctx, err)
	}
	if !strings.HasPrefix(response.Header.Get("Content-Type"), streamType) {
		stop()
		response.Body.Close()
		return nil, c.malformed("it is not an event stream")
	}
	events := make(chan report.Event, eventBuffer)
	go func() {
		defer close(events)
		defer response.Body.Close()
		defer stop()
		readEvents(stream, response.Body, events, func() { watchdog.Reset(streamSilence) })
	}()
	return events, nil
}

func readEvents(ctx context.Context, stream io.Reader, events chan<- report.Event, heard func()) {
	lines := bufio.NewScanner(stream)
	lines.Buffer(nil, maxLineBytes)
	for lines.Scan() {
		heard()
		data, ok := bytes.CutPrefix(lines.Bytes(), []byte("data:"))
		if !ok {
			continue
		}
		var event report.Event
		if json.Unmarshal(data, &event) != nil || checkEvent(event) != nil {
			return
		}
		select {
		case events <- event:
		case <-ctx.Done():
			return
		}
	}
}
