package main

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

type object = map[string]json.RawMessage

// keysOf leaves out the ids, each of which has a name beside it.
func keysOf(objects ...object) (keys []string) {
	for _, fields := range objects {
		keys = slices.AppendSeq(keys, maps.Keys(fields))
	}
	slices.Sort(keys)
	return slices.DeleteFunc(slices.Compact(keys), func(key string) bool { return strings.HasSuffix(key, "Id") || strings.HasSuffix(key, "Ids") })
}

const absent = "(none)"

// shown writes a value much as a community file does.
func shown(value json.RawMessage) string {
	var (
		text   string
		list   []json.RawMessage
		fields object
		parts  []string
	)
	switch {
	case value == nil || json.Unmarshal(value, &text) == nil:
		return cmp.Or(text, absent)
	case json.Unmarshal(value, &list) == nil:
		for _, item := range list {
			parts = append(parts, shown(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case json.Unmarshal(value, &fields) == nil:
		for _, key := range keysOf(fields) {
			parts = append(parts, key+": "+shown(fields[key]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return string(value)
}

// printFields shows an object that comes or goes, without its defaults and what the change's subject already says.
func printFields(out *printer, change client.Change, fields object) {
	usual := map[string]string{"name": change.Subject, "disabled": "false", "inherits": "true", "roles": "[]", "options": "[]"}
	if strings.HasPrefix(change.Kind, "SPACE_") {
		usual["name"] = names.Path(change.Subject).DefaultName()
	}
	inSubject := []string{"username", "path", "user", "group"}
	if strings.HasPrefix(change.Kind, "GRANT_") {
		inSubject = append(inSubject, "level")
	}
	for _, key := range keysOf(fields) {
		if value := shown(fields[key]); value != absent && value != usual[key] && !slices.Contains(inSubject, key) {
			out.line(plain, "    %s: %s", key, value)
		}
	}
}

func printDifferences(out *printer, before, after object) {
	for _, key := range keysOf(before, after) {
		if !slices.Equal(before[key], after[key]) && (shown(before[key]) != absent || shown(after[key]) != absent) {
			out.line(plain, "    %s: %s -> %s", key, shown(before[key]), shown(after[key]))
		}
	}
}

// printMemberships compares ids, since a group may get another letter case in the same change.
func printMemberships(out *printer, change client.Change) {
	only := func(these, others object) (groups []string) {
		var named, ids, otherIDs []string
		if cmp.Or(json.Unmarshal(these["groups"], &named), json.Unmarshal(these["groupIds"], &ids), json.Unmarshal(others["groupIds"], &otherIDs)) != nil {
			return []string{shown(these["groups"])}
		}
		for i := range min(len(named), len(ids)) {
			if !slices.Contains(otherIDs, ids[i]) {
				groups = append(groups, named[i])
			}
		}
		return groups
	}
	if joined := only(change.After, change.Before); len(joined) > 0 {
		out.line(green, "+ member %s joins %s", change.Subject, strings.Join(joined, ", "))
	}
	if left := only(change.Before, change.After); len(left) > 0 {
		out.line(red, "- member %s leaves %s", change.Subject, strings.Join(left, ", "))
	}
}
