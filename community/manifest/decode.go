package manifest

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

const byteOrderMark = "\ufeff"

var errTooLarge = fault.New(fault.LimitExceeded, "the file is too large: the limit is %d MiB; split it", limit.File>>20)

// Decode turns a file's bytes into text. It reads UTF-8, UTF-16 and UTF-32, and anything else as Windows-1252.
func Decode(data []byte) (string, error) {
	if len(data) > limit.File {
		return "", errTooLarge
	}
	text, err := decode(data)
	if err != nil {
		return "", err
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", errorAt(lineOf(text, at), "the file contains a NUL byte, so it is damaged or is not text; save it as UTF-8")
	}
	return strings.TrimLeft(text, byteOrderMark), nil
}

func decode(data []byte) (string, error) {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"):
		return "", errorAt(0, "the file is a workbook or an archive, not text; save it as CSV or YAML")
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		text, err := utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Bytes(data)
		if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
			return "", errorAt(0, "the file is damaged or cut off: it is not valid UTF-32")
		}
		return string(text), nil
	// With no mark, UTF-16 shows by the zero half of its first character, which is ASCII in any of our files.
	case begins("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return decodeUTF16(data, binary.LittleEndian)
	case begins("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return decodeUTF16(data, binary.BigEndian)
	case utf8.Valid(data):
		return string(data), nil
	}
	return decodeWindows1252(string(data))
}

// decodeUTF16 refuses damage, where the library's decoder would put U+FFFD into somebody's name.
func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	var text strings.Builder
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	if len(data) > 0 {
		return "", errorAt(lineOf(text.String(), text.Len()), "the file is damaged or cut off: it is not valid UTF-16")
	}
	return text.String(), nil
}

// decodeWindows1252 refuses what is plainly something else: part UTF-8, or whole words outside ASCII.
func decodeWindows1252(data string) (string, error) {
	const longestRun = 3
	var text strings.Builder
	run := 0
	for at := range len(data) {
		if data[at] < utf8.RuneSelf {
			text.WriteByte(data[at])
			run = 0
			continue
		}
		if _, size := utf8.DecodeRuneInString(data[at:]); size > 1 {
			return "", errorAt(lineOf(data, firstInvalid(data)), "the file is partly UTF-8, but this line is not; save all of it as UTF-8")
		}
		r := charmap.Windows1252.DecodeByte(data[at])
		if run++; run > longestRun || r == utf8.RuneError || r < '\u00a0' {
			return "", errorAt(lineOf(data, at), "the file is neither UTF-8, UTF-16 nor Windows-1252; save it as UTF-8")
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

func firstInvalid(text string) int {
	for at, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[at:], "\ufffd") {
			return at
		}
	}
	return len(text)
}

// tidy takes out what editors add or vary: a byte-order mark, line ends, DOS's end mark and the form of accents.
func tidy(text string) (string, error) {
	if len(text) > limit.File {
		return "", errTooLarge
	}
	text = strings.TrimSuffix(strings.TrimLeft(text, byteOrderMark), "\x1a")
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	if !utf8.ValidString(text) {
		return "", errorAt(lineOf(text, firstInvalid(text)), "the text is not valid UTF-8")
	}
	if at := strings.IndexFunc(text, isControl); at >= 0 {
		r, _ := utf8.DecodeRuneInString(text[at:])
		return "", errorAt(lineOf(text, at), "the file contains the control character %U; remove it", r)
	}
	if end := strings.TrimRight(text, " \n"); strings.HasSuffix(end, "\n```") {
		return "", errorAt(lineOf(text, len(end)), "the file is wrapped in Markdown; remove this ``` line and the one that opens it")
	}
	return norm.NFC.String(text), nil
}

func isControl(r rune) bool { return r < ' ' && r != '\n' && r != '\t' }

func lineOf(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

// errorAt is an error that carries its own line.
func errorAt(line int, format string, args ...any) error {
	var problems fault.Problems
	problems.Addf(line, format, args...)
	return problems.Err()
}
