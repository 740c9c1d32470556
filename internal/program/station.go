package program

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// A station is what a slot keeps of a program between its runs.
type station struct {
	key     string
	dir     *workdir
	env     []string
	found   map[string]string // the paths of programs, by name
	process *process          // a persistent one, waiting
}

func (st *station) discard() {
	if p := st.process; p != nil {
		p.buffer = make([]byte, readSize) // the slot's is for one process at a time
		p.retire()
	}
	_ = removeAll(st.dir.path) // the guard tries again
}

// station returns the station with a key, making it from the snapshot if need be.
func (s *slot) station(key string, snapshot func() ([]byte, error)) (*station, error) {
	if at := slices.IndexFunc(s.stations, func(st *station) bool { return st.key == key }); at >= 0 {
		st := s.stations[at]
		s.stations = append(slices.Delete(s.stations, at, at+1), st)
		return st, nil
	}
	archive, err := snapshot()
	if err != nil {
		return nil, err
	}
	files, err := unpack(archive)
	if err != nil {
		return nil, err
	}
	if len(s.stations) == maxStations {
		s.stations[0].discard()
		s.stations = slices.Delete(s.stations, 0, 1)
	}
	s.made++
	path := filepath.Join(s.guard.home, fmt.Sprintf("%d-%d", s.number, s.made))
	st := &station{key: key, dir: newWorkdir(path, files), env: environment(path), found: map[string]string{}}
	s.stations = append(s.stations, st)
	return st, nil
}

func environment(dir string) []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PWD=") })
	// Into a pipe, Python would hold back its log from a timeout and its "done" for ever.
	if _, set := os.LookupEnv("PYTHONUNBUFFERED"); !set {
		env = append(env, "PYTHONUNBUFFERED=1")
	}
	return append(env, "PWD="+dir)
}

// resume returns the persistent process, if it is fit for another run.
func (st *station) resume() *process {
	p := st.process
	if st.process = nil; p == nil {
		return nil
	}
	var late output
	p.drain(&late)
	if p.reap(syscall.WNOHANG); p.exited || !st.dir.filesIntact() {
		p.retire()
		return nil
	}
	return p
}

func (st *station) launch(s *slot, args []string) (*process, error) {
	if err := st.dir.restore(); err != nil {
		return nil, fmt.Errorf("cannot write the program's files to the temporary folder: %w", withoutPath(err))
	}
	name := args[0]
	path, ok := st.found[name]
	if !strings.Contains(name, "/") && !ok {
		var err error
		if path, err = exec.LookPath(name); err != nil {
			return nil, fmt.Errorf("cannot start %[1]s: it is not on the worker's PATH; install it, or write ./%[1]s for one of its files", name)
		}
		st.found[name] = path
	}
	p, err := start(s.guard, cmp.Or(path, name), args, st.env, st.dir.path, s.buffer)
	if err == nil {
		return p, nil
	}
	delete(st.found, name)
	var remedy string
	switch {
	case errors.Is(err, syscall.EACCES), errors.Is(err, syscall.ENOEXEC):
		remedy = "; make it executable with a #! line, or put its interpreter first in the command"
	case errors.Is(err, syscall.ENOENT):
		remedy = "; check that files lists it, and that its #! line names an interpreter and has no Windows line end"
	}
	return nil, fmt.Errorf("cannot start %s: %w%s", name, err, remedy)
}
