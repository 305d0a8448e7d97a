package community

import (
	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

var levelOrder = &order[*access.Level]{
	name: "level",
	key:  func(level *access.Level) string { return numberKey(level.ID) },
	expect: func(s *Session, levels []*access.Level) {
		spacesUsing.Expect(s.view, func() []access.LevelID {
			return mapped(levels, func(level *access.Level) access.LevelID { return level.ID })
		})
	},
}

// Level is nil unless the caller is signed in.
func (s *Session) Level(ref names.Ref) (*access.Level, error) {
	lookup, err := lookupOf(names.Level, ref)
	if err != nil || !s.SignedIn() {
		return nil, err
	}
	if lookup.Key == "" {
		return s.rules.Levels[access.LevelID(lookup.ID)], nil
	}
	return s.levelByKey(lookup.Key), nil
}

func (s *Session) levelByKey(key names.Key) *access.Level {
	for _, level := range s.rules.Levels {
		if level.Key == key {
			return level
		}
	}
	return nil
}

// Levels is for signed-in callers.
func (s *Session) Levels(search *string, page Page) (*PermissionLevelConnection, error) {
	if err := s.requireSignedIn("list levels"); err != nil {
		return nil, err
	}
	matches, err := searchFor(search)
	if err != nil {
		return nil, err
	}
	var levels []*access.Level
	for _, level := range s.rules.Levels {
		if matches(level.Name) {
			levels = append(levels, level)
		}
	}
	return levelOrder.slice(s, page, levels)
}
