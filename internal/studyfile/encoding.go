package studyfile

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const byteOrderMark = "\uFEFF"

// toUTF8 converts data from the encoding that it shows signs of.
func toUTF8(data []byte) (string, *mistake) {
	if order := utf16Order(data); order != nil {
		return fromUTF16(data, order)
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	return fromWindows1252(lineEnds.Replace(string(data)))
}

// utf16Order returns nil unless data is UTF-16. Without a byte order mark, the
// zero half of its first character, which is ASCII, gives it away.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) (string, *mistake) {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	text := lineEnds.Replace(string(utf16.Decode(units)))
	if sound, _, damaged := strings.Cut(text, string(utf8.RuneError)); damaged || len(data)%2 != 0 {
		return "", mistakeAt(1+strings.Count(sound, "\n"), "this UTF-16 text is damaged; save the file as UTF-8")
	}
	return text, nil
}

// fromWindows1252 refuses what looks like another code page or damaged UTF-8,
// since any bytes at all would decode, into names that nobody wrote.
func fromWindows1252(raw string) (string, *mistake) {
	lines := strings.Split(raw, "\n")
	for i, line := range lines {
		if strings.HasPrefix(strings.TrimLeft(strings.TrimPrefix(line, byteOrderMark), " "), "#") {
			lines[i] = strings.ToValidUTF8(line, "?")
			continue
		}
		if utf8.ValidString(line) && !holdsUTF8(line) {
			continue
		}
		decoded, err := charmap.Windows1252.NewDecoder().String(line)
		if err != nil || holdsUTF8(line) || strings.HasPrefix(raw, byteOrderMark) || unlikeWesternText.MatchString(decoded) {
			return "", mistakeAt(firstNotUTF8(raw), "this is not UTF-8 text, and the file does not read as Windows-1252; save it as UTF-8")
		}
		lines[i] = decoded
	}
	return strings.Join(lines, "\n"), nil
}

// unlikeWesternText matches what other scripts look like in Windows-1252: three
// characters beyond ASCII in a row, two that stand alone, or a sign of no use in a study.
var unlikeWesternText = regexp.MustCompile(
	`[^\x00-\x7F\xA0]{3}|(^|[^A-Za-z])[^\x00-\x7F\xA0]{2}($|[^A-Za-z])|[\x{FFFD}\x{80}-\x{9F}ƒ‚†‡ˆ˜¤¦¨¬¯¸]`)

// holdsUTF8 reports whether line has a valid character of several bytes.
func holdsUTF8(line string) bool {
	return strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII && r != utf8.RuneError })
}

func firstNotUTF8(raw string) (line int) {
	for content := range strings.Lines(raw) {
		if line++; !utf8.ValidString(content) {
			break
		}
	}
	return line
}
