VERSION ?= $(shell git describe --tags --always --dirty)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
LINTER_VERSION := v2.15.0
LINTER := .tools/golangci-lint-$(LINTER_VERSION)/golangci-lint
MODULES = $(dir $(shell find . -name go.mod -not -path './.*' -not -path '*/node_modules/*'))

# Where the postgres target puts its copy.
export PATH := $(PATH):$(CURDIR)/.tools/postgres/bin

# in-modules runs a command in each Go module, and stops at the first failure.
in-modules = for module in $(MODULES); do (cd $$module && $(1)) || exit; done

.PHONY: help build demo test chaos bench generate lint fresh browser-test dist install-test postgres

help: ## List the targets.
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s%s\n", $$1, $$2 }' Makefile

build: ## Build bin/spacekeeper.
	go build -o bin/spacekeeper ./cmd/spacekeeper

demo: build postgres ## Serve the example community, and print a link to it.
	bin/spacekeeper serve --demo --data-dir .data/demo

test: postgres ## Run the Go tests, with TESTFLAGS such as -race.
	$(call in-modules,go test $(TESTFLAGS) ./...)

bench: build postgres ## Measure against the targets, with BENCHFLAGS such as -help.
	go build -o bin/bench ./server/bench
	$(if $(findstring -peer,$(BENCHFLAGS)),go build -C server/bench/spicedb -o "$(CURDIR)/bin/bench-spicedb")
	@bin/bench $(BENCHFLAGS)

chaos: postgres ## Load two servers while they and PostgreSQL fail, with SEED and ROUNDS.
	go test ./server/chaos -run TestChaos -count 1 -timeout 20m -v -args -seed $(or $(SEED),1) -rounds $(or $(ROUNDS),4)

generate: ## Rewrite graph/ from schema.graphqls.
	go tool gqlgen generate

lint: $(LINTER) ## Build, vet and lint all Go code.
	$(call in-modules,go build -o /dev/null ./... && go vet ./...)
	$(call in-modules,"$(CURDIR)/$(LINTER)" run --config "$(CURDIR)/.golangci.yml")

fresh: ## Fail if a go.mod is untidy or graph/ is out of date.
	$(call in-modules,go mod tidy -diff)
	rm -rf .tools/graph && mkdir -p .tools && cp -R graph .tools/graph
	$(MAKE) generate
	@diff -rq .tools/graph graph || { echo "graph/ was out of date: commit what make generate wrote." >&2; exit 1; }

browser-test: build postgres $(addsuffix /node_modules,.ci/browser docs/examples) ## Try GraphiQL, the example page and npm's clients.
	cd docs/examples && npm run --silent build
	cd .ci/browser && node --test --test-reporter=spec --test-timeout=300000 *.test.js

dist: ## Build release archives for PLATFORMS in dist/.
	.ci/dist $(VERSION) $(PLATFORMS)

install-test: postgres ## Run the demo from an archive, from go install and from a fresh clone.
	.ci/install-test

postgres: ## Bring a PostgreSQL from npm, unless one is installed.
	@.ci/postgres/ensure

%/node_modules: %/package-lock.json
	cd $* && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

$(LINTER):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
