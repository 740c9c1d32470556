package program

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// A workdir is one slot's copy of a snapshot. Runs share it, one after another,
// and whatever one of them changes is undone before the next.
type workdir struct {
	path    string
	entries []*entry // a folder comes before its contents
	known   map[string]bool
}

type entry struct {
	path  string
	file  *File // nil for a folder
	stamp stamp
}

// A stamp differs after any change to a file, or to the list of a folder.
type stamp struct {
	inode             uint64
	mode              uint32
	size              int64
	modified, changed unix.Timespec
}

// longAgo is the time that entries are given, so that even a coarse clock shows a write.
var longAgo = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

func stampOf(path string) (stamp, error) {
	var s unix.Stat_t
	err := unix.Lstat(path, &s)
	return stamp{s.Ino, uint32(s.Mode), s.Size, s.Mtim, s.Ctim}, err //nolint:unconvert // the mode is narrower on macOS
}

func (e *entry) intact() bool {
	now, err := stampOf(e.path)
	return err == nil && now == e.stamp
}

// newWorkdir writes nothing yet.
func newWorkdir(path string, files []File) *workdir {
	w := &workdir{path: path, entries: []*entry{{path: path}}, known: map[string]bool{path: true}}
	var add func(string, *File)
	add = func(path string, f *File) {
		if !w.known[path] {
			add(filepath.Dir(path), nil)
			w.known[path], w.entries = true, append(w.entries, &entry{path: path, file: f})
		}
	}
	for i := range files {
		add(filepath.Join(path, files[i].Path), &files[i])
	}
	return w
}

// filesIntact overlooks files that have been added.
func (w *workdir) filesIntact() bool {
	for _, e := range w.entries {
		if e.file != nil && !e.intact() {
			return false
		}
	}
	return true
}

// restore makes the folder hold the snapshot and nothing else. If it already
// does, that costs one system call for each entry.
func (w *workdir) restore() error {
	touched := false
	for _, e := range w.entries {
		if e.intact() {
			continue
		}
		touched = true
		if err := w.rewrite(e); err != nil {
			return err
		}
	}
	if !touched {
		return nil
	}
	for _, e := range w.entries {
		if e.intact() {
			continue
		}
		err := os.Chtimes(e.path, longAgo, longAgo)
		if err == nil {
			e.stamp, err = stampOf(e.path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *workdir) rewrite(e *entry) error {
	if info, err := os.Lstat(e.path); err == nil && info.IsDir() && e.file == nil {
		return w.weed(e.path)
	}
	if err := removeAll(e.path); err != nil {
		return err
	}
	switch {
	case e.file == nil:
		return os.Mkdir(e.path, 0o700)
	case e.file.Executable:
		return os.WriteFile(e.path, e.file.Data, 0o755)
	}
	return os.WriteFile(e.path, e.file.Data, 0o644)
}

// weed removes from a folder what is no part of the snapshot.
func (w *workdir) weed(folder string) error {
	if err := os.Chmod(folder, 0o700); err != nil {
		return err
	}
	found, err := os.ReadDir(folder)
	for _, f := range found {
		if path := filepath.Join(folder, f.Name()); !w.known[path] {
			err = errors.Join(err, removeAll(path))
		}
	}
	return err
}

// removeAll also removes folders that a program has made read-only.
func removeAll(path string) error {
	if os.RemoveAll(path) == nil {
		return nil
	}
	_ = filepath.WalkDir(path, func(path string, d fs.DirEntry, _ error) error {
		if d != nil && d.IsDir() {
			_ = os.Chmod(path, 0o700) // the second attempt reports what is left
		}
		return nil
	})
	return os.RemoveAll(path)
}
