package chaos

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/local"
)

// setback is a way to lose changes. It marks the database's state, and returns a function that goes back to it.
type setback func(t *testing.T, p *pair) (goBack func())

func restoreFromBackup(t *testing.T, p *pair) func() {
	var backup bytes.Buffer
	check(t, local.Backup(t.Context(), p.primary.dir, &backup))
	return func() {
		p.primary.stop()
		_, err := local.Restore(t.Context(), p.primary.dir, &backup, true)
		check(t, err)
		p.primary.start()
	}
}

func failOverToALaggingStandby(_ *testing.T, p *pair) func() {
	p.buildStandby()
	p.standby.stop()
	return func() {
		p.primary.crash()
		p.standby.start()
		p.promote()
	}
}

const revisionNumber = `SELECT number FROM head`

// Each witness fills its cache in a history that is then lost, and is first asked again when the new history is
// shorter than that one, just as long, or longer.
func TestLostChangesAreNotRemembered(t *testing.T) {
	for name, mark := range map[string]setback{"restore": restoreFromBackup, "failover": failOverToALaggingStandby} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const kept, lost = 1, 2
			p := startPrimary(t, asynchronous)
			database := databaseURL(p.primary, p.standby)
			writer := startServer(t, database)
			shorter, asLong, longer := startServer(t, database), startServer(t, database), startServer(t, database)
			must[applied](t, writer, apply(forum))
			must[applied](t, writer, east.write(kept))
			author := must[issued](t, writer, createToken("author")).CreateToken.Secret
			must[moderated](t, writer, submit("kept").as(author))
			followers := follow(t, writer)

			goBack := mark(t, p)
			lostRevision := must[applied](t, writer, east.write(lost)).ApplyCommunity.Revision
			lostToken := must[issued](t, writer, createToken("visitor")).CreateToken
			lostRequest := must[moderated](t, writer, submit("lost").as(author)).Result.Request
			lostNumber := ask[int](p.primary, revisionNumber)
			for _, witness := range []*server{shorter, asLong, longer} {
				wantGeneration(t, witness, east, lost)
				must[ignored](t, witness, whoAmI.as(lostToken.Secret))
			}
			old := map[feed][]item{}
			for _, f := range followers {
				old[f.feed] = f.rest(t, writer, nil)
				f.await(t, old[f.feed])
			}

			goBack()
			wantForgotten := func(witness *server) {
				t.Helper()
				witness.awaitReady(t)
				wantCode(t, witness, whoAmI.as(lostToken.Secret), fault.Unauthenticated)
				wantGeneration(t, witness, east, kept)
			}
			wantForgotten(shorter)
			// The new changes touch nothing that the lost ones did, so a cache that only dropped what they touch would be wrong.
			writer.awaitReady(t)
			must[applied](t, writer, ledger("west").write(0))
			newRevision := must[applied](t, writer, ledger("west").write(1)).ApplyCommunity.Revision
			if number := ask[int](p.primary, revisionNumber); number != lostNumber {
				t.Fatalf("the new history is at revision %d, and was meant to be at %d", number, lostNumber)
			}
			wantForgotten(asLong)
			newToken := must[issued](t, writer, createToken("author")).CreateToken
			wantForgotten(longer)

			newRequest := must[moderated](t, writer, submit("new").as(newToken.Secret)).Result.Request
			wantCode(t, writer, revokeToken(lostToken.Token.ID), fault.NotFound)
			wantCode(t, writer, decide(request{lostRequest.ID, "APPROVED"}), fault.NotFound)
			for _, f := range followers {
				// From a cursor whose item was lost, both ways of reading go on with all that is new.
				fresh := slices.DeleteFunc(f.rest(t, writer, nil), func(i item) bool { return slices.Contains(old[f.feed], i) })
				if got := f.rest(t, writer, old[f.feed]); !slices.Equal(got, fresh) {
					t.Errorf("%s goes on with\n%+v\nand the new items are\n%+v", f.field, got, fresh)
				}
				if !slices.ContainsFunc(fresh, func(i item) bool { return i.Revision == newRevision || i.Request.ID == newRequest.ID }) {
					t.Errorf("%s lacks the new changes: %+v", f.field, fresh)
				}
				f.await(t, slices.Concat(old[f.feed], fresh))
				wantNoReuse(t, old[f.feed], fresh)
			}
			if slices.ContainsFunc(auditLog.rest(t, writer, nil), func(i item) bool { return i.Revision == lostRevision }) {
				t.Errorf("the lost revision %s names a state of the new history", lostRevision)
			}
		})
	}
}

// wantNoReuse fails if something new has the id or the cursor of something old.
func wantNoReuse(t *testing.T, old, fresh []item) {
	t.Helper()
	for _, now := range fresh {
		created := now.Kind == "SUBMITTED" || strings.HasSuffix(now.Kind, "_CREATED")
		for _, then := range old {
			if now.Cursor == then.Cursor || created && now.SubjectID == then.SubjectID && now.Request.ID == then.Request.ID {
				t.Errorf("%+v has the id or the cursor of %+v", now, then)
			}
		}
	}
}

// follow subscribes to both feeds from their first items, for the rest of the test.
func follow(t *testing.T, s *server) (followers []*follower) {
	ctx, cancel := context.WithCancel(t.Context())
	var listening sync.WaitGroup
	t.Cleanup(func() { cancel(); listening.Wait() })
	for _, feed := range feeds {
		f := &follower{feed: feed, manner: "subscriber", items: feed.rest(t, s, nil)[:1:1]}
		followers = append(followers, f)
		listening.Go(func() {
			if err := f.listen(ctx, s); ctx.Err() == nil {
				t.Errorf("%s: %v", f, err)
			}
		})
	}
	return followers
}

func wantGeneration(t *testing.T, s *server, l ledger, n int) {
	t.Helper()
	check(t, l.judge(must[survey](t, s, l.survey()), n, n))
}

func wantCode(t *testing.T, s *server, o operation, want fault.Code) {
	t.Helper()
	if err := s.do(t.Context(), o, &ignored{}); err == nil || fault.CodeOf(err) != want {
		t.Errorf("%.80s: got the error %v, want %s", o.Query, err, want)
	}
}
