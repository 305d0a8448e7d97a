package answers_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// Each server is asked in full before the other changes things, so whatever it has cached is then out of date.
func TestEveryWayOfAskingAgreesWithTheNaiveEvaluator(t *testing.T) {
	eachSeed(t, 3, func(t *testing.T, seed uint64) {
		warm := servertest.Start(t, servertest.Options{})
		tiny := servertest.Start(t, servertest.Options{DatabaseURL: warm.DatabaseURL, CacheSize: 2})
		dice := communitytest.NewDice(seed)
		agree := func(s *servertest.Server, now *state) { interview{t, s.Admin(), picker{dice, now}}.all() }

		loaded := load(t, warm, seed)
		agree(warm, loaded)
		agree(tiny, loaded)
		mutations := only(shuffled(dice), func(name string) bool { return name != "applyCommunity" })
		agree(tiny, changeAtRandom(t, warm, dice, mutations[:8]))
		agree(warm, changeAtRandom(t, tiny, dice, mutations[8:16]))
		agree(warm, changeAtRandom(t, tiny, dice, mutations[16:]))
		agree(warm, load(t, tiny, seed+100))
	})
}

// interview compares one server's answers with the naive evaluator's.
type interview struct {
	t      *testing.T
	client servertest.Client
	picker
}

func (i interview) all() {
	i.effectivePermissions()
	i.checks()
	for _, right := range append(i.someRights(4), access.Right{Permission: access.FullControl}, access.Right{Permission: access.Moderate}) {
		i.wholeLists(right)
	}
	i.pagedLists()
}

func (i interview) someRights(count int) []access.Right {
	return each(i.Perm(len(access.Rights))[:count], func(at int) access.Right { return access.Rights[at] })
}

func (i interview) effectivePermissions() {
	type answer struct {
		Path string
		Held struct {
			Permissions []access.Permission
			Content     []struct {
				ContentType access.ContentType
				Permissions []access.Permission
			}
			Can     bool
			Explain explanation
		}
	}
	const query = `query($user: ID!, $permission: Permission!, $contentType: ContentType) { it: spaces { it: nodes {
		path held: effectivePermissions(user: $user) {
			permissions content { contentType permissions } can(permission: $permission, contentType: $contentType)
			explain(permission: $permission, contentType: $contentType) { allowed reasons { allows } } } } } }`
	for _, user := range i.everybody() {
		right := pick(i.picker, access.Rights)
		answers := ask[[]answer](i.t, i.client, query, with(rightVars(right), vars{"user": user.Name}))
		same(i.t, "the spaces", each(answers, func(a answer) string { return a.Path }), each(i.spaces, nameOf))
		for _, a := range answers {
			what, want := user.Name+" in "+a.Path, i.held(user.Name, a.Path)
			got := access.Everywhere(a.Held.Permissions...) & access.Everywhere(access.Options...)
			for _, content := range a.Held.Content {
				got |= access.On(content.ContentType, content.Permissions...)
			}
			same(i.t, what, got.Rights(), want.Rights())
			same(i.t, what, a.Held.Permissions, want.Permissions())
			equal(i.t, fmt.Sprint(what, " can ", right), a.Held.Can, want.Has(right))
			a.Held.Explain.answers(i.t, fmt.Sprint(what, ", ", right), want.Has(right))
		}
	}
}

// checks asks checkMany about the whole matrix, and check about a sample of it.
func (i interview) checks() {
	type question struct {
		input vars
		want  bool
	}
	var questions []question
	for _, user := range i.everybody() {
		for _, space := range i.spaces {
			held := i.held(user.Name, space.Name)
			for _, right := range append(slices.Clone(access.Rights), access.Right{Permission: access.Vote, ContentType: access.Video}) {
				input := vars{"user": pick(i.picker, []string{user.ID, user.Name}), "space": pick(i.picker, []string{space.ID, space.Name})}
				questions = append(questions, question{with(input, rightVars(right)), held.Has(right)})
			}
		}
	}
	type result struct {
		Allowed bool
		Error   *struct{}
	}
	for batch := range slices.Chunk(questions, limit.Batch) {
		results := ask[[]result](i.t, i.client, `query($q: [CheckInput!]!) { it: checkMany(questions: $q) { allowed error { code } } }`,
			vars{"q": each(batch, func(q question) vars { return q.input })})
		for at, q := range batch {
			equal(i.t, fmt.Sprint("checkMany of ", q.input), results[at], result{Allowed: q.want})
		}
	}
	for range 30 {
		q := pick(i.picker, questions)
		equal(i.t, fmt.Sprint("check of ", q.input), ask[bool](i.t, i.client, `query($user: ID!, $space: ID!, $permission: Permission!, $contentType: ContentType) {
			it: check(user: $user, space: $space, permission: $permission, contentType: $contentType) }`, q.input), q.want)
	}
}

func (i interview) checkSpaces(user string, right access.Right, got connection[object]) {
	want := only(i.spaces, func(space object) bool { return i.held(user, space.Name).Has(right) })
	same(i.t, fmt.Sprint("the spaces of ", user, " for ", right), got.Nodes, want)
	equal(i.t, "their count", got.TotalCount, len(want))
}

func (i interview) checkUsers(space string, right access.Right, got connection[object]) {
	want := only(i.users, func(user object) bool { return i.held(user.Name, space).Has(right) })
	same(i.t, fmt.Sprint("the users of ", space, " for ", right), got.Nodes, want)
	equal(i.t, "their count", got.TotalCount, len(want))
	equal(i.t, "includesAnonymous in "+space, got.IncludesAnonymous, i.held(visitor.Name, space).Has(right))
}

const (
	listVariables = `$permission: Permission!, $contentType: ContentType, $first: Int, $after: String`
	listArguments = `(permission: $permission, contentType: $contentType, first: $first, after: $after)`
	spacesOfUser  = `spaces` + listArguments + `{ nodes { id name: path }` + paging + `}`
	usersOfSpace  = `users` + listArguments + `{ nodes { id name: username } includesAnonymous` + paging + `}`
)

func (i interview) wholeLists(right access.Right) {
	type owner struct {
		Name string
		List connection[object]
	}
	data := ask[struct{ Users, Spaces connection[owner] }](i.t, i.client, `query(`+listVariables+`) {
		users { nodes { name: username list: `+spacesOfUser+` } } spaces { nodes { name: path list: `+usersOfSpace+` } } }`, rightVars(right))
	equal(i.t, "how many lists", len(data.Users.Nodes)+len(data.Spaces.Nodes), len(i.users)+len(i.spaces))
	for _, user := range data.Users.Nodes {
		i.checkSpaces(user.Name, right, user.List)
	}
	for _, space := range data.Spaces.Nodes {
		i.checkUsers(space.Name, right, space.List)
	}
}

func (i interview) pagedLists() {
	pages := func(root, list, id string, right access.Right) connection[object] {
		return allPages[object](i.t, i.client, `query($id: ID!, `+listVariables+`) { it: `+root+`(id: $id) { it: `+list+` } }`, with(rightVars(right), vars{"id": id}), 2)
	}
	for _, user := range i.everybody() {
		right := pick(i.picker, access.Rights)
		if user == visitor {
			right = access.Right{Permission: access.View, ContentType: access.Document}
		}
		i.checkSpaces(user.Name, right, pages("user", spacesOfUser, user.Name, right))
	}
	for _, space := range i.spaces {
		right := pick(i.picker, access.Rights)
		i.checkUsers(space.Name, right, pages("space", usersOfSpace, space.Name, right))
	}
}
