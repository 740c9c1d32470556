package program

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// What a run prints is kept in bounded memory.

const (
	maxLog    = 16 << 10
	maxPoints = 1000
)

// A trace keeps evenly spaced points, with the first and the last.
type trace struct {
	kept  []task.Point // every 2^shift-th
	shift int
	count int
	last  task.Point
}

func (t *trace) add(p task.Point) {
	if t.count%(1<<t.shift) == 0 {
		t.kept = append(t.kept, p)
	}
	t.count, t.last = t.count+1, p
	if len(t.kept) > maxPoints || len(t.kept) == maxPoints && !t.endsOnKept() {
		half := (len(t.kept) + 1) / 2
		for i := range half {
			t.kept[i] = t.kept[2*i]
		}
		t.kept, t.shift = t.kept[:half], t.shift+1
	}
}

func (t *trace) endsOnKept() bool { return (t.count-1)%(1<<t.shift) == 0 }

func (t *trace) points() []task.Point {
	if t.count == 0 || t.endsOnKept() {
		return t.kept
	}
	return append(t.kept, t.last)
}

// A tail is the end of a stream.
type tail struct {
	data  []byte
	total int64
}

func (t *tail) add(data []byte) {
	t.total += int64(len(data))
	if t.data = append(t.data, data[max(0, len(data)-maxLog):]...); len(t.data) > 2*maxLog {
		t.data = t.data[:copy(t.data, t.data[len(t.data)-maxLog:])]
	}
}

func (t *tail) String() string {
	kept := t.data[max(0, len(t.data)-maxLog):]
	text := strings.ToValidUTF8(string(kept), "?")
	if lost := t.total - int64(len(kept)); lost > 0 {
		return fmt.Sprintf("[%d earlier bytes left out]\n%s", lost, text)
	}
	return text
}

func (t *tail) lastLine() string {
	data := bytes.TrimSpace(t.data)
	return string(bytes.TrimSpace(data[bytes.LastIndexAny(data, "\r\n")+1:]))
}
