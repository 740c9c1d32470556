package execute

import (
	"slices"
	"sync"
)

// A cache keeps the values that were used last, and makes each only once
// however many goroutines ask. It does not keep errors.
type cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries []*cached[K, V] // the latest used is last
}

type cached[K comparable, V any] struct {
	key   K
	value func() (V, error)
}

const cacheSize = 16

func (c *cache[K, V]) get(key K, build func() (V, error)) (V, error) {
	c.mu.Lock()
	var entry *cached[K, V]
	if at := slices.IndexFunc(c.entries, func(e *cached[K, V]) bool { return e.key == key }); at >= 0 {
		entry = c.entries[at]
		c.entries = slices.Delete(c.entries, at, at+1)
	} else {
		entry = &cached[K, V]{key, sync.OnceValues(build)}
	}
	if c.entries = append(c.entries, entry); len(c.entries) > cacheSize {
		c.entries = slices.Delete(c.entries, 0, 1)
	}
	c.mu.Unlock()

	value, err := entry.value()
	if err != nil {
		c.mu.Lock()
		c.entries = slices.DeleteFunc(c.entries, func(e *cached[K, V]) bool { return e == entry })
		c.mu.Unlock()
	}
	return value, err
}
