package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/server/guard"
)

// receive finds out who is asking before it reads what, since that decides how much may be read.
func (c *client) receive(w http.ResponseWriter) (*community.Call, *guard.Request, error) {
	r := c.request
	switch {
	case r.Method != http.MethodGet && r.Method != http.MethodPost:
		w.Header().Set("Allow", "GET, POST")
		return nil, nil, refused(http.StatusMethodNotAllowed, fault.BadInput, "send GraphQL requests by POST or GET")
	case r.Method == http.MethodPost && !isJSON(r.Header.Get("Content-Type")):
		// No form on another site can send this type.
		return nil, nil, refused(http.StatusUnsupportedMediaType, fault.BadInput, "send the header Content-Type: application/json, and UTF-8")
	}
	call, err := c.authenticate(r.Context())
	if err != nil {
		return nil, nil, err
	}
	request := &guard.Request{}
	if r.Method == http.MethodGet {
		err = c.readURL(request)
	} else {
		var body []byte
		if body, err = c.readBody(r.Context(), w, call); err == nil {
			err = c.decode("the request", body, request)
		}
	}
	if err == nil && request.Query == "" && request.Extensions.PersistedQuery == nil {
		err = fault.New(fault.BadInput, `the request has no query; send one such as {"query": "{ viewer { username } }"}`)
	}
	return call, request, err
}

func isJSON(contentType string) bool {
	if contentType == string(plainJSON) {
		return true
	}
	name, parameters, err := mime.ParseMediaType(contentType)
	charset := strings.ToLower(parameters["charset"])
	return err == nil && name == string(plainJSON) && (charset == "" || charset == "utf-8" || charset == "utf8")
}

func (c *client) readURL(request *guard.Request) error {
	values, err := url.ParseQuery(c.request.URL.RawQuery)
	request.Query, request.OperationName = values.Get("query"), values.Get("operationName")
	if err != nil || !utf8.ValidString(request.Query) {
		return fault.New(fault.BadInput, "the URL's parameters are not percent-encoded UTF-8")
	}
	if text := values.Get("variables"); text != "" {
		err = c.decode("variables", []byte(text), &request.Variables)
	}
	if text := values.Get("extensions"); text != "" && err == nil {
		err = c.decode("extensions", []byte(text), &request.Extensions)
	}
	return err
}

// readBody asks whether the caller may apply files only once the body has turned out to be large.
func (c *client) readBody(ctx context.Context, w http.ResponseWriter, call *community.Call) ([]byte, error) {
	limits := &c.config.Limits
	var body bytes.Buffer
	if fits, err := c.readUpTo(&body, limits.BodyBytes); fits || err != nil {
		return body.Bytes(), err
	}
	may, err := call.MayApplyFiles(ctx)
	if err != nil {
		return nil, interrupted(ctx, err)
	}
	most := limits.BodyBytes
	if may {
		most = max(most, limits.FileBodyBytes)
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(limits.FileTimeout))
		if fits, err := c.readUpTo(&body, most); fits || err != nil {
			return body.Bytes(), err
		}
	}
	return nil, refused(http.StatusRequestEntityTooLarge, fault.LimitExceeded, "the request is larger than %d bytes, which is the limit for you; send less at once", most)
}

func (c *client) readUpTo(body *bytes.Buffer, most int) (fits bool, err error) {
	if c.request.ContentLength > int64(most) {
		return false, nil
	}
	const trusted = 64 << 10 // Beyond this, memory is spent only as the bytes arrive.
	body.Grow(int(min(max(c.request.ContentLength, 0), trusted)) + bytes.MinRead)
	_, err = body.ReadFrom(io.LimitReader(c.request.Body, int64(most-body.Len())+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return false, refused(http.StatusRequestTimeout, fault.LimitExceeded, "the request took too long to arrive")
	case err != nil:
		return false, fault.New(fault.BadInput, "the request was cut off")
	}
	return body.Len() <= most, nil
}

// decode reads one JSON value. Its errors quote none of the text.
func (s *Server) decode(what string, text []byte, into any) error {
	if !utf8.Valid(text) { // The decoder would replace the bad bytes without a word.
		return fault.New(fault.BadInput, "%s is not UTF-8", what)
	}
	if err := s.config.Limits.Query.CheckJSON(text); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field == "" {
			return fault.New(fault.BadInput, "%s must be one JSON object", what)
		}
		return fault.New(fault.BadInput, "%s has the wrong JSON type in %s", mismatch.Field, what)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fault.New(fault.BadInput, "%s is not valid JSON, from byte %d", what, syntax.Offset)
	}
	if err != nil || len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0 {
		return fault.New(fault.BadInput, "%s is not one whole JSON object", what)
	}
	return nil
}
