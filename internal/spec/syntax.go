package spec

import (
	"regexp"
	"sort"
	"strconv"
	"strings"
)

// The YAML library gives a syntax error only as text.
var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// maxSearched is the longest source that is parsed again to find a bad line.
const maxSearched = 256 << 10

const (
	alignIt   = "this line does not fit the ones above; check its indentation, and that brackets and quotes pair up"
	closeText = "a quote is not closed; add the closing one"
)

// remedies rewords the library's commonest complaints.
var remedies = []struct {
	complaint, remedy string
	// opening marks a complaint about something left open. The library names
	// the line that opens it, counting from 1 − offset.
	opening bool
	offset  int
}{
	{"did not find expected ',' or ']'", "a [ is not closed, or a comma is missing inside it", true, 1},
	{"did not find expected ',' or '}'", "a { is not closed, or a comma is missing inside it", true, 1},
	{"did not find expected node content", "a value is missing; check that each [ and { is closed and no comma is doubled", true, 1},
	{"found unexpected end of stream", closeText, true, 0},
	{"found unexpected document indicator", closeText, true, 0},
	{"could not find expected ':'", "this line is not key: value; put a colon and a space after the key", true, 0},
	{"mapping values are not allowed", "a colon is out of place; check the indentation and the colon on the line above, or quote text that holds a colon", false, 0},
	{"block sequence entries are not allowed", "a list with dashes must start on a line of its own; move it down, or write [a, b]", false, 0},
	{"did not find expected key", alignIt, false, 1},
	{"did not find expected '-' indicator", alignIt, false, 1},
	{"found character that cannot start any token", "a value starts with a character that YAML reserves; put it in quotes", false, 0},
	{"found unknown escape character", "a backslash in double quotes starts an escape; use single quotes or forward slashes", false, 0},
	{"control characters are not allowed", "this line holds a control character; save the spec as plain text", false, 0},
	{"unknown anchor", "an alias has no anchor above it; define it with &name first, or quote text that starts with *", false, 0},
}

func syntaxMistake(source string, err error) note {
	parts := syntaxError.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // absent on the first line
	message, search := "this is not valid YAML: "+parts[2], len(source) <= maxSearched
	for _, known := range remedies {
		if strings.HasPrefix(parts[2], known.complaint) {
			message, line, search = known.remedy, line+known.offset, search && !known.opening
		}
	}
	lines := strings.SplitAfter(strings.TrimSuffix(source, "\n"), "\n")
	if search {
		// The library names the start of the enclosing block, or no line at all.
		// The culprit is the first line with which the same error appears.
		line = 1 + sort.Search(len(lines), func(last int) bool {
			_, again := parse(strings.Join(lines[:last+1], ""))
			return again != nil && again.Error() == err.Error()
		})
	}
	line = min(max(line, 1), len(lines))
	culprit := lines[line-1]
	indent := len(culprit) - len(strings.TrimLeft(culprit, " \t"))
	if tab := strings.IndexByte(culprit[:indent], '\t'); tab >= 0 && !strings.HasPrefix(strings.TrimSpace(source), "{") {
		return note{line, tab + 1, "this line is indented with a tab; YAML needs spaces"}
	}
	if strings.HasPrefix(culprit[indent:], "```") {
		message = "this is a Markdown fence; remove the line"
	}
	return note{line, indent + 1, message}
}
