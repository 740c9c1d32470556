package grid

import (
	"encoding/binary"
	"slices"
)

// A box holds, for each dimension, the distinct values that it spans.
type box [][]any

// distinctRuns counts the runs that rounds of one setup name, each run once,
// without expanding any product.
func distinctRuns(rounds []*Round) int64 {
	if r := rounds[0]; len(rounds) == 1 && len(r.points)+len(r.products) == 1 {
		return r.Len()
	}
	var names []string
	for _, r := range rounds {
		for _, d := range r.search.Method.Domains {
			if !slices.Contains(names, d.Name) {
				names = append(names, d.Name)
			}
		}
	}
	var boxes []box
	for _, r := range rounds {
		seeds := make([]any, len(r.seeds))
		for i, seed := range r.seeds {
			seeds[i] = seed
		}
		for _, p := range r.products {
			boxes = append(boxes, append(r.search.Method.box(p, names), seeds))
		}
		for _, point := range r.points {
			p := make(Product, len(point))
			for i, param := range point {
				p[i] = Axis{Name: param.Name, Values: []any{param.Value}}
			}
			boxes = append(boxes, append(r.search.Method.box(p, names), seeds))
		}
	}
	return union(boxes)
}

// box lays a product out along the named dimensions. A value that is left out
// of a run, being absent or the default, is nil.
func (m *Method) box(p Product, names []string) box {
	b := make(box, len(names), len(names)+1)
	for i := range b {
		b[i] = []any{nil}
	}
	for _, axis := range p {
		values := axis.Values
		if at := slices.Index(values, m.domain(axis.Name).Default); at >= 0 {
			values = slices.Clone(values)
			values[at] = nil
		}
		b[slices.Index(names, axis.Name)] = values
	}
	return b
}

// union returns the number of points in a union of boxes. Values of the first
// dimension that lie in just the same boxes lead to the same smaller problem,
// which is solved once for all of them.
func union(boxes []box) int64 {
	if len(boxes) == 1 || len(boxes[0]) == 0 {
		n := int64(1)
		for _, values := range boxes[0] {
			n *= int64(len(values))
		}
		return n
	}
	holders := map[any][]byte{}
	for i, b := range boxes {
		for _, v := range b[0] {
			holders[v] = binary.LittleEndian.AppendUint32(holders[v], uint32(i))
		}
	}
	alike := map[string]int64{}
	for _, list := range holders {
		alike[string(list)]++
	}
	var total int64
	for list, values := range alike {
		rest := make([]box, 0, len(list)/4)
		for index := range slices.Chunk([]byte(list), 4) {
			rest = append(rest, boxes[binary.LittleEndian.Uint32(index)][1:])
		}
		total += values * union(rest)
	}
	return total
}
