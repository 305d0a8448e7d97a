package answers_test

import "testing"

// A level's content is written by gqlgen, and that of effective permissions by hand.
func TestEffectiveContentAnswersAnySelectionAsALevelsDoes(t *testing.T) {
	t.Parallel()
	s := start(t, `
version: 1
users: [{username: guest}]
levels: [{name: Mixed, content: {DOCUMENT: [VIEW, RATE], POLL: CREATE}}]
spaces: [{path: /, overrides: [{user: guest, level: Mixed}]}]`)
	const selection = `{ permissions content {
		__typename kind: contentType level ... on ContentPermissions { permissions again: permissions level }
		contentType @skip(if: true) } none: content { level @include(if: false) } }`
	byHand := s.Admin().Must(`{ it: space(id: "/") { it: effectivePermissions(user: "guest") `+selection+` } }`, nil)
	generated := s.Admin().Must(`{ it: permissionLevel(id: "Mixed") `+selection+` }`, nil)
	equal(t, "the answer", byHand, `{"it":`+generated+`}`)
}
