package main

import (
	"cmp"
	"fmt"
	"strings"
)

// notes gives the method of the rows that were run.
func (r *results) notes() string {
	var text strings.Builder
	note := func(wanted bool, format string, args ...any) {
		if wanted {
			fmt.Fprintf(&text, "- "+format+"\n", args...)
		}
	}
	note(true, "Times are medians, from sending a request to the last byte of its answer. All %s answers were verified.", count(r.verified))
	note(r.standard.checks.Count+r.standard.oneCheck.Count > 0,
		"The floor and the checks took turns, for %d rounds of %s each, after every user and space had been asked about once.", r.rounds, span(r.round))
	note(r.wants(writesRow), "Each of the %d rule changes, in random spaces, showed in the next check on another connection (rule 12).", len(r.standard.changes))
	note(r.wants(pageRow, spacesRow, usersRow), "Pages and lists have %d samples (a tenth as many at ten times). The 100 spaces are a page of `spaces` "+
		"from a random start. A list is read whole, in pages of 1,000.", r.samples)
	note(r.wants(memoryRow), "Memory is resident memory, without PostgreSQL's. While serving, it is that of the process that loaded the community, "+
		"read ten times a second during the checks, pages and lists.")
	note(r.wants(moderationRow), "%s moderation requests were made through the API in random spaces, three in ten left pending. The rest are copies of their rows, "+
		"made in SQL. A page has %d requests with their text, author and space, and no `totalCount`.", count(r.requests), queuePage)
	note(r.wants(loadRow, impactRow), "A load is one `applyCommunity` on an empty database. An impact is a dry run that asks for the counts and the first 100 changes. "+
		"Each is the median of %d, or a single run if that took over %s.", r.repeats(), span(slow))
	note(r.wants(coldRow), "A cold start restarts the server. PostgreSQL stays up.")
	note(r.rival.agreed > 0, "SpiceDB %s ran on the same machine, fully consistent, with the model in `server/bench/spicedb`. All its %s answers agreed with Spacekeeper's. "+
		"OpenFGA was not run: its published rate is %d checks a second.", cmp.Or(r.rival.Version, "(which did not say its version)"), count(r.rival.agreed), publishedOpenFGARate)
	note(r.rival.agreed == 0, "No peer was run. The comparison is with published figures from another run on two cores, with a direct translation of rules 7 to 9: "+
		"SpiceDB 1.56, and OpenFGA 1.18.1 at %d checks a second. A tuned model does better.", publishedOpenFGARate)
	return text.String()
}
