package communitytest

import (
	"maps"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// rights is what one level or override gives.
type rights map[access.Right]bool

var everything = allBut()

// standardLevels is the table of levels, by what each one lacks.
var standardLevels = map[names.Key]rights{
	"administer": allBut(access.Moderate),
	"moderate":   allBut(access.FullControl),
	"create":     allBut(access.FullControl, access.Moderate),
	"contribute": where(func(r access.Right) bool { return r.ContentType != "" && r.Permission != access.Create }),
	"view":       where(func(r access.Right) bool { return r.Permission == access.View }),
	"discuss": where(func(r access.Right) bool {
		if r.Permission == access.Create {
			return r.ContentType == access.Discussion
		}
		return r.ContentType != "" && r.Permission != access.AttachFile && r.Permission != access.InsertImage
	}),
	"no access": {},
}

func where(keep func(access.Right) bool) rights {
	kept := rights{}
	for _, right := range access.Rights {
		if keep(right) {
			kept[right] = true
		}
	}
	return kept
}

func allBut(permissions ...access.Permission) rights {
	return where(func(r access.Right) bool { return !slices.Contains(permissions, r.Permission) })
}

// rightsIn reads a set from a document. Full control and Moderate each bring the Create level.
func rightsIn(set access.Set) rights {
	given := where(set.Has)
	if given[access.Right{Permission: access.FullControl}] || given[access.Right{Permission: access.Moderate}] {
		maps.Copy(given, standardLevels["create"])
	}
	return given
}

func levelsOf(document *manifest.Document) map[names.Key]rights {
	levels := maps.Clone(standardLevels)
	for _, level := range document.Levels {
		levels[names.Fold(level.Name)] = rightsIn(level.Set)
	}
	return levels
}

// setOf writes a union in the form that the evaluator answers in. Given permissions, it keeps only those.
func setOf(union []rights, only ...access.Permission) (set access.Set) {
	for _, right := range access.Rights {
		if slices.ContainsFunc(union, func(given rights) bool { return given[right] }) && (only == nil || slices.Contains(only, right.Permission)) {
			set |= right.Bit()
		}
	}
	return set
}
