package program

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

const maxLine = 1 << 20

// An output sorts what one run prints into a trace and a log, in bounded memory.
type output struct {
	metric, step string
	persistent   bool

	line     []byte // of standard output, so far
	overlong bool   // the line's start has gone to the log
	log      tail
	errors   tail // standard error alone
	trace    trace
	// flaw says what is wrong with the last line that names the metric.
	flaw string
	done bool
}

func (o *output) stderr(data []byte) {
	o.log.add(data)
	o.errors.add(data)
}

func (o *output) stdout(data []byte) {
	for len(data) > 0 {
		// A progress bar ends its lines with a carriage return.
		end := bytes.IndexAny(data, "\r\n") + 1
		complete := end > 0
		if !complete {
			end = len(data)
		} else if data[end-1] == '\r' && end < len(data) && data[end] == '\n' {
			end++
		}
		o.line, data = append(o.line, data[:end]...), data[end:]
		if o.overlong = o.overlong || len(bytes.TrimRight(o.line, "\r\n")) > maxLine; o.overlong {
			o.spill()
		}
		if complete {
			o.endLine()
		}
	}
}

// spill moves an overlong line to the log, but for an end in which the metric's name may have begun.
func (o *output) spill() {
	if o.namesMetric(o.line) && !o.done {
		o.flaw = fmt.Sprintf("the last line with %q is longer than %d MiB", o.metric, maxLine>>20)
	}
	cut := max(0, len(o.line)-len(o.metric)-1)
	o.log.add(o.line[:cut])
	o.line = o.line[:copy(o.line, o.line[cut:])]
}

func (o *output) endLine() {
	if o.overlong || o.done || !o.interpret(bytes.TrimSpace(bytes.TrimPrefix(o.line, []byte("\ufeff")))) {
		o.log.add(o.line)
	}
	o.line, o.overlong = o.line[:0], false
}

func (o *output) namesMetric(line []byte) bool {
	return bytes.Contains(line, []byte(`"`+o.metric+`"`))
}

// interpret reports whether the line is a point or the end of the run.
func (o *output) interpret(line []byte) bool {
	if len(line) == 0 || line[0] != '{' {
		return false
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(line, &fields) != nil && json.Unmarshal(token.ReplaceAllFunc(line, quoteNonFinite), &fields) != nil {
		if o.namesMetric(line) {
			o.flaw = fmt.Sprintf("the last line with %q is not valid JSON", o.metric)
		}
		return false
	}
	o.done = o.persistent && string(fields["done"]) == "true"
	raw, held := fields[o.metric]
	if !held {
		return o.done
	}
	value, ok := number(raw)
	if !ok {
		o.flaw = fmt.Sprintf("the last %q is not a number", o.metric)
		return false
	}
	step, ok := number(fields[o.step])
	if !ok || !finite(step) {
		step = float64(o.trace.count + 1)
	}
	o.trace.add(task.Point{Step: step, Value: value})
	o.flaw = ""
	return true
}

// token matches a JSON string, or a word that Python or C prints for a number that is not finite.
var token = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[-+]?(?i:nan|infinity|inf)\b`)

func quoteNonFinite(word []byte) []byte {
	if word[0] == '"' {
		return word
	}
	return fmt.Appendf(nil, `"%s"`, word)
}

// number reads a JSON number, or a string that spells one that is not finite.
func number(raw []byte) (float64, bool) {
	text, quoted := strings.CutPrefix(string(raw), `"`)
	text = strings.TrimSuffix(text, `"`)
	if strings.EqualFold(strings.TrimLeft(text, "+-"), "nan") {
		return math.NaN(), true
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, math.IsInf(v, 0) || err == nil && !quoted
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
