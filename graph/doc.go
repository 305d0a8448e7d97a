// Package graph is what gqlgen generates from schema.graphqls. Run `make generate` after changing that.
package graph
