package chaos

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// record is what the clients were told. Each part has one writer, and is read as a whole when that has ended.
type record struct {
	books     []*book
	revoked   []issued
	decided   [2]map[string]request
	followers []*follower
}

// book is what is known of a ledger.
type book struct {
	ledger
	// revisions has the acknowledgement of each generation.
	revisions []string
	// sent is the latest generation that can exist.
	sent atomic.Int64

	mu sync.Mutex
	// known is the latest generation that any client has had acknowledged, or has read.
	known int
}

// learn raises the known generation, and returns it.
func (b *book) learn(generation int) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.known = max(b.known, generation)
	return b.known
}

// startLoad paces the clients, so that they leave a small machine enough to recover with.
func (r *run) startLoad() {
	t, s := r.t, r.servers[0].Load()
	must[applied](t, s, apply(forum))
	author := must[issued](t, s, createToken("author")).CreateToken.Secret
	must[moderated](t, s, submit("first").as(author))

	for _, name := range []ledger{"east", "west"} {
		b := &book{ledger: name, revisions: []string{must[applied](t, s, name.write(0)).ApplyCommunity.Revision}}
		r.record.books = append(r.record.books, b)
	}
	for _, f := range feeds {
		start := f.rest(t, s, nil)[:1:1]
		pager, subscriber := &follower{feed: f, manner: "reader", items: start}, &follower{feed: f, manner: "subscriber", items: start}
		r.record.followers = append(r.record.followers, pager, subscriber)
		r.spawn(&r.readers, 40*time.Millisecond, func(c client) error { return c.turnPage(pager) })
		r.spawn(&r.readers, 40*time.Millisecond, func(c client) error { return c.listen(subscriber) })
	}
	for _, b := range r.record.books {
		r.spawn(&r.writers, 150*time.Millisecond, func(c client) error { return c.change(b) })
		r.spawn(&r.readers, 10*time.Millisecond, func(c client) error { return c.check(anyServer, b) })
		r.spawn(&r.readers, 40*time.Millisecond, func(c client) error { return c.survey(b) })
	}
	r.spawn(&r.writers, 100*time.Millisecond, client.revoke)
	for i := range r.record.decided {
		r.record.decided[i] = map[string]request{}
		r.spawn(&r.writers, 60*time.Millisecond, func(c client) error { return c.moderate(i, author) })
	}
}

// onBoth asks both servers right after a write, when a stale answer is likeliest.
func (c client) onBoth(ask func(server int) error) error {
	first := c.random.IntN(len(c.servers))
	if err := ask(first); err != nil {
		return err
	}
	return ask(1 - first)
}

func (c client) change(b *book) error {
	generation := int(b.sent.Add(1))
	var answer applied
	if err := c.write(b.write(generation), &answer); err != nil {
		return fmt.Errorf("write generation %d of %s: %w", generation, b.ledger, err)
	}
	b.learn(generation)
	b.revisions = append(b.revisions, answer.ApplyCommunity.Revision)
	c.counts[changes].Add(1)
	return c.onBoth(func(server int) error { return c.check(server, b) })
}

// check asks for what the last change gave, or for what it took away.
func (c client) check(server int, b *book) error {
	oldest := b.learn(0)
	asked := max(0, oldest-c.random.IntN(2))
	var answer verdict
	if answered, err := c.attempt(server, b.check(asked), &answer); !answered || err != nil {
		return err
	}
	c.counts[checks].Add(1)
	if !answer.possible(asked, oldest, int(b.sent.Load())) {
		return fmt.Errorf("stale or lost: check says %t for the access that generation %d of %s gave, though %d was known before the request began",
			answer.Check, asked, b.ledger, oldest)
	}
	return nil
}

func (c client) survey(b *book) error {
	oldest := b.learn(0)
	var answer survey
	if answered, err := c.attempt(anyServer, b.survey(), &answer); !answered || err != nil {
		return err
	}
	c.counts[surveys].Add(1)
	b.learn(answer.Space.N)
	return b.judge(answer, oldest, int(b.sent.Load()))
}

// revoke has both servers accept a token before it takes the token away.
func (c client) revoke() error {
	var token issued
	if err := c.write(createToken("visitor"), &token); err != nil {
		return fmt.Errorf("create a token: %w", err)
	}
	use := func(server int) error { return c.read(server, whoAmI.as(token.CreateToken.Secret), &ignored{}) }
	if err := c.onBoth(use); err != nil {
		return fmt.Errorf("stale or lost: a new token is refused: %w", err)
	}
	if err := c.write(revokeToken(token.CreateToken.Token.ID), &ignored{}, fault.NotFound); err != nil {
		return fmt.Errorf("revoke a token: %w", err)
	}
	c.record.revoked = append(c.record.revoked, token)
	c.counts[revocations].Add(1)
	return c.onBoth(func(server int) error { return wantRefused(use(server)) })
}

func wantRefused(err error) error {
	switch {
	case err == nil:
		return errors.New("stale or lost: a token works after its revocation was acknowledged")
	case fault.CodeOf(err) != fault.Unauthenticated:
		return fmt.Errorf("use a revoked token: %w", err)
	}
	return nil
}

// moderate takes a new piece of content from its submission to a decision.
func (c client) moderate(desk int, author string) error {
	decided := c.record.decided[desk]
	content := fmt.Sprintf("post-%d-%d", desk, len(decided))
	var submitted moderated
	if err := c.write(submit(content).as(author), &submitted); err != nil {
		return fmt.Errorf("submit %s: %w", content, err)
	}
	r := request{submitted.Result.Request.ID, "PENDING"}
	if err := c.wantStatus(anyServer, content, r); err != nil {
		return err
	}
	r.Status = []string{"APPROVED", "REJECTED"}[c.random.IntN(2)]
	if err := c.write(decide(r), &ignored{}, fault.Conflict); err != nil {
		return fmt.Errorf("decide %s: %w", content, err)
	}
	decided[content] = r
	c.counts[decisions].Add(1)
	return c.wantStatus(anyServer, content, r)
}

func (c client) wantStatus(server int, content string, want request) error {
	var answer statuses
	if err := c.read(server, statusOf(content), &answer); err != nil {
		return err
	}
	if got := answer.ContentStatuses[0].Request; got != want {
		return fmt.Errorf("stale or lost: %s is %+v, though %+v was acknowledged", content, got, want)
	}
	return nil
}

func (c client) turnPage(f *follower) error {
	var answer page
	err := c.read(anyServer, f.page(f.seen()), &answer)
	if err == nil {
		f.add(answer.Feed.Nodes...)
	}
	return err
}

func (c client) listen(f *follower) error {
	s := c.pick(anyServer)
	if err := f.listen(c.ctx, s); !c.excused(s, err) {
		return fmt.Errorf("%s: %w", f, err)
	}
	return nil
}
