package e2e

import (
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"time"

	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/store"
)

// started counts the replications that have begun.
func (r *rig) started() int64 {
	info, err := os.Stat(filepath.Join(r.dir, journalFile))
	r.ok(err)
	return info.Size() / entrySize
}

func (r *rig) journal() []entry {
	data, err := os.ReadFile(filepath.Join(r.dir, journalFile))
	r.ok(err)
	entries := make([]entry, int64(len(data))/entrySize)
	_, err = binary.Decode(data, binary.LittleEndian, entries)
	r.ok(err)
	return entries
}

// holdAfter lets no replication after the nth end, until it is called again.
func (r *rig) holdAfter(n int64) {
	gate, err := os.OpenFile(filepath.Join(r.dir, gateFile), os.O_WRONLY|os.O_CREATE, 0o600)
	r.ok(err)
	defer gate.Close()
	r.ok(gate.Truncate(n * entrySize))
}

func (r *rig) release() { r.ok(os.Remove(filepath.Join(r.dir, gateFile))) }

// noteStored records how long the journal was when each replication was first
// seen in the database. It returns how many the database has now.
func (r *rig) noteStored() (int, error) {
	ctx, cancel := context.WithTimeout(r.Context(), 20*time.Second)
	defer cancel()
	found := map[replication]bool{}
	err := r.store.EachResult(ctx, r.study.ID, func(result store.Result) error {
		seeds := sample.NewSeeds(r.seed, result.Stream)
		for i := result.Range.Start; i < result.Range.End; i++ {
			found[replication{result.X[0], seeds.At(i)}] = true
		}
		return nil
	})
	started := r.started()
	for one := range found {
		if _, known := r.storedAt[one]; !known {
			r.storedAt[one] = started
		}
	}
	return len(found), err
}

// audit fails if a stored replication was lost, or was started again. A worker
// that wakes cannot know that the batches in its slots have been run by others
// meanwhile, so those are let off.
func (r *rig) audit() {
	r.Helper()
	stored, err := r.noteStored()
	r.ok(err)
	if stored == 0 || stored != len(r.storedAt) {
		r.Errorf("the database has %d replications of the %d that it has had", stored, len(r.storedAt))
	}
	journal, ran, stale := r.journal(), map[replication]bool{}, map[[2]int32]bool{}
	for i, e := range journal {
		ran[e.Replication] = true
		batch := [2]int32{e.PID, e.Batch}
		if at, stored := r.storedAt[e.Replication]; !stored || int64(i) < at || stale[batch] {
			continue
		}
		stale[batch] = true
		if r.frozenSlots[e.PID]--; r.frozenSlots[e.PID] < 0 {
			r.Errorf("replication %d, %+v, had been stored before number %d began", i, e, r.storedAt[e.Replication])
		}
	}
	for one := range r.storedAt {
		if !ran[one] {
			r.Fatalf("%+v is stored, but not in the journal", one)
		}
	}
	r.Logf("%d replications stored, %d started, %d stale batches", stored, len(journal), len(stale))
}
