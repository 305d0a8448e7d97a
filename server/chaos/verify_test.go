package chaos

import (
	"slices"
	"strconv"
)

// verify compares the clients' record with what the database has in the end. The writers must have ended.
func (r *run) verify() (feedItems int) {
	t := r.t
	final := map[feed][]item{}
	for _, f := range feeds {
		final[f] = f.rest(t, r.servers[0].Load(), nil)
		feedItems += len(final[f])
	}
	for _, f := range r.record.followers {
		f.await(t, final[f.feed])
	}
	for _, b := range r.record.books {
		r.verifyBook(b, final[auditLog])
	}
	r.verifyRevocations(final[auditLog])
	r.verifyDecisions(final[moderationEvents])
	return feedItems
}

// verifyBook wants every generation in the log, once, whole and in order.
func (r *run) verifyBook(b *book, log []item) {
	t, last := r.t, len(b.revisions)-1
	for i := range r.servers {
		check(t, b.judge(must[survey](t, r.servers[i].Load(), b.survey()), last, last))
	}
	sizes := map[string]int{}
	for _, entry := range log {
		sizes[entry.Revision]++
	}
	logged := 0
	for _, entry := range log {
		if entry.Kind != "GROUP_UPDATED" || entry.Subject != string(b.ledger) {
			continue
		}
		if logged++; entry.After.Description != strconv.Itoa(logged) {
			t.Fatalf("lost or repeated: the log has generation %s of %s in the place of %d", entry.After.Description, b.ledger, logged)
		}
		if size := sizes[entry.Revision]; size != entriesPerChange {
			t.Fatalf("half applied: generation %d of %s has %d audit entries, and not %d", logged, b.ledger, size, entriesPerChange)
		}
	}
	if logged != last {
		t.Fatalf("lost: the log has %d changes of %s, and %d were acknowledged", logged, b.ledger, last)
	}
	for generation, revision := range b.revisions {
		if sizes[revision] == 0 {
			t.Fatalf("lost: generation %d of %s was acknowledged at revision %s, which the log lacks", generation, b.ledger, revision)
		}
	}
}

func (r *run) verifyRevocations(log []item) {
	histories := kindsBy(log, func(entry item) string { return entry.SubjectID })
	for i, revoked := range r.record.revoked {
		token, s := revoked.CreateToken, r.servers[i%len(r.servers)].Load()
		check(r.t, wantRefused(s.do(r.ctx, whoAmI.as(token.Secret), &ignored{})))
		r.wantHistory(token.Token.ID, histories, "TOKEN_CREATED", "TOKEN_DELETED")
	}
}

func (r *run) verifyDecisions(events []item) {
	histories := kindsBy(events, func(event item) string { return event.Request.ContentID })
	c := client{run: r}
	for desk, decided := range r.record.decided {
		for content, request := range decided {
			check(r.t, c.wantStatus(desk, content, request))
			r.wantHistory(content, histories, "SUBMITTED", request.Status)
		}
	}
}

func kindsBy(items []item, subject func(item) string) map[string][]string {
	kinds := map[string][]string{}
	for _, item := range items {
		kinds[subject(item)] = append(kinds[subject(item)], item.Kind)
	}
	return kinds
}

func (r *run) wantHistory(subject string, histories map[string][]string, want ...string) {
	if got := histories[subject]; !slices.Equal(got, want) {
		r.t.Fatalf("lost or repeated: the feed has %v for %s, and %v were acknowledged", got, subject, want)
	}
}
