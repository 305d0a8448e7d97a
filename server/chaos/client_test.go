package chaos

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

var errBroken = errors.New("the connection broke")

type operation struct {
	Query     string         `json:"query"`
	Variables map[string]any `json:"variables"`
	token     string
}

// newOperation is sent as admin.
func newOperation(format string, args ...any) operation {
	return operation{Query: fmt.Sprintf(format, args...), token: adminToken}
}

func (o operation) as(token string) operation {
	o.token = token
	return o
}

func (s *server) post(ctx context.Context, o operation, accept string) (io.ReadCloser, error) {
	if s.killed.Load() { // Its port may be somebody else's by now.
		return nil, errBroken
	}
	body, err := json.Marshal(o)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url+"/graphql", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{"Content-Type": {"application/json"}, "Accept": {accept}, "Authorization": {"Bearer " + o.token}}
	response, err := s.client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errBroken, err)
	}
	return response.Body, nil
}

// decode gives an answer's data, or else an error with its code. UNAVAILABLE does not hide another.
func decode(answer []byte, data any) error {
	var parts struct {
		Data   json.RawMessage
		Errors []struct {
			Message    string
			Extensions struct{ Code fault.Code }
		}
	}
	if err := json.Unmarshal(answer, &parts); err != nil {
		return fmt.Errorf("%w: %.200s", err, answer)
	}
	var failure error
	for _, e := range parts.Errors {
		if failure = fault.New(e.Extensions.Code, "%s: %s", e.Extensions.Code, e.Message); e.Extensions.Code != fault.Unavailable {
			break
		}
	}
	if failure != nil {
		return failure
	}
	return json.Unmarshal(parts.Data, data)
}

func (s *server) do(ctx context.Context, o operation, data any) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if strings.HasPrefix(o.Query, "mutation") {
		s.writing.Add(1)
		defer s.writing.Add(-1)
	}
	body, err := s.post(ctx, o, "application/json")
	if err != nil {
		return err
	}
	defer body.Close()
	answer, err := io.ReadAll(body)
	if err != nil {
		return fmt.Errorf("%w: %w", errBroken, err)
	}
	return decode(answer, data)
}

func must[T any](t *testing.T, s *server, o operation) (data T) {
	t.Helper()
	if err := s.do(t.Context(), o, &data); err != nil {
		t.Fatalf("%.100s: %v", o.Query, err)
	}
	return data
}

// subscribe hands on each answer until something fails.
func (s *server) subscribe(ctx context.Context, o operation, receive func(answer []byte) error) error {
	body, err := s.post(ctx, o, "text/event-stream")
	if err != nil {
		return err
	}
	defer body.Close()
	for lines := bufio.NewReader(body); ; {
		line, err := lines.ReadBytes('\n')
		if bytes.HasPrefix(line, []byte("{")) { // Refused before the stream began.
			return receive(line)
		}
		if err != nil {
			return fmt.Errorf("%w: %w", errBroken, err)
		}
		if answer, isData := bytes.CutPrefix(line, []byte("data: ")); isData {
			if err := receive(answer); err != nil {
				return err
			}
		}
	}
}
