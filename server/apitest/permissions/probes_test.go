package permissions_test

// callers are the columns of the table. The last two send Act-As.
var callers = []struct{ user, actsAs string }{
	{user: "anonymous"},
	{user: "outsider"},  // holds nothing in /team
	{user: "member"},    // holds Create there; the User fields are tried on this user, who also wrote the request
	{user: "moderator"}, // holds Moderate there
	{user: "owner"},     // holds Full control there
	{user: "inspector"},
	{user: "directory"},
	{user: "delegate"},
	{user: "admin"},
	{user: "delegate", actsAs: "member"},
	{user: "admin", actsAs: "owner"},
}

// A row says what each caller gets: Y the answer or the change, - nothing and no error, and otherwise the first letter
// of the error's code. The gaps set apart the callers with no role, with one, and with Act-As.
const (
	signedIn       = "UYYYY YYYY YY"
	signedInOrNull = "-YYYY YYYY YY"
	seesSpace      = "--YYY Y--Y YY"
	readsRules     = "--FFY Y--Y FY"
	readsSomeRules = "-FFFY YFFY FY"
	reviews        = "UFFFY YFFY FY"
	readsAll       = "----- Y--Y --"
	private        = "-FYFF YYYY YF"
	hasRole        = "-FFFF YYYY FF"
	managesSpace   = "UNFFY FNNY FY"
	managesByFile  = "UFFFY FBFY FY"
	keepsDirectory = "UFFFF FYFY FF"
	adminOnly      = "UFFFF FFFY FF"
	decides        = "UNFYF FNNY FF"
	withdraws      = "UNYFF FNNF YF"
)

const probed = `
users:
  - {username: outsider}
  - {username: member, email: member@example.com}
  - {username: moderator}
  - {username: owner}
  - {username: inspector, roles: [INSPECTOR]}
  - {username: directory, roles: [DIRECTORY]}
  - {username: delegate, roles: [DELEGATE]}
  - {username: spare}
  - {username: leaver}
groups:
  - {name: company, groups: [staff]}
  - {name: staff, users: [member], groups: [interns]}
  - {name: interns}
  - {name: moderators, users: [moderator]}
  - {name: owners, users: [owner]}
levels:
  - {name: Editor, options: [MODERATE]}
spaces:
  - {path: /lobby, moderation: [DOCUMENT], grants: [{group: registered, level: Create}]}
  - path: /team
    moderation: [DOCUMENT]
    grants: [{group: staff, level: Create}, {group: moderators, level: Editor}, {group: owners, level: Administer}]
    overrides: [{user: spare, level: No Access}]
  - {path: /team/docs, overrides: [{user: member, level: View}, {user: spare, level: Editor}]}
  - {path: /team/desk, inherits: false, grants: [{group: staff, level: Create}], overrides: [{user: leaver, level: Editor}]}`

// probe is one use of a field. In its arguments, a word such as @request stands for an id that the fixture has made.
type probe struct {
	field, arguments, row string
	// shows is what an answer must have in it to count as one, where being there is not enough.
	shows string
}

// holders says how to reach an object of each type that different callers see different parts of.
var holders = map[string]string{
	"User":            `user(id: "member")`,
	"Group":           `group(id: "staff")`,
	"PermissionLevel": `permissionLevel(id: "Editor")`,
	"Space":           `space(id: "/team")`,
}

const viewPoll = `permission: VIEW, contentType: POLL`

