package server

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/rs/cors"
)

// allowOrigins gives nil for an empty list, which the library would take to mean every site.
func allowOrigins(list []string) (*cors.Cors, error) {
	if len(list) == 0 {
		return nil, nil
	}
	origins := make([]string, len(list))
	for i, text := range list {
		origins[i] = strings.TrimSuffix(strings.TrimSpace(text), "/")
		if !isOrigin(origins[i]) {
			return nil, fmt.Errorf("the allowed origin %q is not of the form https://app.example.com, https://*.example.com or *", text)
		}
	}
	return cors.New(cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: []string{http.MethodGet, http.MethodPost},
		AllowedHeaders: []string{"*"}, // No cookie is ever read, so no header lends a page any right.
		ExposedHeaders: []string{requestIDHeader, "Retry-After"},
		MaxAge:         3600,
	}), nil
}

// isOrigin takes a wildcard for whole labels alone: https://*example.com would also match https://notexample.com.
func isOrigin(text string) bool {
	if text == "*" {
		return true
	}
	text = strings.Replace(text, "://*.", "://any.", 1)
	origin, err := url.Parse(text)
	return err == nil && origin.Hostname() != "" && !strings.Contains(text, "*") && strings.EqualFold(text, origin.Scheme+"://"+origin.Host)
}

// mayOpenSocket does for a WebSocket what browsers do by themselves for other requests.
func (s *Server) mayOpenSocket(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" || s.origins != nil && s.origins.OriginAllowed(r) {
		return true
	}
	page, err := url.Parse(origin)
	return err == nil && strings.EqualFold(page.Host, r.Host)
}
