package guard

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Request is what a client sends, over any transport.
type Request struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"variables"`
	Extensions    Extensions     `json:"extensions"`
}

// Extensions are the request extensions that the server knows. Others are ignored.
type Extensions struct {
	PersistedQuery *PersistedQuery `json:"persistedQuery"`
}

// PersistedQuery names a query by its hash, as Apollo's automatic persisted queries do.
type PersistedQuery struct {
	Version int    `json:"version"`
	Hash    string `json:"sha256Hash"`
}

// ErrUnknownHash asks the client to send the query again with its text. Clients recognise it by this exact message.
var ErrUnknownHash = fault.New(fault.NotFound, "PersistedQueryNotFound")

func (g *Guard) queryOf(request *Request) (string, error) {
	persisted := request.Extensions.PersistedQuery
	if persisted == nil {
		return request.Query, nil
	}
	if persisted.Version != 1 {
		return "", fault.New(fault.BadInput, "persistedQuery.version is %d; use 1", persisted.Version)
	}
	hash := strings.ToLower(persisted.Hash)
	if request.Query == "" {
		query, ok := g.persisted.get(hash)
		if !ok {
			return "", ErrUnknownHash
		}
		return query, nil
	}
	if sum := sha256.Sum256([]byte(request.Query)); hex.EncodeToString(sum[:]) != hash {
		return "", fault.New(fault.BadInput, "persistedQuery.sha256Hash is not the SHA-256 of the query")
	}
	g.persisted.add(hash, request.Query, len(request.Query))
	return request.Query, nil
}
