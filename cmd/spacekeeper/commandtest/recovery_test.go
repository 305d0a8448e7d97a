package commandtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestRecoverAdminOnASharedDatabase(t *testing.T) {
	t.Parallel()
	s := start(t, "version: 1\nusers: [{username: former, disabled: true}]")
	for username, args := range map[string][]string{"admin": nil, "former": {"former"}} {
		token := s.run(0, append([]string{"recover-admin", "--database-url", s.server.DatabaseURL}, args...)...).out
		contains(t, s.server.As(strings.TrimSpace(token)).Must(viewerQuery, nil), username, "ADMIN")
	}
	contains(t, s.server.Admin().Must(`{ auditLog(filter: {user: "former"}) { nodes { kind } } }`, nil), "TOKEN_CREATED")
}

func TestBackupRestoreAndRecovery(t *testing.T) {
	t.Parallel()
	s := operator(t).with("SPACEKEEPER_ADMIN_TOKEN=" + servertest.AdminToken)
	s.run(2, "backup", "none.sql").complains("no database")
	s.run(2, "recover-admin").complains("no database")
	if files, err := os.ReadDir(s.dir); err != nil || len(files) > 0 {
		t.Errorf("commands that failed left %v, %v", files, err)
	}

	const everything = `{ revision exportCommunity auditLog { totalCount } moderationRequests { nodes { id status body } } }`
	const change = `mutation { createGroup(input: {name: "later"}) { revision } }`
	d := s.launch("--demo").ready()
	d.wantAdmin(strings.TrimSpace(s.run(0, "recover-admin").out), "admin")
	saved := d.as(servertest.AdminToken).Must(everything, nil)
	s.run(0, "backup", "saved.sql")
	if info, err := os.Stat(filepath.Join(s.dir, "saved.sql")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is %v, %v", info, err)
	}
	d.as(servertest.AdminToken).Must(change, nil)
	s.run(4, "restore", "--replace", "saved.sql").complains("stop it first")
	d.stop()

	backup := readFile(t, filepath.Join(s.dir, "saved.sql"))
	lacks(t, backup, servertest.AdminToken)
	s.run(4, "restore", "saved.sql").complains("--replace")
	s.reading(backup[:len(backup)/2]).run(2, "restore", "--replace", "-").complains("cut off")
	s.run(0, "backup", "-").prints("later")
	s.run(2, "backup", "--data-dir", "elsewhere", "saved.sql").complains("no database")
	same(t, "the backup, after one that failed", readFile(t, filepath.Join(s.dir, "saved.sql")), backup)
	for _, command := range []string{"backup", "restore"} {
		s.with("SPACEKEEPER_DATABASE_URL=postgres://").run(2, command, "saved.sql").complains("private database")
	}

	s.run(0, "restore", "--replace", "saved.sql").prints("Restored", "postgres.replaced-")
	d = s.launch().ready()
	same(t, "the restored community", d.as(servertest.AdminToken).Must(everything, nil), saved)
	d.as(servertest.AdminToken).Must(change, nil)
	d.stop()

	token := strings.TrimSpace(s.run(0, "recover-admin").out)
	s.launch().ready().wantAdmin(token, "admin")
}
