package sim

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// keptAtEachEnd is how many of the first failures keep their folders, and how
// many of the latest. A study that skips names the first, and one that fails
// names the latest.
const keptAtEachEnd = 5

// keptFolders lists the scratch folders that one Program leaves behind.
type keptFolders struct {
	mu   sync.Mutex
	dirs []string
}

// add notes a folder, and returns the one that must go to make room, if any.
func (k *keptFolders) add(dir string) (surplus string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.dirs = append(k.dirs, dir); len(k.dirs) > 2*keptAtEachEnd {
		surplus = k.dirs[keptAtEachEnd]
		k.dirs = slices.Delete(k.dirs, keptAtEachEnd, keptAtEachEnd+1)
	}
	return surplus
}

// scratch is the folder of a session's latest attempt. A session embeds it, and
// calls renewScratch before each attempt and removeScratch when it closes. The
// runner decides what is kept, since only it knows of retries and timeouts.
type scratch struct {
	kept    *keptFolders
	workdir string
}

func (l *launcher) newScratch() scratch { return scratch{kept: &l.kept} }

// renewScratch replaces workdir with a new, empty folder.
func (s *scratch) renewScratch() error {
	s.removeScratch()
	// TMPDIR may be relative, and the simulator runs somewhere else.
	parent, err := filepath.Abs(os.TempDir())
	if err == nil {
		s.workdir, err = os.MkdirTemp(parent, "zeroin-")
	}
	if err != nil {
		return startError{fmt.Errorf("cannot make a scratch folder: %w (set TMPDIR to a writable folder)", err)}
	}
	return nil
}

func (s *scratch) removeScratch() {
	// A folder that cannot be removed takes nothing from the result.
	_ = os.RemoveAll(s.workdir)
	s.workdir = ""
}

// keepScratch leaves the folder on disk and returns it, unless it holds nothing.
func (s *scratch) keepScratch() string {
	dir := s.workdir
	s.workdir = ""
	if dir == "" || os.Remove(dir) == nil {
		return ""
	}
	_ = os.RemoveAll(s.kept.add(dir))
	return dir
}

// keptNote leads from a failure's reason to its folder.
const keptNote = "; its files are kept in "

// keptError is an error whose attempt left a folder to look at.
type keptError struct {
	error
	dir string
}

func (e keptError) Unwrap() error { return e.error }

// withScratch keeps the folder of the attempt that failed with err.
func withScratch(err error, s session) error {
	if keeper, ok := s.(interface{ keepScratch() string }); ok && !isStartError(err) {
		if dir := keeper.keepScratch(); dir != "" {
			return keptError{err, dir}
		}
	}
	return err
}
