package task

import (
	"encoding/binary"
	"errors"
	"math"
	"time"
)

// An Outcome says how a run ended. Only Failed is an error.
type Outcome uint8

// The outcomes. Stores hold these numbers.
const (
	OK         Outcome = 1
	Diverged   Outcome = 2 // it overflowed
	Infeasible Outcome = 3 // its budget allows no step
	Failed     Outcome = 4 // it crashed or timed out
)

func (o Outcome) String() string {
	if o < OK || o > Failed {
		return "unknown"
	}
	return [...]string{OK: "ok", Diverged: "diverged", Infeasible: "infeasible", Failed: "failed"}[o]
}

// A Point is the residual after some calls, or a command's metric at some step.
type Point struct{ Step, Value float64 }

// A Result is what a run came to.
type Result struct {
	Run     ID
	Origin  ID // see [Setup.Origin]
	Outcome Outcome
	Trace   []Point
	Elapsed time.Duration // the run's own share of the time
	Worker  string
	Message string // why the outcome is not OK
	Log     string // the end of a command's output
}

// Final returns the last point of the trace; without one, its value is NaN.
func (r *Result) Final() Point {
	if len(r.Trace) == 0 {
		return Point{Value: math.NaN()}
	}
	return r.Trace[len(r.Trace)-1]
}

// A Score is as much of a stored result as ranking needs.
type Score struct {
	Outcome Outcome
	Value   float64 // the final one
	Serial  int64   // a small number that no other result in the store has
}

// AppendBinary appends the encoding that both stores and workers use:
//
//	id[16] origin[16] outcome nanoseconds worker message log count (step value[8])...
//
// Numbers are varints and texts have their length in front. A step is twice
// its increase where that is a whole number, and otherwise 1 and eight bytes.
func (r *Result) AppendBinary(b []byte) ([]byte, error) {
	b = append(append(append(b, r.Run[:]...), r.Origin[:]...), byte(r.Outcome))
	b = binary.AppendUvarint(b, uint64(max(r.Elapsed, 0)))
	b = appendText(appendText(appendText(b, r.Worker), r.Message), r.Log)
	b = binary.AppendUvarint(b, uint64(len(r.Trace)))
	last := 0.0
	for _, p := range r.Trace {
		if up := p.Step - last; up >= 0 && up < 1<<53 && last+float64(uint64(up)) == p.Step {
			b = binary.AppendUvarint(b, uint64(up)<<1)
		} else {
			b = binary.LittleEndian.AppendUint64(append(b, 1), math.Float64bits(p.Step))
		}
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(p.Value))
		last = p.Step
	}
	return b, nil
}

var errMalformed = errors.New("malformed result")

// UnmarshalBinary reads what [Result.AppendBinary] writes, reusing r's trace.
// It refuses a result that is OK without a finite final value.
func (r *Result) UnmarshalBinary(data []byte) error {
	const ids = len(r.Run) + len(r.Origin)
	if len(data) <= ids {
		return errMalformed
	}
	r.Run, r.Origin, r.Outcome = ID(data), ID(data[len(r.Run):]), Outcome(data[ids])
	d := decoder{rest: data[ids+1:]}
	r.Elapsed = time.Duration(d.uvarint())
	r.Worker, r.Message, r.Log = d.text(r.Worker), d.text(r.Message), d.text(r.Log)
	r.Trace = r.Trace[:0]
	step := 0.0
	for n := d.uvarint(); n > 0 && !d.short; n-- {
		switch up := d.uvarint(); {
		case up == 1:
			step = d.float()
		case up%2 == 0:
			step += float64(up >> 1)
		default:
			return errMalformed
		}
		r.Trace = append(r.Trace, Point{step, d.float()})
	}
	final := r.Final().Value
	if d.short || len(d.rest) > 0 || r.Elapsed < 0 || r.Outcome < OK || r.Outcome > Failed ||
		r.Outcome == OK && (math.IsNaN(final) || math.IsInf(final, 0)) {
		return errMalformed
	}
	return nil
}

func appendText(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

// A decoder reads fields until the data runs short, and zeros from then on.
type decoder struct {
	rest  []byte
	short bool
}

func (d *decoder) take(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.rest, d.short = nil, true
		return nil
	}
	b := d.rest[:n]
	d.rest = d.rest[n:]
	return b
}

func (d *decoder) uvarint() uint64 {
	v, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.rest, d.short = nil, true
		return 0
	}
	d.rest = d.rest[n:]
	return v
}

func (d *decoder) float() float64 {
	if b := d.take(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// text returns old where it fits, since neighbouring results share a worker.
func (d *decoder) text(old string) string {
	if b := d.take(d.uvarint()); string(b) != old {
		return string(b)
	}
	return old
}
