package server

import (
	"log/slog"
	"time"

	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/server/guard"
	"github.com/spacekeeper/spacekeeper/server/metrics"
	"github.com/spacekeeper/spacekeeper/server/oidc"
)

// Config is a server's settings. Start from DefaultConfig. docs/operations.md and docs/limits.md explain each.
type Config struct {
	// AllowedOrigins are the other sites whose pages may call the API.
	AllowedOrigins []string
	// TrustedProxies are the addresses and networks whose X-Forwarded-For is believed.
	TrustedProxies []string
	// TLSCert and TLSKey are PEM files. Without them the server speaks plain HTTP.
	TLSCert, TLSKey string
	SignIn          SignIn
	Limits          Limits

	// DrainDelay is how long a stopping server fails /readyz while it still takes requests.
	DrainDelay time.Duration
	// DrainTimeout is how long it then waits for the requests in flight.
	DrainTimeout time.Duration

	// Log is slog's default if nil.
	Log *slog.Logger
	// Metrics is for sharing them with the database and the service, which exist before the server. It may be nil.
	Metrics *metrics.Metrics
}

// SignIn is how the tokens of an OpenID Connect provider are accepted. With no issuer, none is.
type SignIn struct {
	oidc.Config
	// CreateUsers makes a user at their first sign-in.
	CreateUsers bool
	// GroupPrefix narrows the groups that the groups claim manages.
	GroupPrefix string
}

// Limits bound what one caller can take from the others.
type Limits struct {
	Query guard.Limits
	// BodyBytes is the size of a request or a WebSocket message.
	BodyBytes int
	// FileBodyBytes is the size of a request from a caller who may apply files.
	FileBodyBytes int
	// Fields is how many fields an answer may really have. AnonymousFields is the same for a caller with no token.
	Fields, AnonymousFields int
	// Subscriptions is how many a caller may have open, and how many operations one WebSocket may.
	Subscriptions int
	// AnonymousRate and FailedSignInRate are for each address, a second. 0 is no limit.
	AnonymousRate, FailedSignInRate int

	// RequestTimeout is the time to receive a request, and again to run it.
	RequestTimeout time.Duration
	// FileTimeout takes its place for a request that applies a file.
	FileTimeout time.Duration
	// WriteTimeout is how long a client may take to accept an answer or an event.
	WriteTimeout time.Duration
}

// DefaultConfig is closed to other sites and to identity providers, with limits well above what real clients need.
func DefaultConfig() Config {
	return Config{
		SignIn: SignIn{Config: oidc.Config{UsernameClaim: "preferred_username", KeyLifetime: 5 * time.Minute}},
		Limits: Limits{
			Query:            guard.DefaultLimits(),
			BodyBytes:        2 << 20,
			FileBodyBytes:    limit.File * 5 / 2, // JSON doubles each quote and line break.
			Fields:           1_000_000,
			AnonymousFields:  100_000,
			Subscriptions:    100,
			AnonymousRate:    200,
			FailedSignInRate: 20,
			RequestTimeout:   time.Minute,
			FileTimeout:      10 * time.Minute,
			WriteTimeout:     time.Minute,
		},
		DrainTimeout: 25 * time.Second,
	}
}
