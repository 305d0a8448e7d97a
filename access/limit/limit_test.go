package limit_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/limit"
)

func TestTheManualStatesTheLimits(t *testing.T) {
	text, err := os.ReadFile("../../docs/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	manual := strings.ReplaceAll(string(text), ",", "")
	for row, value := range map[string]int{
		"A username": limit.Name, "An email": limit.Email, "A description": limit.Description,
		"One part": limit.PathPart, "A whole path": limit.Path, "Levels of spaces": limit.Depth,
		"Custom levels": limit.CustomLevels, "Tokens of": limit.TokensPerUser, "A token that": limit.TokenLength,
		"A `contentId`": limit.ContentID, "The title": limit.Title, "Its body": limit.Body, "Its link": limit.Link,
		"A moderator's note": limit.Note, "A page": limit.Page, "Items in": limit.Batch, "Members": limit.Members,
		"A community file": limit.File >> 20, "Mistakes": limit.Problems, "Submitted text": limit.TextRead >> 20,
	} {
		if !regexp.MustCompile(`\n\| ` + row + `[^|]*\| \D*` + strconv.Itoa(value) + `\b`).MatchString(manual) {
			t.Errorf("docs/limits.md does not give %d for %q", value, row)
		}
	}
}
