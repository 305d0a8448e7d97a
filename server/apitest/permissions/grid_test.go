package permissions_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

var (
	contentTypes = []string{"DOCUMENT", "DISCUSSION", "BLOG_POST", "POLL", "VIDEO"}
	actions      = []string{"VIEW", "CREATE", "REPLY", "COMMENT", "ATTACH_FILE", "INSERT_IMAGE", "RATE", "VOTE"}
	options      = []string{"CREATE_PROJECT", "CREATE_ANNOUNCEMENT", "FULL_CONTROL", "MODERATE"}
)

// A grid has an x for each thing that is held: the eight actions for each content type, and then the options.
const (
	//            document discuss. blog     poll     video    options
	everything = "xx.xxxx. xxx.xx.. xx.xxx.. xx.x...x xx.x..x. xxxx"
	administer = "xx.xxxx. xxx.xx.. xx.xxx.. xx.x...x xx.x..x. xxx."
	moderate   = "xx.xxxx. xxx.xx.. xx.xxx.. xx.x...x xx.x..x. xx.x"
	create     = "xx.xxxx. xxx.xx.. xx.xxx.. xx.x...x xx.x..x. xx.."
	contribute = "x..xxxx. x.x.xx.. x..xxx.. x..x...x x..x..x. ...."
	view       = "x....... x....... x....... x....... x....... ...."
	discuss    = "x..x..x. xxx..... x..x.... x..x...x x..x..x. ...."
	nothing    = "........ ........ ........ ........ ........ ...."
)

// set is the permissions of a level, of an override, or of a user in a space.
type set struct {
	Permissions []string
	Content     []struct {
		ContentType string
		Permissions []string
	}
}

const setFields = "permissions content { contentType permissions }"

func marks(all, held []string) (row string) {
	for _, permission := range all {
		if slices.Contains(held, permission) {
			row += "x"
		} else {
			row += "."
		}
	}
	return row
}

func (s set) grid() string {
	rows := make([]string, len(contentTypes))
	for _, content := range s.Content {
		rows[slices.Index(contentTypes, content.ContentType)] = marks(actions, content.Permissions)
	}
	return strings.Join(append(rows, marks(options, s.Permissions)), " ")
}

// cells gives the arguments that ask about each cell of a grid.
func cells() (all []string) {
	for _, contentType := range contentTypes {
		for _, action := range actions {
			all = append(all, "permission: "+action+", contentType: "+contentType)
		}
	}
	for _, option := range options {
		all = append(all, "permission: "+option)
	}
	return all
}

// holds expects the same grid from each way of asking.
func (s *site) holds(user, space, want string) {
	s.t.Helper()
	about := fmt.Sprintf("user: %q, space: %q", user, space)
	var check, can, questions string
	for i, cell := range cells() {
		check += fmt.Sprintf("c%d: check(%s, %s) ", i, about, cell)
		can += fmt.Sprintf("c%d: can(%s) ", i, cell)
		questions += fmt.Sprintf("{%s, %s} ", about, cell)
	}
	effective := func(fields string) string {
		return fmt.Sprintf("space(id: %q) { effectivePermissions(user: %q) { %s } }", space, user, fields)
	}
	admin, asMarks := s.as("admin"), strings.NewReplacer("true", "x", "false", ".", " ", "")
	answers := admin.ask("{" + check + effective(can) + "checkMany(questions: [" + questions + "]) { allowed } }")
	same(s.t, "check, can and checkMany for "+about, asMarks.Replace(answers), strings.Repeat(asMarks.Replace(want), 3))

	var data struct {
		Space struct{ EffectivePermissions set }
	}
	must(s.t, json.Unmarshal([]byte(admin.Must("{"+effective(setFields)+"}", nil)), &data))
	same(s.t, "effectivePermissions for "+about, data.Space.EffectivePermissions.grid(), want)
}

func (s *site) level(name string) set {
	s.t.Helper()
	var data struct{ PermissionLevel set }
	must(s.t, json.Unmarshal([]byte(s.as("admin").Must(fmt.Sprintf("{ permissionLevel(id: %q) { %s } }", name, setFields), nil)), &data))
	return data.PermissionLevel
}
