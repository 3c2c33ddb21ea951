package sim

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
)

var errClosed = errors.New("the simulator has been closed")

// launcher starts the processes of one Program and sees that all of them end.
type launcher struct {
	dir string
	log io.Writer // nil if nobody reads along

	kept keptFolders

	mu       sync.Mutex
	closed   bool
	watchdog watchdog
	live     sync.WaitGroup
}

func newLauncher(dir string, log io.Writer) *launcher {
	l := &launcher{dir: dir}
	if log != nil {
		l.log = &lockedWriter{to: log}
	}
	return l
}

// process is a child and the process group that it leads.
type process struct {
	launcher *launcher
	pid      int
	stderr   tail
	taps     []*tap
	// done is closed when the group is killed and its output is read.
	done chan struct{}
	// exit is nil if the child ended with status 0. It is set before done closes.
	exit error
}

// command returns a command with the simulator's folder and environment.
func (l *launcher) command(path string, arguments []string, environment ...string) *exec.Cmd {
	cmd := &exec.Cmd{Path: path, Args: arguments, Dir: l.dir, SysProcAttr: groupAttributes()}
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), isPrivate), environment...)
	return cmd
}

// isPrivate reports whether an environment entry may hold zeroin's own secrets.
func isPrivate(entry string) bool {
	return strings.HasPrefix(entry, "ZEROIN_") || strings.HasPrefix(entry, "PGPASSWORD=")
}

// start runs cmd in a new process group. Its output goes to stdout, which may
// be nil, and to the log.
func (l *launcher) start(cmd *exec.Cmd, stdout io.Writer) (*process, error) {
	if err := l.admit(); err != nil {
		return nil, err
	}
	p := &process{launcher: l, done: make(chan struct{})}
	started := make(chan error)
	go func() {
		defer l.live.Done()
		// Linux sends the parent-death signal when the thread that forked ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := p.launch(cmd, stdout)
		started <- err
		if err == nil {
			p.exit = l.reap(cmd)
		}
		for _, t := range p.taps {
			t.close()
		}
		close(p.done)
	}()
	if err := <-started; err != nil {
		<-p.done
		return nil, err
	}
	return p, nil
}

// run waits for a process that serves one replication, and keeps the end of its stderr.
func (l *launcher) run(ctx context.Context, cmd *exec.Cmd, stdout io.Writer, stderr *string) error {
	p, err := l.start(cmd, stdout)
	if err != nil {
		return startError{err}
	}
	defer context.AfterFunc(ctx, p.kill)()
	<-p.done
	*stderr = p.stderr.take()
	return p.exit
}

func (l *launcher) admit() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return errClosed
	}
	if err := l.watchdog.start(); err != nil {
		return err
	}
	l.live.Add(1)
	return nil
}

func (p *process) launch(cmd *exec.Cmd, stdout io.Writer) error {
	errorPipe, err := p.tap(&p.stderr)
	if err != nil {
		return err
	}
	defer release(errorPipe)
	outputPipe, err := p.tap(stdout)
	if err != nil {
		return err
	}
	defer release(outputPipe)
	cmd.Stdout, cmd.Stderr = outputPipe, errorPipe
	if err := cmd.Start(); err != nil {
		return explainStart(cmd, err)
	}
	p.pid = cmd.Process.Pid
	if err := p.launcher.enrol(p.pid); err != nil {
		killGroup(p.pid)
		_ = p.launcher.reap(cmd)
		return err
	}
	return nil
}

// tap returns a pipe that leads to sink and to the log.
func (p *process) tap(sink io.Writer) (*os.File, error) {
	t, pipe, err := openTap(sink, p.launcher.log)
	if err != nil {
		return nil, err
	}
	p.taps = append(p.taps, t)
	return pipe, nil
}

func (l *launcher) enrol(group int) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return errClosed
	}
	return l.watchdog.add(group)
}

// reap waits for the leader of a group, and kills what is left of the group.
func (l *launcher) reap(cmd *exec.Cmd) error {
	err := cmd.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	killGroup(cmd.Process.Pid)
	l.watchdog.remove(cmd.Process.Pid)
	if err != nil && l.closed {
		// The seed is not to blame, so it must not be skipped.
		return startError{errClosed}
	}
	return err
}

func (l *launcher) close() {
	l.mu.Lock()
	l.closed = true
	for group := range l.watchdog.groups {
		killGroup(group)
	}
	l.mu.Unlock()
	l.live.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.watchdog.stop()
}

// kill ends the group, unless it is reaped and its number may be another's.
func (p *process) kill() {
	p.launcher.mu.Lock()
	defer p.launcher.mu.Unlock()
	if !p.ended() && p.launcher.watchdog.groups[p.pid] {
		killGroup(p.pid)
	}
}

func (p *process) ended() bool { return isClosed(p.done) }

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// flush takes in all that the process has printed so far.
func (p *process) flush() {
	for _, t := range p.taps {
		t.drain()
	}
}

func killGroup(group int) {
	// An error means that the group is gone already.
	_ = syscall.Kill(-group, syscall.SIGKILL)
}

// release closes something whose closing cannot lose data.
func release(c io.Closer) { _ = c.Close() }
