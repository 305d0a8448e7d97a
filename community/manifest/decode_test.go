package manifest

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeReadsEachEncoding(t *testing.T) {
	const want = "name\nZoë Müller – 5 €\n"
	for name, form := range map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8, marked":     unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE, marked":  unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, marked":  unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE, marked":  utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows code page": charmap.Windows1252,
	} {
		data, err := form.NewEncoder().Bytes([]byte(want))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(data); got != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeRefusesWhatItWouldMisread(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04…":                  "the file is a workbook",
		"name\nab\x00":                 "line 2: the file contains a NUL byte",
		"\xff\xfea\x00b":               "line 1: the file is damaged or cut off",
		"\xff\xfea\x00\x3d\xd8":        "line 1: the file is damaged or cut off",
		"Zoë\nZo\xeb\n":                "line 2: the file is partly UTF-8",
		"name\n\xc8\xe2\xe0\xed\xee\n": "line 2: the file is neither UTF-8",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}
