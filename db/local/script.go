package local

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"
)

// A backup is an SQL script in which comments give each statement's length and a running checksum,
// so it is read without parsing SQL, and no damaged statement is ever run.
const (
	scriptSettings  = "SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET check_function_bodies = off;\n"
	scriptHeader    = "-- Spacekeeper backup, format 1\n" + scriptSettings + "BEGIN;\n"
	statementHeader = "-- %d bytes, sha256 %x\n"
	statementEnd    = ";\n"
	// lastStatement also means that psql keeps nothing of a script that was cut off.
	lastStatement = "COMMIT"
)

// ErrBadBackup means that the input is not a whole, undamaged backup.
var ErrBadBackup = errors.New("this is not a whole Spacekeeper backup")

type scriptWriter struct {
	out *bufio.Writer // Keeps its first error, so only the last write needs checking.
	sum hash.Hash
}

func newScriptWriter(to io.Writer) *scriptWriter {
	w := &scriptWriter{out: bufio.NewWriter(to), sum: sha256.New()}
	_, _ = w.out.WriteString(scriptHeader)
	return w
}

func (w *scriptWriter) add(statement string) error {
	text := []byte(statement + statementEnd)
	w.sum.Write(text)
	_, _ = fmt.Fprintf(w.out, statementHeader, len(text), w.sum.Sum(nil))
	_, err := w.out.Write(text)
	return err
}

func (w *scriptWriter) finish() error {
	if err := w.add(lastStatement); err != nil {
		return err
	}
	return w.out.Flush()
}

type scriptReader struct {
	in  *bufio.Reader
	sum hash.Hash
}

func newScriptReader(from io.Reader) (*scriptReader, error) {
	r := &scriptReader{in: bufio.NewReader(from), sum: sha256.New()}
	header, err := r.read(int64(len(scriptHeader)))
	if err == nil && header != scriptHeader {
		err = fmt.Errorf("%w: it does not begin like one, or a newer Spacekeeper wrote it", ErrBadBackup)
	}
	return r, err
}

// each passes on every statement but the last, and succeeds only if the script is whole.
func (r *scriptReader) each(run func(statement string) error) error {
	for {
		statement, err := r.next()
		if err != nil {
			return err
		}
		if statement == lastStatement+statementEnd {
			break
		}
		if err := run(statement); err != nil {
			return err
		}
	}
	rest, err := r.read(1)
	if rest != "" {
		return fmt.Errorf("%w: something follows its end", ErrBadBackup)
	}
	return err
}

func (r *scriptReader) next() (string, error) {
	damaged := fmt.Errorf("%w: it is cut off or damaged", ErrBadBackup)
	line, err := r.in.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return "", err
	}
	var length int64
	var sum []byte
	if _, err := fmt.Sscanf(string(line), statementHeader, &length, &sum); err != nil {
		return "", damaged
	}
	statement, err := r.read(length)
	if err != nil {
		return "", err
	}
	r.sum.Write([]byte(statement))
	if int64(len(statement)) != length || string(sum) != string(r.sum.Sum(nil)) {
		return "", damaged
	}
	return statement, nil
}

// read returns the next bytes, or fewer at the end of the input.
func (r *scriptReader) read(length int64) (string, error) {
	var text strings.Builder
	_, err := io.Copy(&text, io.LimitReader(r.in, length))
	return text.String(), err
}
