package spec

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// TestMain fixes the seed of the properties; -rapid.seed still overrides it.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// typed returns the number that a person gets by typing digits and an exponent.
func typed(digits, exponent int) float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64)
	return v
}

func expand(s progression) []float64 { return s.values(s.count(maxAxis)) }

func TestLinearRangesEqualTypedNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, step := rapid.IntRange(-9999, 9999).Draw(t, "first"), rapid.IntRange(1, 999).Draw(t, "step")
		step *= rapid.SampledFrom([]int{1, -1}).Draw(t, "direction")
		exponent, count := rapid.IntRange(-30, 30).Draw(t, "exponent"), rapid.IntRange(2, 200).Draw(t, "count")
		var want []float64
		for k := range count {
			want = append(want, typed(first+k*step, exponent))
		}
		from, to := want[0], want[count-1]
		for _, s := range []progression{{from: from, to: to, step: typed(step, exponent)}, {from: from, to: to, points: count}} {
			if got := expand(s); !slices.Equal(got, want) {
				t.Fatalf("%+v: got %v, want %v", s, got, want)
			}
		}
	})
}

func TestFactorRangesEqualTypedNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		digits, exponent := rapid.IntRange(1, 99).Draw(t, "first"), rapid.IntRange(-30, 30).Draw(t, "exponent")
		tenths := rapid.IntRange(1, 99).Filter(func(n int) bool { return n != 10 }).Draw(t, "tenths")
		var want []float64
		for k := range rapid.IntRange(1, 7).Draw(t, "count") {
			want = append(want, typed(digits, exponent-k))
			digits *= tenths
		}
		s := progression{from: want[0], to: want[len(want)-1], factor: typed(tenths, -1), log: true}
		if got := expand(s); !slices.Equal(got, want) {
			t.Fatalf("%+v: got %v, want %v", s, got, want)
		}
	})
}

func TestLogPointsAreApartAndNearTheirPlaces(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		from := typed(rapid.IntRange(1, 99999).Draw(t, "first"), rapid.IntRange(-100, 100).Draw(t, "exponent"))
		ratio := rapid.Float64Range(1.0001, 1e12).Draw(t, "ratio")
		s := progression{from: from, to: from * ratio, points: rapid.IntRange(2, 300).Draw(t, "points"), log: true}
		got := expand(s)
		if len(got) != s.points || got[0] != s.from || got[s.points-1] != s.to {
			t.Fatalf("%+v: got %v", s, got)
		}
		for i := 1; i < s.points; i++ {
			place := from * math.Pow(ratio, float64(i)/float64(s.points-1))
			if got[i] <= got[i-1] || math.Abs(got[i]/place-1) > 0.00501 {
				t.Fatalf("%+v: point %d is %v after %v, want near %v", s, i, got[i], got[i-1], place)
			}
		}
	})
}
