package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"

	"go.etcd.io/bbolt"
)

// bbolt trusts its pages: on a damaged one it may fault, loop for ever or
// panic in a goroutine of its own. So the tree is checked here first, through
// plain reads. These are the parts of its file format that this takes.
const (
	pageHeader   = 16 // id[8] flags[2] count[2] overflow[4]
	elementSize  = 16 // branch: pos[4] keysize[4] page[8]; leaf: flags[4] pos[4] keysize[4] valuesize[4]
	bucketHeader = 16 // root[8] sequence[8]; where root is 0, the bucket's one page follows
	metaSize     = 56 // of pages 0 and 1, after the header and before their FNV-1a sum[8]
	branchPage   = 1
	leafPage     = 2
	holdsBucket  = 1
	deepest      = 64
)

var errPage = errors.New("one of its pages is unreadable")

type tree struct {
	file     *os.File
	pageSize uint64
	seen     []bool
	buffers  [deepest][]byte
}

// checkTree makes sure that the pages form a tree within the file, with its keys in order.
func checkTree(tx *bbolt.Tx) error {
	file, err := os.Open(tx.DB().Path())
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.Size() < tx.Size() {
		return fmt.Errorf("it is cut short, at %d of %d bytes", info.Size(), tx.Size())
	}
	size := int64(tx.DB().Info().PageSize)
	t := &tree{file: file, pageSize: uint64(size), seen: make([]bool, tx.Size()/size)}
	if err := t.checkMetas(); err != nil {
		return err
	}
	return t.visit(uint64(tx.Cursor().Bucket().Root()), 0, nil, nil)
}

// checkMetas checks both roots of the file. Where the newer one is damaged,
// bbolt takes the older, and so undoes the last commit without a word.
func (t *tree) checkMetas() error {
	meta := make([]byte, metaSize+8)
	for id := range uint64(2) {
		if _, err := t.file.ReadAt(meta, int64(id*t.pageSize+pageHeader)); err != nil {
			return err
		}
		sum := fnv.New64a()
		sum.Write(meta[:metaSize])
		if sum.Sum64() != binary.NativeEndian.Uint64(meta[metaSize:]) {
			return errPage
		}
	}
	return nil
}

// visit reads and checks a page whose keys must lie in [low, high).
func (t *tree) visit(id uint64, depth int, low, high []byte) error {
	if id < 2 || id >= uint64(len(t.seen)) || depth >= deepest {
		return errPage
	}
	page, err := t.read(id, 1, depth)
	if err != nil {
		return err
	}
	span := 1 + uint64(binary.NativeEndian.Uint32(page[12:]))
	if binary.NativeEndian.Uint64(page) != id || id+span > uint64(len(t.seen)) {
		return errPage
	}
	for i := id; i < id+span; i++ {
		if t.seen[i] {
			return errPage
		}
		t.seen[i] = true
	}
	if span > 1 {
		if page, err = t.read(id, span, depth); err != nil {
			return err
		}
	}
	return t.check(page, depth, low, high)
}

func (t *tree) read(id, span uint64, depth int) ([]byte, error) {
	n := span * t.pageSize
	if uint64(len(t.buffers[depth])) < n {
		t.buffers[depth] = make([]byte, n)
	}
	_, err := t.file.ReadAt(t.buffers[depth][:n], int64(id*t.pageSize))
	return t.buffers[depth][:n], err
}

func (t *tree) check(page []byte, depth int, low, high []byte) error {
	if len(page) < pageHeader || depth >= deepest {
		return errPage
	}
	kind, count := binary.NativeEndian.Uint16(page[8:]), int(binary.NativeEndian.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || count == 0) || len(page) < pageHeader+count*elementSize {
		return errPage
	}
	for i := range count {
		element := page[pageHeader+i*elementSize:]
		key, value := contents(element, kind)
		next := high
		if i+1 < count {
			next, _ = contents(element[elementSize:], kind)
		}
		if len(key) == 0 || bytes.Compare(key, low) < 0 || next != nil && bytes.Compare(key, next) >= 0 {
			return errPage
		}
		var err error
		switch {
		case i == 0 && low != nil && !bytes.Equal(key, low):
			err = errPage // a writer finds a page in its parent by its first key
		case kind == branchPage:
			err = t.visit(binary.NativeEndian.Uint64(element[8:]), depth+1, key, next)
		case binary.NativeEndian.Uint32(element)&holdsBucket == 0:
		case len(value) < bucketHeader:
			err = errPage
		case binary.NativeEndian.Uint64(value) == 0:
			err = t.check(value[bucketHeader:], depth+1, nil, nil)
		default:
			err = t.visit(binary.NativeEndian.Uint64(value), depth+1, nil, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// contents returns the key and value of the element that starts rest, the
// remainder of a page; or nothing, if they lie outside it.
func contents(rest []byte, kind uint16) (key, value []byte) {
	field := func(i int) int { return int(binary.NativeEndian.Uint32(rest[4*i:])) }
	at, keySize, valueSize := field(0), field(1), 0
	if kind == leafPage {
		at, keySize, valueSize = field(1), field(2), field(3)
	}
	if at+keySize+valueSize > len(rest) {
		return nil, nil
	}
	return rest[at : at+keySize], rest[at+keySize : at+keySize+valueSize]
}
