// Package recent keeps the costly values that were used last.
package recent

import (
	"slices"
	"sync"
)

const (
	usual = 16
	// fewest is enough for the files of one run, however large they are.
	fewest = 4
)

// A Cache makes each value only once, however many goroutines ask for it. It
// does not keep errors. Its zero value is ready.
type Cache[K comparable, V any] struct {
	// Share returns the part of the cache that a value fills. Without it, sixteen fill it.
	Share func(V) float64

	mu      sync.Mutex
	entries []*entry[K, V] // the latest used is last
}

type entry[K comparable, V any] struct {
	key   K
	value func() (V, error)
	share float64 // 0 until it is made
}

// Get returns the value for key, from build unless it is kept or being made.
func (c *Cache[K, V]) Get(key K, build func() (V, error)) (V, error) {
	e := c.touch(key, build)
	value, err := e.value()

	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil {
		c.entries = slices.DeleteFunc(c.entries, func(other *entry[K, V]) bool { return other == e })
		return value, err
	}
	if e.share = 1.0 / usual; c.Share != nil {
		e.share = c.Share(value)
	}
	c.trim()
	return value, nil
}

func (c *Cache[K, V]) touch(key K, build func() (V, error)) *entry[K, V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	var e *entry[K, V]
	if at := slices.IndexFunc(c.entries, func(e *entry[K, V]) bool { return e.key == key }); at >= 0 {
		e = c.entries[at]
		c.entries = slices.Delete(c.entries, at, at+1)
	} else {
		e = &entry[K, V]{key: key, value: sync.OnceValues(build)}
	}
	c.entries = append(c.entries, e)
	return e
}

func (c *Cache[K, V]) trim() {
	filled := 0.0
	for i, e := range slices.Backward(c.entries) {
		if filled += e.share; filled > 1 && len(c.entries)-i > fewest {
			c.entries = slices.Delete(c.entries, 0, i+1)
			return
		}
	}
}
