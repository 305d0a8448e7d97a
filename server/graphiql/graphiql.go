// Package graphiql serves GraphiQL from files in the binary, opening on examples that run against the demo.
package graphiql

import (
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"sync"
)

var (
	//go:embed assets
	assets embed.FS
	//go:embed page.html
	pageSource string
)

// policy lets the page load its own files and talk to its own server, and nothing else. The fonts
// and a few icons are data: addresses inside GraphiQL's style sheet.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-%s'; font-src data:; img-src data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Handler serves the page at / and its files under /assets/. Any other path is 404. The page expects
// the API beside it at /graphql, and signs in with the token in /#token=….
func Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", pageHandler())
	must(0, fs.WalkDir(assets, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			mux.Handle("GET /"+name, assetHandler(name))
		}
		return err
	}))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		mux.ServeHTTP(w, r)
	})
}

func pageHandler() http.HandlerFunc {
	page := template.Must(template.New("page").Parse(pageSource))
	examples := Examples()
	return func(w http.ResponseWriter, _ *http.Request) {
		nonce := rand.Text()
		w.Header().Set("Content-Security-Policy", fmt.Sprintf(policy, nonce))
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Cache-Control", "no-store")
		_ = page.Execute(w, struct { // It fails only when the client has gone.
			StyleNonce string
			Examples   []Example
		}{nonce, examples})
	}
}

// assetHandler lets a browser keep the file for as long as the binary has the same one.
func assetHandler(name string) http.HandlerFunc {
	tag := sync.OnceValue(func() string { return fmt.Sprintf(`"%x"`, sha256.Sum256(must(assets.ReadFile(name)))) })
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", tag())
		w.Header().Set("Cache-Control", "no-cache")
		http.ServeFileFS(w, r, assets, name)
	}
}

// must is for reading embedded files, which cannot fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
