package sim

import "sync"

// idlers keeps long-lived processes between batches, so that there are only as
// many as slots have been busy at once.
type idlers[P interface{ ended() bool }] struct {
	mu   sync.Mutex
	idle []P
}

// takeIdle returns a living process, or nil.
func (i *idlers[P]) takeIdle() (none P) {
	i.mu.Lock()
	defer i.mu.Unlock()
	for len(i.idle) > 0 {
		p := i.idle[len(i.idle)-1]
		i.idle = i.idle[:len(i.idle)-1]
		if !p.ended() {
			return p
		}
	}
	return none
}

func (i *idlers[P]) putIdle(p P) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.idle = append(i.idle, p)
}
