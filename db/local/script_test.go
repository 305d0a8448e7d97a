package local

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func readScript(text string) (statements []string, err error) {
	script, err := newScriptReader(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	err = script.each(func(statement string) error {
		statements = append(statements, strings.TrimSuffix(statement, statementEnd))
		return nil
	})
	return statements, err
}

func TestEveryCutAndEveryFlippedByteIsNoticedBeforeItRuns(t *testing.T) {
	written := []string{"SELECT 1", "SELECT '\nCOMMIT;\n-- 1 bytes, sha256 00\n'"}
	var out strings.Builder
	script := newScriptWriter(&out)
	if err := errors.Join(script.add(written[0]), script.add(written[1]), script.finish()); err != nil {
		t.Fatal(err)
	}
	whole := out.String()
	if read, err := readScript(whole); err != nil || !slices.Equal(read, written) {
		t.Fatalf("read %q, %v", read, err)
	}
	damaged := []string{whole + whole}
	for i := range len(whole) {
		damaged = append(damaged, whole[:i], whole[:i]+string(rune(whole[i]^1))+whole[i+1:])
	}
	for _, text := range damaged {
		if read, err := readScript(text); !errors.Is(err, ErrBadBackup) || !slices.Equal(read, written[:len(read)]) {
			t.Fatalf("%q ran %q and gave %v", text, read, err)
		}
	}
}
