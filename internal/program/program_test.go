package program

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func TestExpand(t *testing.T) {
	for arg, want := range map[string]string{
		"--lr={lr}":           "--lr=<{lr}>",
		"{{lr}}":              "{lr}",
		"{{{lr}}}":            "{<{lr}>}",
		`{"a": {"b": {lr}}}`:  `{"a": {"b": <{lr}>}}`,
		`{{"a": {{"b": 1}}}}`: `{"a": {"b": 1}}`,
		`{{"a": {lr}}`:        `{"a": <{lr}>}`,
		"{} { } {":            "{} { } {",
	} {
		if got := Expand(arg, func(name string) string { return "<{" + name + "}>" }); got != want {
			t.Errorf("%s gives %s, want %s", arg, got, want)
		}
	}
}

func TestArchivesRoundTripInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var files []File
		for i := range 1 + random.IntN(9) {
			files = append(files, File{fmt.Sprintf("d%d/é f", i), random.IntN(2) == 0, []byte(strings.Repeat("\x00x", random.IntN(200)))})
		}
		archive := Pack(files)
		if got, err := unpack(archive); err != nil || !reflect.DeepEqual(got, files) {
			t.Fatalf("got %v, %v, want %v", got, err, files)
		}
		random.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
		if string(Pack(files)) != string(archive) {
			t.Fatal("the order of the files changes the archive")
		}
		if _, err := unpack(archive[:len(archive)-1]); err == nil {
			t.Fatal("a cut-off archive is accepted")
		}
	}
	if got := string(Pack([]File{{"b", true, []byte("12")}, {"a", false, nil}})); got != "-\x01a\x00x\x01b\x0212" {
		t.Errorf("the format, and so every identity, has changed: %q", got)
	}
	for _, path := range []string{"../x", "/x", "a/../../x", ".", ""} {
		if _, err := unpack(Pack([]File{{Path: path}})); err == nil {
			t.Errorf("the path %q is accepted", path)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(Pack([]File{{"a/b", true, []byte("text")}, {"c", false, nil}}))
	f.Fuzz(func(t *testing.T, archive []byte) {
		files, _ := unpack(archive)
		for _, file := range files {
			if !filepath.IsLocal(file.Path) {
				t.Fatalf("%q leaves the folder", file.Path)
			}
		}
	})
}

func FuzzOutput(f *testing.F) {
	f.Add("hello\r\n{\"loss\": NaN, \"epoch\": 2}\r{\"loss\": 1e999}\n{\"done\": true}\n{\"loss\": 1}", 7)
	f.Fuzz(func(t *testing.T, text string, cut int) {
		read := func(pieces ...string) string {
			o := &output{metric: "loss", step: "epoch", persistent: true}
			for _, piece := range pieces {
				o.stdout([]byte(piece))
			}
			o.endLine()
			return fmt.Sprint(o.trace.points(), o.flaw, o.done)
		}
		at := int(uint(cut) % uint(len(text)+1))
		if whole, split := read(text), read(text[:at], text[at:]); whole != split {
			t.Fatalf("whole: %s\nsplit: %s", whole, split)
		}
	})
}

func TestALineOverTheLimitIsNoticedWhereverItNamesTheMetric(t *testing.T) {
	line := func(length int) string {
		const start, end = `{"weights": "`, `", "loss": 1}`
		return start + strings.Repeat("w", length-len(start)-len(end)) + end + "\r\n"
	}
	for _, length := range []int{maxLine, maxLine + 1, maxLine + 2*readSize + 8, 3*maxLine + 5} {
		o := &output{metric: "loss"}
		for piece := range slices.Chunk([]byte(line(length)), readSize) { // the third cuts the name in two
			o.stdout(piece)
		}
		if fits := length == maxLine; (o.flaw == "") != fits || (o.trace.count == 1) != fits || !fits && o.log.total != int64(length+2) {
			t.Errorf("%d bytes gave %d points, %d bytes of log and the flaw %q", length, o.trace.count, o.log.total, o.flaw)
		}
	}
}

func TestTracesAreThinnedEvenly(t *testing.T) {
	var tr trace
	for n := 1; n <= 9000; n++ {
		tr.add(task.Point{Step: float64(n)})
		points := tr.points()
		if len(points) > maxPoints || len(points) < min(n, maxPoints/2) || n <= maxPoints && len(points) != n ||
			points[0].Step != 1 || points[len(points)-1].Step != float64(n) {
			t.Fatalf("%d points became %d, from %v to %v", n, len(points), points[0], points[len(points)-1])
		}
		for i := 2; i < len(points)-1; i++ {
			if points[i].Step-points[i-1].Step != points[1].Step-1 {
				t.Fatalf("of %d points, the %dth kept is uneven", n, i)
			}
		}
	}
}

func newHost(t testing.TB) *Host {
	t.Setenv("TMPDIR", t.TempDir())
	h := &Host{}
	t.Cleanup(h.Close)
	return h
}

func scriptJob(t testing.TB, script string, persistent bool) Job {
	archive := Pack([]File{{"run.sh", true, []byte("#!/bin/sh\n" + script)}, {"lib/value", false, []byte("1")}})
	command := &task.Command{Args: []string{"./run.sh"}, Files: task.BlobOf(archive), Metric: "loss", Step: "epoch", Persistent: persistent}
	return Job{
		Run: task.Run{Setup: &task.Setup{Command: command}}, RunsDir: t.TempDir(),
		Fetch: func(task.Blob) ([]byte, error) { return archive, nil },
	}
}

func TestOutcomes(t *testing.T) {
	h, nan := newHost(t), math.NaN()
	const one = `echo '{"loss": 1}'; `
	for _, test := range []struct {
		script       string
		outcome      task.Outcome
		final        task.Point
		message, log string
	}{
		{`echo hi; printf '50%%\r{"epoch": 7, "loss": 0.5, "x": NaN}'`, task.OK, task.Point{Step: 7, Value: 0.5}, "", "hi\n50%\r"},
		{`echo '{"loss": Infinity}'; ` + one, task.OK, task.Point{Step: 2, Value: 1}, "", ""},
		{one + `echo '{"loss": NaN}'`, task.Diverged, task.Point{Step: 2, Value: nan}, "loss is NaN", ""},
		{`echo '{"loss": -inf}'`, task.Diverged, task.Point{Step: 1, Value: math.Inf(-1)}, "loss is -Inf", ""},
		{one + `echo "no $PWD/x" >&2; exit 3`, task.Failed, task.Point{Step: 1, Value: 1}, "exit status 3: no ./x", "/x\n"},
		{one + `echo '{"loss": null}'`, task.Failed, task.Point{Step: 1, Value: 1}, `the last "loss" is not a number`, "null}\n"},
		{one + `printf '{"loss": 0.'`, task.Failed, task.Point{Step: 1, Value: 1}, `the last line with "loss" is not valid JSON`, "0."},
		{`echo '{"loss": 1}' >&2; cat`, task.Failed, task.Point{Value: nan}, "no result", "1}\n"},
		{`kill -s KILL $$`, task.Failed, task.Point{Value: nan}, "ended by SIGKILL", ""},
		{`sleep 600 & ` + one, task.OK, task.Point{Step: 1, Value: 1}, "", ""},
		{`head -c 9000000 /dev/zero >&2; head -c 9000000 /dev/zero; echo; echo end; ` + one, task.OK, task.Point{Step: 1, Value: 1}, "", "end\n"},
	} {
		r, _ := h.Run(t.Context(), scriptJob(t, test.script, false))
		if r.Outcome != test.outcome || fmt.Sprint(r.Final()) != fmt.Sprint(test.final) || !strings.HasPrefix(r.Message, test.message) ||
			!strings.Contains(r.Log, test.log) || len(r.Log) > maxLog+100 {
			t.Errorf("%s: %v, %v, %q, with the log %.200q", test.script, r.Outcome, r.Final(), r.Message, r.Log)
		}
	}
}

func TestATimeoutEndsWhateverTheProgramDoes(t *testing.T) {
	h := newHost(t)
	for _, script := range []string{`exec yes '{"loss": 1}'`, `trap '' TERM; yes >&2`, `exec sleep 600 >&- 2>&-`} {
		job := scriptJob(t, script, false)
		job.Timeout = 100 * time.Millisecond
		r, _ := h.Run(t.Context(), job)
		if encoded, _ := r.AppendBinary(nil); r.Message != "timed out after 100ms" || len(encoded) > 40_000 {
			t.Errorf("%s: %q in %d bytes", script, r.Message, len(encoded))
		}
	}
}

func TestARunCannotChangeTheNext(t *testing.T) {
	h := newHost(t)
	for _, change := range []string{
		"printf 2 >lib/value", "touch lib/extra", "mkdir -p a/b; chmod 500 a", "rm -r lib", "rm -r lib; ln -s . lib",
		"rm -r \"$PWD\"", "printf 2 >new; touch -r lib/value new; mv new lib/value", "chmod -x run.sh",
	} {
		job := scriptJob(t, `echo "{\"loss\": $(cat lib/value)$(find . | wc -l | tr -d ' ')}"; `+change, false)
		for i := range 3 {
			if r, _ := h.Run(t.Context(), job); r.Outcome != task.OK || r.Final().Value != 14 {
				t.Errorf("run %d with %s: %v, %s", i, change, r.Final(), r.Message)
			}
		}
	}
}

func TestAPersistentProgramStartsAgainOnlyWhenItMust(t *testing.T) {
	h := newHost(t)
	job := scriptJob(t, `n=0; while read -r line; do
		n=$((n + 1)); touch cache; echo "log $n" >&2
		case $line in *crash*) exit 4;; *edit*) echo 2 >lib/value;; esac
		echo "{\"loss\": $(cat lib/value)$n}"; echo '{"done": true}'
		case $line in *leave*) exit;; esac
	done`, true)
	for i, step := range []struct{ do, want string }{
		{"", "11 log 1"}, {"", "12 log 2"}, {"crash", "NaN exit status 4: log 3log 3"}, {"", "11 log 1"},
		{"edit", "22 log 2"}, {"", "11 log 1"}, {"leave", "12 log 2"}, {"", "11 log 1"},
	} {
		job.Params = task.Params{{Name: "do", Value: step.do}}
		r, _ := h.Run(t.Context(), job)
		if got := fmt.Sprintf("%v %s%s", r.Final().Value, r.Message, r.Log); got != step.want+"\n" {
			t.Fatalf("run %d gives %q, want %q", i, got, step.want)
		}
	}
}

func TestOnlyAbandonedFoldersAreRemoved(t *testing.T) {
	first, second := newHost(t), &Host{}
	defer second.Close()
	job := scriptJob(t, `echo '{"loss": 1}'`, false)
	first.Run(t.Context(), job)
	if err := os.MkdirAll(filepath.Join(os.TempDir(), homePrefix+"old/0-1"), 0o700); err != nil {
		t.Fatal(err)
	}
	second.Run(t.Context(), job)
	second.Close()
	if left, _ := os.ReadDir(os.TempDir()); len(left) != 1 || left[0].Name() != filepath.Base(first.guard.home) {
		t.Errorf("left %v, want only %s", left, first.guard.home)
	}
}

func BenchmarkTrivialRun(b *testing.B) {
	h, job := newHost(b), scriptJob(b, "", false)
	job.Setup.Command.Args = []string{"echo", `{"loss": 1}`}
	for b.Loop() {
		if r, _ := h.Run(b.Context(), job); r.Outcome != task.OK {
			b.Fatal(r.Message)
		}
	}
}
