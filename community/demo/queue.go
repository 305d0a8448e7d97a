package demo

import (
	"context"
	"fmt"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

// post is something that one of the demo's users hands in.
type post struct {
	author, space          names.Ref
	contentID, title, body string
	// rejectedBy, if set, turns it down with the note.
	rejectedBy names.Ref
	note       string
	// onlyModerator, if set, moderates the space when the post arrives and then stops, which orphans it.
	onlyModerator names.Ref
}

var posts = []post{
	{ // To the space's queue. GraphiQL's Decide tab looks for this contentId.
		author: "customer", space: "/support", contentID: "demo-thread-1",
		title: "How do I reset my password?", body: "The link in the email has expired by the time it arrives.",
	},
	{
		author: "partner", space: "/support/billing", contentID: "demo-thread-2",
		title: "Cheap licences, today only", body: "Order through us and pay half.",
		rejectedBy: "support-agent", note: "Please keep offers out of the support forum.",
	},
	{
		author: "partner", space: "/ideas", contentID: "demo-thread-3", onlyModerator: "volunteer",
		title: "One invoice for several accounts", body: "We look after twelve accounts and get twelve invoices.",
	},
	{ // To the root's queue, since the space has no moderator.
		author: "customer", space: "/ideas", contentID: "demo-thread-4",
		title: "A dark theme", body: "The white pages are hard on the eyes at night.",
	},
	{ // To the administrators, since the root's only moderator wrote it.
		author: "community-manager", space: "/ideas", contentID: "demo-thread-5",
		title: "Which idea should we build next?", body: "Reply with your favourite before the end of the month.",
	},
}

// story has the demo's users act through the administrator's token, as a host application would.
type story struct {
	service *community.Service
	token   string
}

func (s story) fillQueues(ctx context.Context) error {
	for _, p := range posts {
		play := s.submit
		if p.onlyModerator != "" {
			play = s.orphan
		}
		if err := play(ctx, p); err != nil {
			return fmt.Errorf("add %s to the demo: %w", p.contentID, err)
		}
	}
	return nil
}

func (s story) as(ctx context.Context, user names.Ref) (*community.Call, error) {
	return s.service.Authenticate(ctx, community.Credentials{Token: s.token, ActAs: user})
}

func (s story) submit(ctx context.Context, p post) error {
	author, err := s.as(ctx, p.author)
	if err != nil {
		return err
	}
	submitted, err := author.SubmitContent(ctx, community.SubmitContentInput{
		Space: p.space, ContentType: access.Discussion, Kind: "POST", ContentID: p.contentID, Text: db.Text{Title: &p.title, Body: &p.body},
	})
	if err != nil || p.rejectedBy == "" {
		return err
	}
	moderator, err := s.as(ctx, p.rejectedBy)
	if err != nil {
		return err
	}
	_, err = moderator.Decide(ctx, db.Rejected, community.DecideRequestInput{
		ID: names.ID(names.Request, submitted.Request.ID), Version: submitted.Request.Version, Note: &p.note,
	})
	return err
}

func (s story) orphan(ctx context.Context, p post) error {
	admin, err := s.as(ctx, "")
	if err != nil {
		return err
	}
	_, err = admin.SetOverride(ctx, community.SetOverrideInput{Space: p.space, User: p.onlyModerator, Level: new(names.Ref("Moderate"))})
	if err != nil {
		return err
	}
	if err := s.submit(ctx, p); err != nil {
		return err
	}
	_, err = admin.RemoveOverride(ctx, community.RemoveOverrideInput{Space: p.space, User: p.onlyModerator})
	return err
}
