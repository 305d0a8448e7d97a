version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - gosec
    - intrange
    - nilnesserr
    - noctx
    - nolintlint
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    # Imports run cmd -> server -> resolvers -> graph -> community -> db -> access, and never up.
    depguard:
      rules:
        access:
          files: ["${config-path}/access/**", "!$test"]
          deny:
            - pkg: github.com/spacekeeper/spacekeeper/db
            - pkg: github.com/spacekeeper/spacekeeper/community
            - pkg: github.com/spacekeeper/spacekeeper/graph
            - pkg: github.com/spacekeeper/spacekeeper/resolvers
            - pkg: github.com/spacekeeper/spacekeeper/server
        db:
          files: ["${config-path}/db/**", "!$test"]
          deny:
            - pkg: github.com/spacekeeper/spacekeeper/community
            - pkg: github.com/spacekeeper/spacekeeper/graph
            - pkg: github.com/spacekeeper/spacekeeper/resolvers
            - pkg: github.com/spacekeeper/spacekeeper/server
        community:
          files: ["${config-path}/community/**", "!$test"]
          deny:
            - pkg: github.com/spacekeeper/spacekeeper/graph
            - pkg: github.com/spacekeeper/spacekeeper/resolvers
            - pkg: github.com/spacekeeper/spacekeeper/server
        graph:
          files: ["${config-path}/graph/**", "!$test"]
          deny:
            - pkg: github.com/spacekeeper/spacekeeper/resolvers
            - pkg: github.com/spacekeeper/spacekeeper/server
        resolvers:
          files: ["${config-path}/resolvers/**", "!$test"]
          deny:
            - pkg: github.com/spacekeeper/spacekeeper/server
    gosec:
      excludes:
        - G104 # errcheck's job.
        - G115 # Every count that becomes a GraphQL Int is such a conversion.
        - G304 # The commands open the files that their user names.
        - G404 # Seeded tests and benchmarks, and jitter. Secrets come from crypto/rand.
        - G703 # The same as G304.
    nolintlint:
      require-specific: true
      allow-unused: true
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go
        linters: [gosec, noctx, bodyclose]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/spacekeeper/spacekeeper]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