var readProbes = []probe{
	{"Query.viewer", ``, signedInOrNull, ""},
	{"Query.revision", ``, signedIn, ""},
	{"Query.user", `id: "member"`, signedInOrNull, ""},
	{"Query.users", ``, signedIn, ""},
	{"Query.group", `id: "staff"`, signedInOrNull, ""},
	{"Query.groups", ``, signedIn, ""},
	{"Query.permissionLevel", `id: "Editor"`, signedInOrNull, ""},
	{"Query.permissionLevels", ``, signedIn, ""},
	{"Query.space", `id: "/team"`, seesSpace, ""},
	{"Query.spaces", `search: "team"`, seesSpace, ""},
	{"Query.spaces", `within: "/team"`, "NNYYY YNNY YY", ""},
	{"Query.check", `user: "member", space: "/team", ` + viewPoll, "--YFY Y--Y YY", "true"},
	{"Query.check", `user: "member", space: "/lobby", ` + viewPoll, "-FYFF YFFY YF", "true"},
	{"Query.checkMany", `questions: [{user: "member", space: "/team", ` + viewPoll + `}]`, "--YFY Y--Y YY", "true"},
	{"Query.findings", ``, reviews, ""},
	{"Query.findings", ``, "UFFF- YFFY F-", "/lobby"},
	{"Query.auditLog", ``, reviews, ""},
	{"Query.auditLog", ``, "UFFF- YFFY F-", "member@example.com"},
	{"Query.exportCommunity", ``, "UFFFF YFFY FF", ""},
	{"Query.exportCommunity", `within: "/team"`, "NNFFY YNNY FY", ""},
	{"Query.moderationRequest", `id: "@request"`, seesSpace, ""},
	{"Query.moderationRequests", ``, seesSpace, "team-post"},
	{"Query.contentStatuses", `space: "/team", contentIds: ["team-post"]`, "UNYYY YNNY YY", "PENDING"},
	{"Query.moderationEvents", ``, "U-YYY Y--Y YY", "team-post"},

	{"Query.node", `id: "@user"`, signedInOrNull, `"User"`},
	{"Query.node", `id: "@group"`, signedInOrNull, `"Group"`},
	{"Query.node", `id: "@level"`, signedInOrNull, `"PermissionLevel"`},
	{"Query.node", `id: "@space"`, seesSpace, `"Space"`},
	{"Query.node", `id: "@grant"`, "----Y Y--Y -Y", `"Grant"`},
	{"Query.node", `id: "@override"`, "----Y Y--Y -Y", `"Override"`},
	{"Query.node", `id: "@token"`, "--Y-- Y--Y --", `"Token"`},
	{"Query.node", `id: "@request"`, seesSpace, `"ModerationRequest"`},
	{"Query.node", `id: "@teamEntry"`, "----Y Y--Y -Y", `"AuditEntry"`},
	{"Query.node", `id: "@memberEntry"`, readsAll, `"AuditEntry"`},

	// Every signed-in caller has something in the feed, so the first event tells what they see.
	{"Subscription.moderationEvents", `after: "@firstEvent"`, "U-YYY Y--Y YY", "team-post"},
	{"Subscription.auditLog", `after: "@firstEntry"`, reviews, ""},
	{"Subscription.auditLog", `after: "@firstEntry"`, "UFFF- YFFY F-", "USER_CREATED"},

	{"User.id", ``, signedInOrNull, ""},
	{"User.username", ``, signedInOrNull, ""},
	{"User.name", ``, signedInOrNull, ""},
	{"User.email", ``, private, ""},
	{"User.disabled", ``, private, ""},
	{"User.roles", ``, private, "[]"},
	{"User.identities", ``, private, ""},
	{"User.groups", ``, private, ""},
	{"User.groups", `nested: true`, private, "company"},
	{"User.tokens", ``, "-FYFF YFFY FF", ""},
	{"User.overrides", ``, readsSomeRules, ""},
	{"User.spaces", viewPoll, "-FYFY YFFY YY", "/team"},
	{"User.spaces", viewPoll, "-FYF- YFFY Y-", "/lobby"},

	{"Group.id", ``, signedInOrNull, ""},
	{"Group.name", ``, signedInOrNull, ""},
	{"Group.description", ``, signedInOrNull, ""},
	{"Group.builtIn", ``, signedInOrNull, ""},
	{"Group.users", ``, hasRole, ""},
	{"Group.groups", ``, hasRole, ""},
	{"Group.memberOf", ``, hasRole, ""},
	{"Group.grants", ``, readsSomeRules, ""},

	{"PermissionLevel.id", ``, signedInOrNull, ""},
	{"PermissionLevel.name", ``, signedInOrNull, ""},
	{"PermissionLevel.description", ``, signedInOrNull, ""},
	{"PermissionLevel.standard", ``, signedInOrNull, ""},
	{"PermissionLevel.category", ``, signedInOrNull, ""},
	{"PermissionLevel.permissions", ``, signedInOrNull, ""},
	{"PermissionLevel.content", ``, signedInOrNull, ""},
	{"PermissionLevel.capabilities", ``, signedInOrNull, ""},
	{"PermissionLevel.grants", ``, readsSomeRules, ""},
	{"PermissionLevel.overrides", ``, readsSomeRules, ""},

	{"Space.id", ``, seesSpace, ""},
	{"Space.path", ``, seesSpace, ""},
	{"Space.name", ``, seesSpace, ""},
	{"Space.description", ``, seesSpace, ""},
	{"Space.inherits", ``, seesSpace, ""},
	{"Space.parent", ``, readsAll, ""},
	{"Space.chain", ``, seesSpace, ""},
	{"Space.chain", ``, readsAll, `"/"`},
	{"Space.children", ``, seesSpace, ""},
	{"Space.children", ``, "--Y-Y Y--Y YY", "/team/desk"},
	{"Space.inheritors", ``, seesSpace, ""},
	{"Space.grants", ``, readsRules, ""},
	{"Space.overrides", ``, readsRules, ""},
	{"Space.effectivePermissions", `user: "member"`, "--YFY Y--Y YY", ""},
	{"Space.effectivePermissions", `user: "member"`, "--YF- Y--Y Y-", `"via":[`},
	{"Space.effectivePermissions", `user: "anonymous"`, readsRules, ""},
	{"Space.viewerPermissions", ``, seesSpace, ""},
	{"Space.users", viewPoll, readsRules, ""},
	{"Space.moderation", ``, readsRules, ""},
	{"Space.moderationRoute", ``, readsRules, ""},
	{"Space.pendingCount", ``, seesSpace, "1"},
}

