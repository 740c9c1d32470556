package test

import (
	"compress/gzip"
	"encoding/csv"
	"io"
	"os"
	"strings"
	"testing"
)

func gunzip(path string) string {
	file := sure(os.Open(path))
	defer file.Close()
	return string(sure(io.ReadAll(sure(gzip.NewReader(file)))))
}

// The files in testdata/format-1 were written by the first release. Never write them again.
func TestAStoreOfFormatOneOpensWholeAndResumes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("results/format-1/store.db", gunzip("testdata/format-1/store.db.gz"))
	holdsAllItHeld := func() {
		t.Helper()
		for _, table := range []string{"runs", "traces"} {
			then := sure(csv.NewReader(strings.NewReader(gunzip("testdata/format-1/" + table + ".csv.gz"))).ReadAll())
			now := s.rows("results/format-1", table)
			if len(now) != len(then)-1 {
				t.Fatalf("%s has %d rows, and had %d", table, len(now), len(then)-1)
			}
			for i, row := range then[1:] {
				for j, column := range then[0] { // later releases may add columns
					mustEqual(t, column+" "+now[i][column], column+" "+row[j])
				}
			}
		}
	}
	holdsAllItHeld() // with neither the spec nor its files at hand
	got := query[status](s, "status", "results/format-1")
	if got.State != "complete" || got.Diverged == 0 || got.Infeasible == 0 || got.Failed != 3 {
		t.Errorf("status: %+v", got)
	}
	mustMention(t, s.must("show", "results/format-1", got.Failures[0].Run), "mode broken, flag true")
	s.must("report", "results/format-1")

	for _, name := range []string{"sweep.yaml", "start.txt", "program.sh"} {
		s.write(name, string(sure(os.ReadFile("testdata/format-1/"+name))))
	}
	s.start("coordinator", "run", "sweep.yaml").expect(1, " 0 new") // every identity and choice is as it was
	holdsAllItHeld()
	mustMention(t, s.must("verify", "sweep.yaml", "--sample", "1000"), "112 with the same bits, 0 different")
	s.write("sweep.yaml", strings.Replace(s.read("sweep.yaml"), "evaluate: 2", "evaluate: 3", 1))
	s.start("coordinator", "run", "sweep.yaml").expect(1, " 7 new")
}
