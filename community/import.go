package community

import (
	"cmp"
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// ImportCsvInput is CSV files to import together.
type ImportCsvInput struct {
	Preview
	Files []*CsvFileInput
}

// CsvFileInput is one CSV file.
type CsvFileInput struct{ Name, Text string }

// ImportCsvPayload is the result of an import.
type ImportCsvPayload struct{ *Outcome }

// ImportCsv adds to what is there, under the rights of ApplyCommunity.
func (c *Call) ImportCsv(ctx context.Context, in ImportCsvInput) (*ImportCsvPayload, error) {
	if err := cmp.Or(c.admitFile(ctx), checkBatch("files", len(in.Files), limit.Batch), checkTotalSize(in.Files)); err != nil {
		return nil, err
	}
	var read fault.Problems
	var agreement manifest.Agreement
	sheets := make([]*manifest.Sheet, len(in.Files))
	for i, file := range in.Files {
		if err := names.Text("a file's name", file.Name, limit.Path); err != nil {
			return nil, err
		}
		read.File = file.Name
		sheets[i] = cmp.Or(manifest.ReadCSV(file.Text, &read), &manifest.Sheet{})
		agreement.Check(sheets[i], &read)
	}
	outcome, err := c.change(ctx, in.Preview, func(d *draft) error {
		problems := read // A copy, since the transaction may be run again.
		a, err := d.newApplier(ctx, &problems)
		if err != nil {
			return err
		}
		for _, step := range []func(*manifest.Sheet){a.importUsers, a.importGroups, a.importMemberships, a.importGrants} {
			for i, sheet := range sheets {
				problems.File = in.Files[i].Name
				step(sheet)
			}
		}
		return problems.Err()
	})
	if err != nil {
		return nil, err
	}
	return &ImportCsvPayload{outcome}, nil
}

// checkTotalSize does not rely on the limit on a request's body, since one variable can be the text of every file.
func checkTotalSize(files []*CsvFileInput) error {
	total := 0
	for _, file := range files {
		if total += len(file.Text); total > limit.File {
			return fault.New(fault.LimitExceeded, "the files are too large together: the limit is %d MiB; import less at once", limit.File>>20)
		}
	}
	return nil
}

func (a *applier) importUsers(sheet *manifest.Sheet) {
	for _, row := range sheet.Users {
		old := cmp.Or(a.userIndex.get(row.Username), &access.User{Username: row.Username, Name: row.Username})
		a.defineUser(row.Line, access.User{
			Username: old.Username, Name: valueOr(row.Name, old.Name), Email: valueOr(row.Email, old.Email),
			Disabled: valueOr(row.Disabled, old.Disabled), Roles: slices.Concat(old.Roles, row.Roles),
		})
	}
}

func (a *applier) importGroups(sheet *manifest.Sheet) {
	for _, row := range sheet.Memberships {
		if a.groupIndex.get(row.Group.Name) == nil {
			name, err := names.Clean("group", row.Group.Name)
			var group *access.Group
			if err == nil {
				group, err = a.putGroup(nil, name, "")
			}
			a.groupIndex.define(row.Line, row.Group.Name, group, err)
		}
	}
}

func (a *applier) importMemberships(sheet *manifest.Sheet) {
	lines := map[[2]access.GroupID]int{}
	for _, row := range sheet.Memberships {
		group := a.needMemberGroup(row.Group)
		if group == nil || a.problems.Add(row.Line, a.requireDirectory("change memberships")) {
			continue
		}
		if row.User != nil {
			if user := a.userIndex.need(*row.User); user != nil {
				a.placeUser(user, group.ID, true)
			}
		} else if member := a.needMemberGroup(*row.MemberGroup); member != nil {
			a.placeGroup(member, group.ID, true)
			lines[[2]access.GroupID{member.ID, group.ID}] = row.Line
		}
	}
	if len(lines) > 0 {
		a.checkCycles(func(member, holder access.GroupID) int { return lines[[2]access.GroupID{member, holder}] })
	}
}

func (a *applier) importGrants(sheet *manifest.Sheet) {
	for _, row := range sheet.Grants {
		space := a.spaceIndex.need(row.Space)
		if space != nil && !a.problems.Add(row.Line, a.requireManages(space.Lineage, "change the grants of")) {
			a.applyGrant(a.editSpace(space.Lineage), manifest.Grant{Line: row.Line, Group: row.Group, Level: row.Level, Window: row.Window})
		}
	}
}
