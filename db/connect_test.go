package db_test

import (
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/db"
)

func TestAMalformedURLDoesNotShowItsPassword(t *testing.T) {
	for _, password := range []string{"hidden#", "hidden/1", "hidden?1", "hidden 1"} {
		_, err := db.Open(t.Context(), db.Config{URL: "postgres://user:" + password + "@127.0.0.1/none"})
		if err == nil || !strings.Contains(err.Error(), "URL is not valid") || strings.Contains(err.Error(), "hidden") {
			t.Errorf("with the password %q: got %v", password, err)
		}
	}
}
