package moderation_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualsExamplesRun(t *testing.T) {
	f := start(t)
	manual, err := os.ReadFile("../../../docs/moderation.md")
	check(t, err)
	author, host, mod, owner := f.as("author"), f.as("host"), f.as("mod"), f.as("owner")
	cursor := host.events("", 1).ResumeCursor
	first, second := author.post("/forum", "a", "text"), author.post("/forum", "b", "text")
	expected := []struct {
		by    person
		words string
	}{
		{owner, `"queue":"SPACE"`},
		{host.actingAs("author"), `"published":false`},
		{host, `"contentId":"thread-17"`},
		{host, `"kind":"SUBMITTED"`},
		{host, `"status":"PENDING"`},
		{mod, `"viewerCanDecide":true`},
		{mod, `"corrected":true`},
		{mod, `"status":"REJECTED"`},
		{owner, `"remainingCount":0`},
	}
	examples := regexp.MustCompile("(?s)```graphql\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	equal(t, "examples", len(examples), len(expected))
	variables := vars{"cursor": cursor, "id": first.ID, "version": first.Version, "decisions": []vars{decisionOn(second)}}
	for i, example := range examples {
		var answer string
		if query, by := example[1], expected[i].by; strings.HasPrefix(query, "subscription") {
			answer = by.open(query, variables).next().Body
		} else {
			answer = by.Must(query, variables)
		}
		if !strings.Contains(answer, expected[i].words) {
			t.Errorf("%s gives %s; want %s", example[1], answer, expected[i].words)
		}
	}
}
