// Package limit states the fixed limits on data. docs/limits.md lists them for users.
package limit

// Lengths of text, in characters.
const (
	Name        = 200
	Email       = 254
	Description = 2000
	PathPart    = 100
	ContentID   = 255
	Title       = 1000
	Body        = 100_000
	Link        = 2000
	Note        = 5000
	// Claim is the issuer or the subject of an OpenID Connect account.
	Claim = 255
)

// Sizes in bytes.
const (
	// Path keeps a path within what a PostgreSQL index entry can hold.
	Path = 2000
	// File is the size of a community file or a CSV file, also with its aliases expanded.
	File = 64 << 20
	// TextRead is how much submitted text one operation may read from the database.
	TextRead = 256 << 20
)

// Counts.
const (
	// Depth is how many levels of spaces may lie beneath the root.
	Depth         = 32
	Page          = 1000
	DefaultPage   = 100
	Batch         = 1000
	Members       = 10_000
	CustomLevels  = 1000
	TokensPerUser = 1000
	// Problems is how many mistakes of a file are spelled out. The rest are counted.
	Problems = 1000
)

// TokenLength is the least length of a token that an operator chooses.
const TokenLength = 32
