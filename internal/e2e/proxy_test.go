package e2e

import (
	"net"
	"sync"
)

// proxy passes TCP connections on to one address, and can cut or stall them.
type proxy struct {
	address, target string

	mu       sync.Mutex
	changed  *sync.Cond
	links    map[*link]bool
	refusing bool
	stalled  bool
}

type link struct {
	near, far net.Conn
	// forgotten is a link that carries nothing more, and tells neither end so.
	forgotten bool
}

func (f *folder) proxyTo(target string) *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	f.ok(err)
	p := &proxy{address: listener.Addr().String(), target: target, links: map[*link]bool{}}
	p.changed = sync.NewCond(&p.mu)
	f.Cleanup(func() {
		_ = listener.Close()
		p.cut()
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go p.serve(near)
		}
	}()
	return p
}

func (p *proxy) serve(near net.Conn) {
	defer near.Close()
	far, err := net.Dial("tcp", p.target)
	if err != nil {
		return
	}
	defer far.Close()
	l := &link{near: near, far: far}
	p.change(func() {
		if !p.refusing {
			p.links[l] = true
		}
	})
	defer p.change(func() { delete(p.links, l) })
	ended := make(chan bool, 2)
	go func() { p.pump(l, near, far); ended <- true }()
	go func() { p.pump(l, far, near); ended <- true }()
	<-ended
}

func (p *proxy) pump(l *link, from, to net.Conn) {
	buffer := make([]byte, 16<<10)
	for p.awaitFlow(l) {
		n, err := from.Read(buffer)
		if !p.awaitFlow(l) || err != nil {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// awaitFlow returns false for a link that has been cut.
func (p *proxy) awaitFlow(l *link) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.links[l] && (p.stalled || l.forgotten) {
		p.changed.Wait()
	}
	return p.links[l]
}

func (p *proxy) change(edit func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	edit()
	p.changed.Broadcast()
}

// cut closes every connection, and each new one until mend.
func (p *proxy) cut() {
	p.change(func() {
		p.refusing = true
		for l := range p.links {
			_, _ = l.near.Close(), l.far.Close()
		}
		clear(p.links)
	})
}

// stall holds back all bytes until mend, and then delivers them late.
func (p *proxy) stall() { p.change(func() { p.stalled = true }) }

// forget stalls the present connections for good, as a firewall does that has
// lost its table. New ones work.
func (p *proxy) forget() {
	p.change(func() {
		for l := range p.links {
			l.forgotten = true
		}
	})
}

func (p *proxy) mend() { p.change(func() { p.refusing, p.stalled = false, false }) }
