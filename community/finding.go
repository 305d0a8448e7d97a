package community

import (
	"context"
	"fmt"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Finding is something that an administrator may want to change.
type Finding struct {
	Kind     access.FindingKind
	Space    *Space
	Grant    *Grant
	Override *Override
}

var findingOrder = &order[*Finding]{
	name: "finding",
	key: func(f *Finding) string {
		var rule int64
		if f.Grant != nil {
			rule = int64(f.Grant.ID)
		} else if f.Override != nil {
			rule = int64(f.Override.ID)
		}
		return joinKeys(string(f.Space.Key), numberKey(rule), string(f.Kind))
	},
	expect: func(s *Session, findings []*Finding) {
		expectOfSpaces(s, mapped(findings, func(f *Finding) *Space { return f.Space }))
	},
}

// Findings reviews the spaces whose rules the caller reads. Nil kinds means all.
func (s *Session) Findings(ctx context.Context, kinds []access.FindingKind, within *names.Ref, expiringWithinDays int, page Page) (*FindingConnection, error) {
	if err := s.requireSomeRules(ctx, "list findings"); err != nil {
		return nil, err
	}
	if expiringWithinDays < 0 {
		return nil, fault.New(fault.BadInput, "expiringWithinDays is %d; it cannot be negative", expiringWithinDays)
	}
	top := names.Key(names.Root)
	if within != nil {
		space, err := s.needSpace(ctx, *within)
		if err != nil {
			return nil, err
		}
		top = space.Key
	}
	world, err := s.view.World(ctx)
	if err != nil {
		return nil, err
	}
	spaces := map[access.SpaceID]*Space{}
	include := func(lineage access.Lineage) bool {
		spaces[lineage.Space().ID] = spaceAt(lineage)
		return lineage.Space().Key.Within(top) && s.readsRules(lineage)
	}
	var findings []*Finding
	for _, f := range world.Findings(include, s.rules.Now.AddDate(0, 0, expiringWithinDays)) {
		if kinds == nil || slices.Contains(kinds, f.Kind) {
			findings = append(findings, &Finding{f.Kind, spaces[f.Space.ID], s.grantIn(f.Space, f.Grant), s.overrideIn(f.Space, f.Override)})
		}
	}
	return findingOrder.slice(s, page, findings)
}

// FindingMessage puts a finding in words.
func (s *Session) FindingMessage(ctx context.Context, f *Finding) (string, error) {
	rule, window := "", access.Window{}
	if f.Grant != nil {
		group, err := s.GroupOfGrant(ctx, f.Grant)
		if err != nil {
			return "", err
		}
		rule, window = fmt.Sprintf("The grant of %s to %s in %s", f.Grant.Level.Name, group.Name, f.Space.Path), f.Grant.Window
	} else if f.Override != nil {
		user, err := s.UserOfOverride(ctx, f.Override)
		if err != nil {
			return "", err
		}
		rule, window = fmt.Sprintf("The override for %s in %s", user.Username, f.Space.Path), f.Override.Window
	}
	switch f.Kind {
	case access.PublicSpace:
		return fmt.Sprintf("%s is visible to visitors who are not signed in.", f.Space.Path), nil
	case access.NoAdministrator:
		return fmt.Sprintf("Nobody has Full control of %s, other than by the ADMIN role.", f.Space.Path), nil
	case access.NoModerator:
		return fmt.Sprintf("%s is moderated but has no moderator, so its requests go to the root or system queue.", f.Space.Path), nil
	case access.ExpiringRule:
		return rule + " ends at " + inWords(window.ExpiresAt) + ".", nil
	case access.EmptyGroupGrant:
		return rule + " reaches nobody: the group has no users.", nil
	case access.UselessOverride:
	}
	if window.Expired(s.rules.Now) {
		return rule + " ended at " + inWords(window.ExpiresAt) + ".", nil
	}
	return rule + " does nothing: the user would hold the same without it.", nil
}
