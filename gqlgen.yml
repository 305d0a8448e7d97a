# There is no resolver section: the resolvers are written by hand, one file for each noun.
schema: [schema.graphqls]
exec:
  filename: graph/generated.go
  package: graph
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true

# Types that have the same name in the schema and in this package need no entry below.
autobind: [github.com/spacekeeper/spacekeeper/community]

models:
  ID:
    model:
      - github.com/spacekeeper/spacekeeper/graph/scalar.Ref
      - github.com/spacekeeper/spacekeeper/graph/scalar.UserID
      - github.com/spacekeeper/spacekeeper/graph/scalar.GroupID
      - github.com/spacekeeper/spacekeeper/graph/scalar.LevelID
      - github.com/spacekeeper/spacekeeper/graph/scalar.SpaceID
      - github.com/spacekeeper/spacekeeper/graph/scalar.GrantID
      - github.com/spacekeeper/spacekeeper/graph/scalar.OverrideID
      - github.com/spacekeeper/spacekeeper/graph/scalar.TokenID
      - github.com/spacekeeper/spacekeeper/graph/scalar.RequestID
      - github.com/spacekeeper/spacekeeper/graph/scalar.AuditID
  String:
    model:
      - github.com/99designs/gqlgen/graphql.String
      - github.com/spacekeeper/spacekeeper/graph/scalar.Path
  Int:
    model:
      - github.com/spacekeeper/spacekeeper/graph/scalar.Int32
      - github.com/spacekeeper/spacekeeper/graph/scalar.Int
  JSON: {model: github.com/spacekeeper/spacekeeper/graph/scalar.Object}
  Time: {model: github.com/spacekeeper/spacekeeper/graph/scalar.Time}
  Revision: {model: github.com/spacekeeper/spacekeeper/graph/scalar.Revision}
  ContentType: {model: github.com/spacekeeper/spacekeeper/graph/scalar.ContentType}
  Permission: {model: github.com/spacekeeper/spacekeeper/graph/scalar.Permission}
  ContentLevel: {model: github.com/spacekeeper/spacekeeper/graph/scalar.ContentLevel}
  Role: {model: github.com/spacekeeper/spacekeeper/graph/scalar.Role}
  FindingKind: {model: github.com/spacekeeper/spacekeeper/graph/scalar.FindingKind}
  ChangeKind: {model: github.com/spacekeeper/spacekeeper/graph/scalar.ChangeKind}
  InitialRules: {model: github.com/spacekeeper/spacekeeper/graph/scalar.InitialRules}
  ModerationStatus: {model: github.com/spacekeeper/spacekeeper/graph/scalar.ModerationStatus}
  SubmissionKind: {model: github.com/spacekeeper/spacekeeper/graph/scalar.SubmissionKind}

  ErrorCode: {model: github.com/spacekeeper/spacekeeper/access/fault.Code}
  LevelCategory: {model: github.com/spacekeeper/spacekeeper/access.Category}
  Capability: {model: github.com/spacekeeper/spacekeeper/access.Capability}
  ReasonKind: {model: github.com/spacekeeper/spacekeeper/access.ReasonKind}
  WarningKind: {model: github.com/spacekeeper/spacekeeper/access.WarningKind}
  ModerationQueue: {model: github.com/spacekeeper/spacekeeper/access.Queue}
  ModerationEventKind: {model: github.com/spacekeeper/spacekeeper/db.EventKind}
  ContentPermissions: {model: github.com/spacekeeper/spacekeeper/access.ContentPermissions}
  EffectivePermissions: {model: github.com/spacekeeper/spacekeeper/graph/output.EffectivePermissions}
  PermissionLevel: {model: github.com/spacekeeper/spacekeeper/access.Level}
  Token: {model: github.com/spacekeeper/spacekeeper/access.Token}
  Identity: {model: github.com/spacekeeper/spacekeeper/access.Identity}
  Warning: {model: github.com/spacekeeper/spacekeeper/access.Warning}
  Actor: {model: github.com/spacekeeper/spacekeeper/db.Actor}
  AuditEntry: {model: github.com/spacekeeper/spacekeeper/db.AuditEntry}
  ModerationRequest: {model: github.com/spacekeeper/spacekeeper/db.Request}
  ContentVersion: {model: github.com/spacekeeper/spacekeeper/db.Version}
  ModerationEvent: {model: github.com/spacekeeper/spacekeeper/db.Event}
  WithdrawRequestInput: {model: github.com/spacekeeper/spacekeeper/community.RequestInput}
  RerouteRequestInput: {model: github.com/spacekeeper/spacekeeper/community.RequestInput}

  # A field that needs a right, or has the name of a Go field of another type, gets a resolver.
  User:
    model: github.com/spacekeeper/spacekeeper/access.User
    fields:
      email: {resolver: true}
      disabled: {resolver: true}
      roles: {resolver: true}
      identities: {resolver: true}
      groups: {resolver: true}
      tokens: {resolver: true}
  Group:
    model: github.com/spacekeeper/spacekeeper/access.Group
    fields:
      groups: {resolver: true}
  Space:
    model: github.com/spacekeeper/spacekeeper/community.Space
    fields:
      grants: {resolver: true}
      overrides: {resolver: true}
  AccessChange:
    model: github.com/spacekeeper/spacekeeper/access.AccessChange
    fields:
      gained: {resolver: true}
      lost: {resolver: true}