const decision = `id: "@request", version: 1`

// changeProbes give what is inside the input.
var changeProbes = []probe{
	{"Mutation.createUser", `username: "new"`, keepsDirectory, ""},
	{"Mutation.createUser", `username: "new", roles: [INSPECTOR]`, adminOnly, ""},
	{"Mutation.updateUser", `user: "member", name: "New"`, keepsDirectory, ""},
	{"Mutation.updateUser", `user: "directory", name: "New"`, adminOnly, ""},
	{"Mutation.setUserRoles", `user: "member", roles: [ADMIN]`, adminOnly, ""},
	{"Mutation.deleteUser", `user: "member"`, keepsDirectory, ""},
	{"Mutation.deleteUser", `user: "inspector"`, adminOnly, ""},
	{"Mutation.linkIdentity", `user: "member", issuer: "https://id.example.com", subject: "2"`, adminOnly, ""},
	{"Mutation.unlinkIdentity", `user: "member", issuer: "https://id.example.com"`, adminOnly, ""},
	{"Mutation.createToken", `name: "mine"`, "UYYYY YYYY FF", ""},
	{"Mutation.createToken", `user: "member", name: "theirs"`, "UFYFF FFFY FF", ""},
	{"Mutation.revokeToken", `id: "@token"`, "UNYNN FNNY FF", ""},

	{"Mutation.createGroup", `name: "new"`, keepsDirectory, ""},
	{"Mutation.updateGroup", `group: "staff", name: "new"`, keepsDirectory, ""},
	{"Mutation.deleteGroup", `group: "staff"`, keepsDirectory, ""},
	{"Mutation.addMembers", `group: "owners", users: ["member"]`, keepsDirectory, ""},
	{"Mutation.removeMembers", `group: "staff", users: ["member"]`, keepsDirectory, ""},

	{"Mutation.createPermissionLevel", `name: "New", options: [CREATE_PROJECT]`, adminOnly, ""},
	{"Mutation.updatePermissionLevel", `level: "Editor", options: [FULL_CONTROL]`, adminOnly, ""},
	{"Mutation.deletePermissionLevel", `level: "Editor", replacement: "View"`, adminOnly, ""},

	{"Mutation.createSpace", `path: "/team/new"`, managesSpace, ""},
	{"Mutation.updateSpace", `space: "/team", name: "New"`, managesSpace, ""},
	{"Mutation.moveSpace", `space: "/team/docs", parent: "/team/desk"`, managesSpace, ""},
	{"Mutation.moveSpace", `space: "/team/docs", parent: "/lobby"`, "UNFFF FNNY FF", ""},
	{"Mutation.moveSpace", `space: "/lobby", parent: "/team"`, adminOnly, ""},
	{"Mutation.moveSpace", `space: "/team", slug: "new"`, "UNFFF FNNY FF", ""},
	{"Mutation.deleteSpace", `space: "/team", includeSubspaces: true, withdrawPending: true`, managesSpace, ""},
	{"Mutation.stopInheriting", `space: "/team"`, managesSpace, ""},
	{"Mutation.resumeInheriting", `space: "/team/desk"`, "UNFNY FNNY FY", ""},
	{"Mutation.setGrant", `space: "/team", group: "staff", level: "Administer"`, managesSpace, ""},
	{"Mutation.setGrant", `space: "/lobby", group: "owners", level: "Administer"`, adminOnly, ""},
	{"Mutation.removeGrant", `space: "/team", group: "staff"`, managesSpace, ""},
	{"Mutation.setOverride", `space: "/team", user: "member", level: "Administer"`, managesSpace, ""},
	{"Mutation.removeOverride", `space: "/team", user: "spare"`, managesSpace, ""},
	{"Mutation.setModeration", `space: "/team", contentTypes: [POLL]`, managesSpace, ""},

	{"Mutation.applyCommunity", `document: "{version: 1, users: [{username: new}]}"`, keepsDirectory, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, users: [{username: member, roles: [ADMIN]}]}"`, adminOnly, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, users: [{username: inspector}]}"`, adminOnly, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, groups: [{name: owners, users: [owner, member]}]}"`, keepsDirectory, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, levels: [{name: Editor, options: [FULL_CONTROL]}]}"`, adminOnly, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, spaces: [{path: /lobby/new}]}"`, adminOnly, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, spaces: [{path: /lobby}]}"`, adminOnly, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, spaces: [{path: /team/new}]}"`, managesByFile, ""},
	{"Mutation.applyCommunity", `document: "{version: 1, spaces: [{path: /team}]}"`, managesByFile, ""},
	{"Mutation.importCsv", `files: [{name: "f.csv", text: "space,group,level\n/team,staff,View"}]`, managesByFile, ""},
	{"Mutation.importCsv", `files: [{name: "f.csv", text: "group,username\nowners,member"}]`, keepsDirectory, ""},
	{"Mutation.importCsv", `files: [{name: "f.csv", text: "username,roles\nmember,ADMIN"}]`, adminOnly, ""},
	{"Mutation.importCsv", `files: [{name: "f.csv", text: "space,group,level\n/lobby,owners,Administer"}]`, adminOnly, ""},

	{"Mutation.submitContent", `space: "/team", contentType: DOCUMENT, contentId: "new"`, "UNYYY FNNY YY", `"published"`},
	{"Mutation.approveRequest", decision, decides, ""},
	{"Mutation.rejectRequest", decision, decides, ""},
	{"Mutation.approveRequests", `requests: [{` + decision + `}]`, decides, ""},
	{"Mutation.rejectRequests", `requests: [{` + decision + `}]`, decides, ""},
	{"Mutation.withdrawRequest", `id: "@request"`, withdraws, ""},
	{"Mutation.withdrawRequests", `ids: ["@request"]`, withdraws, ""},
	{"Mutation.rerouteRequest", `id: "@request"`, managesSpace, ""},
	{"Mutation.rerouteOrphans", `space: "/team", includeSubspaces: true`, managesSpace, ""},
}
