package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// bucketOf names the object store that holds a sweep's data files, each under its digest.
func bucketOf(sweep string) string { return "anchorsweep_" + sweep }

// receding is a context whose deadline is always a little way off. Without a
// deadline the object store ends a download after five seconds, and with a
// distant one a blocked read never looks whether it has been cancelled.
type receding struct{ context.Context }

func (receding) Deadline() (time.Time, bool) { return time.Now().Add(time.Second), true }

// stock keeps the sweep's data in its object store until ctx ends.
func (d *Desk) stock(ctx context.Context, blobs map[task.Blob][]byte) {
	var stocked uint64 // the number of messages that a full bucket has
	var doubts int
	for ok := true; ok; ok = pause(ctx, time.Second) {
		if d.conn.Trouble() != nil {
			continue
		}
		held, err := d.stockLevel(ctx)
		if err == nil && held == stocked && stocked > 0 {
			doubts = 0
			continue
		}
		if err == nil || errors.Is(err, jetstream.ErrStreamNotFound) {
			if err = d.upload(ctx, blobs); err == nil {
				stocked, _ = d.stockLevel(ctx) // or it is checked again
				continue
			}
		}
		if doubts++; doubts%3 == 0 && ctx.Err() == nil { // its server may be gone for good
			d.conn.log.Warn("the data files cannot be put on the queue; trying again", "cause", err)
			_ = d.unstock(ctx)
		}
	}
}

func (d *Desk) stockLevel(ctx context.Context) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	stream, err := d.conn.js.Stream(ctx, "OBJ_"+bucketOf(d.announcement().Sweep))
	if err != nil {
		return 0, err
	}
	return stream.CachedInfo().State.Msgs, nil
}

func (d *Desk) upload(ctx context.Context, blobs map[task.Blob][]byte) error {
	bucket, err := d.conn.js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: bucketOf(d.announcement().Sweep)})
	if err != nil {
		return err
	}
	for blob, data := range blobs {
		if _, err = bucket.GetInfo(ctx, string(blob)); errors.Is(err, jetstream.ErrObjectNotFound) {
			// Long enough for a slow link, yet not for ever on a dead one.
			ctx, cancel := context.WithTimeout(ctx, 4*patience+time.Duration(len(data))*time.Microsecond)
			_, err = bucket.PutBytes(ctx, string(blob), data)
			cancel()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Desk) unstock(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	err := d.conn.js.DeleteObjectStore(ctx, bucketOf(d.announcement().Sweep))
	if errors.Is(err, jetstream.ErrBucketNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	}
	return err
}

// Download fetches a sweep's data file, again and again until it has it or ctx
// ends: the coordinator may still be uploading it, or doing so anew.
func (c *Conn) Download(ctx context.Context, sweep string, blob task.Blob) ([]byte, error) {
	for tries := 1; ; tries++ {
		data, err := c.download(ctx, sweep, blob)
		if err == nil {
			return data, nil
		}
		if tries%40 == 0 {
			c.log.Warn("still waiting for a data file", "cause", err)
		}
		if !pause(ctx, 250*time.Millisecond) {
			return nil, ctx.Err()
		}
	}
}

func (c *Conn) download(ctx context.Context, sweep string, blob task.Blob) ([]byte, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stalled := time.AfterFunc(4*patience, cancel)
	defer stalled.Stop()

	bucket, err := c.js.ObjectStore(ctx, bucketOf(sweep))
	if err != nil {
		return nil, err
	}
	object, err := bucket.Get(receding{ctx}, string(blob))
	if err != nil {
		return nil, err
	}
	defer object.Close()
	info, err := object.Info()
	if err != nil {
		return nil, err
	}
	data := make([]byte, info.Size)
	for piece := range slices.Chunk(data, 256<<10) {
		if _, err := io.ReadFull(object, piece); err != nil {
			return nil, err
		}
		stalled.Reset(4 * patience)
	}
	if task.BlobOf(data) != blob {
		return nil, fmt.Errorf("the data file %.12s arrived damaged", blob)
	}
	return data, nil
}
