package recent

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// made asks for each key in turn, and returns those that had to be built.
func made(c *Cache[int, int], keys ...int) (built []int) {
	for _, key := range keys {
		_, _ = c.Get(key, func() (int, error) {
			built = append(built, key)
			return key, nil
		})
	}
	return built
}

func TestTheLongestUnusedGoes(t *testing.T) {
	var c Cache[int, int]
	for key := range usual {
		made(&c, key)
	}
	if got := made(&c, 0, usual, 0, 2, 1); !slices.Equal(got, []int{usual, 1}) {
		t.Errorf("built %v", got)
	}
}

func TestAFewStayHoweverLarge(t *testing.T) {
	c := Cache[int, int]{Share: func(int) float64 { return 5 }}
	if got := made(&c, 1, 2, 3, 4, 1, 5, 1, 2); !slices.Equal(got, []int{1, 2, 3, 4, 5, 2}) {
		t.Errorf("built %v", got)
	}
}

func TestAValueIsMadeOnceAndAnErrorAgain(t *testing.T) {
	var c Cache[int, int]
	if _, err := c.Get(1, func() (int, error) { return 0, errors.ErrUnsupported }); !errors.Is(err, errors.ErrUnsupported) {
		t.Fatal(err)
	}
	var builds atomic.Int64
	var askers sync.WaitGroup
	for range 20 {
		askers.Go(func() {
			if v, err := c.Get(1, func() (int, error) { return int(builds.Add(1)), nil }); v != 1 || err != nil {
				t.Errorf("got %d and %v", v, err)
			}
		})
	}
	askers.Wait()
}
