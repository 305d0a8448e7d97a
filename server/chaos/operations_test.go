package chaos

const forum = `
version: 1
users: [{username: author}, {username: visitor}]
spaces: [{path: /forum, moderation: [DISCUSSION], grants: [{group: registered, level: Discuss}]}]
`

type (
	issued struct {
		CreateToken struct {
			Secret string
			Token  struct{ ID string }
		}
	}
	request   struct{ ID, Status string }
	moderated struct{ Result struct{ Request request } }
	statuses  struct{ ContentStatuses []struct{ Request request } }
	// ignored is the data of an operation that only has to succeed.
	ignored struct{}
)

var whoAmI = newOperation(`{ viewer { username } }`)

func createToken(user string) operation {
	return newOperation(`mutation { createToken(input: {user: %q, name: "test"}) { secret token { id } } }`, user)
}

func revokeToken(id string) operation {
	return newOperation(`mutation { revokeToken(input: {id: %q}) { deletedId } }`, id)
}

func submit(content string) operation {
	return newOperation(`mutation { result: submitContent(input: {space: "/forum", contentType: DISCUSSION, contentId: %q, body: "text"}) {
		request { id status } } }`, content)
}

// decide gives a request its final status.
func decide(r request) operation {
	field := map[string]string{"APPROVED": "approveRequest", "REJECTED": "rejectRequest"}[r.Status]
	return newOperation(`mutation { %s(input: {id: %q, version: 1}) { request { id } } }`, field, r.ID)
}

func statusOf(content string) operation {
	return newOperation(`{ contentStatuses(space: "/forum", contentIds: [%q]) { request { id status } } }`, content)
}
