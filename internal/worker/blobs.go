package worker

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/singleflight"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// blobCache holds downloaded data by its digest, for all slots and sweeps.
type blobCache struct {
	downloads singleflight.Group

	mu    sync.Mutex
	data  map[task.Blob][]byte
	order []task.Blob // the latest used is last
}

// cacheBytes is the size past which the files that were used longest ago go.
const cacheBytes = 2 << 30

// gather returns all the data that a setup names. It fails only when ctx ends.
func (w *worker) gather(ctx context.Context, s *session, sweep string, setup *task.Setup) (map[task.Blob][]byte, error) {
	blobs := map[task.Blob][]byte{}
	for _, blob := range blobsOf(setup) {
		for blobs[blob] == nil {
			if data, ok := w.Blobs[blob]; ok {
				blobs[blob] = data
				break
			}
			// The download belongs to the session, as other slots may be waiting for it too.
			download := w.cache.downloads.DoChan(string(blob), func() (any, error) {
				if data := w.cache.get(blob); data != nil {
					return data, nil
				}
				data, err := w.conn.Download(s.ctx, sweep, blob)
				if err == nil {
					w.Log.Info("data file fetched", "bytes", len(data))
					w.cache.put(blob, data)
				}
				return data, err
			})
			select {
			case got := <-download:
				blobs[blob], _ = got.Val.([]byte)
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
	}
	return blobs, nil
}

func blobsOf(setup *task.Setup) []task.Blob {
	var blobs []task.Blob
	for _, p := range setup.Instance {
		if blob, ok := p.Value.(task.Blob); ok {
			blobs = append(blobs, blob)
		}
	}
	if setup.Command != nil && setup.Command.Files != "" {
		blobs = append(blobs, setup.Command.Files)
	}
	return blobs
}

func (c *blobCache) get(blob task.Blob) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if at := slices.Index(c.order, blob); at >= 0 {
		c.order = append(slices.Delete(c.order, at, at+1), blob)
	}
	return c.data[blob]
}

func (c *blobCache) put(blob task.Blob, data []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.data == nil {
		c.data = map[task.Blob][]byte{}
	}
	c.data[blob], c.order = data, append(c.order, blob)
	total := 0
	for _, data := range c.data {
		total += len(data)
	}
	const needed = 4 // enough for one setup, however large its files
	for ; total > cacheBytes && len(c.order) > needed; c.order = c.order[1:] {
		total -= len(c.data[c.order[0]])
		delete(c.data, c.order[0])
	}
}
