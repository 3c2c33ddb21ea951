package testdb

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"syscall"
)

// keeperScript owns the server and its folder, and takes orders for pg_ctl. It
// cleans up when its standard input closes, which happens however the test
// binary ends, kill -9 included.
const keeperScript = `
bin=$1 port=$2
trap '' PIPE
dir=$(mktemp -d /tmp/zeroin-testdb.XXXXXX) && cd "$dir" || exit
trap '"$bin/pg_ctl" stop -D data -m immediate >/dev/null 2>&1; cd /; rm -rf "$dir"' EXIT
trap exit HUP INT TERM
read -r password && echo "$password" >password || exit
"$bin/initdb" -D data -U zeroin --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync >log 2>&1 &&
cat >>data/postgresql.conf <<END &&
listen_addresses = '127.0.0.1'
port = $port
unix_socket_directories = ''
max_connections = 400
fsync = off
full_page_writes = off
END
"$bin/pg_ctl" start -D data -w -l log </dev/null >/dev/null 2>&1 || { cat log >&2; exit 1; }
echo "$dir"
while read -r order; do
	"$bin/pg_ctl" "$order" -D data -w -m immediate -l log </dev/null >/dev/null 2>&1 && echo done || tail -n 1 log
done
exit 0
`

// startAttempts allows for another process taking the chosen port first.
const startAttempts = 3

// server is a throwaway Postgres on loopback.
type server struct {
	url      string
	dir      string
	keeper   *exec.Cmd
	lifeline io.WriteCloser
	replies  *bufio.Scanner
}

func startServer() (*server, error) {
	bin, err := findBinaries()
	if err != nil {
		return nil, err
	}
	for range startAttempts {
		var s *server
		if s, err = launch(bin); err == nil {
			return s, nil
		}
	}
	return nil, fmt.Errorf("start Postgres from %s (set %s to use a running server): %w", bin, urlVariable, err)
}

func launch(bin string) (*server, error) {
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	keeper, err := keeperCommand(bin, port)
	if err != nil {
		return nil, err
	}
	var log bytes.Buffer
	keeper.Stderr = &log
	lifeline, inErr := keeper.StdinPipe()
	stdout, outErr := keeper.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := keeper.Start(); err != nil {
		return nil, err
	}

	password := rand.Text()
	s := &server{
		url:      fmt.Sprintf("postgres://zeroin:%s@127.0.0.1:%d/postgres?sslmode=disable", password, port),
		keeper:   keeper,
		lifeline: lifeline,
		replies:  bufio.NewScanner(stdout),
	}
	if _, err := fmt.Fprintln(lifeline, password); err != nil || !s.replies.Scan() {
		err = errors.Join(err, s.stop())
		return nil, errors.Join(err, fmt.Errorf("the server's log:\n%s", &log))
	}
	s.dir = s.replies.Text()
	return s, nil
}

func keeperCommand(bin string, port int) (*exec.Cmd, error) {
	account, err := unprivilegedAccount()
	if err != nil {
		return nil, err
	}
	keeper := exec.Command("/bin/sh", "-c", keeperScript, "testdb", bin, strconv.Itoa(port))
	keeper.Dir = "/"
	// The user's PG* variables must not steer this server.
	keeper.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	// In its own process group the keeper outlives a Ctrl-C and can clean up.
	keeper.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Credential: account}
	return keeper, nil
}

// stop returns once the server and its files are gone.
func (s *server) stop() error {
	if err := errors.Join(s.lifeline.Close(), s.keeper.Wait()); err != nil {
		return fmt.Errorf("throwaway Postgres: %w", err)
	}
	return nil
}

// unprivilegedAccount returns nil unless this is root, as whom Postgres will not run.
func unprivilegedAccount() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		account, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
		if uidErr == nil && gidErr == nil {
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, nil
		}
	}
	return nil, errors.New(`it cannot run as root, and there is no user "postgres" or "nobody"`)
}

func freePort() (int, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

// installFolders are where packages keep the server's programs off the PATH.
var installFolders = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
}

// findBinaries returns the folder that holds the server's programs.
func findBinaries() (string, error) {
	folders := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range installFolders {
		matches, _ := filepath.Glob(pattern) // Fails only on a malformed pattern.
		slices.Reverse(matches)              // Newest version first.
		folders = append(folders, matches...)
	}
	if i := slices.IndexFunc(folders, holdsServer); i >= 0 {
		return folders[i], nil
	}
	install := "sudo apt-get install -y postgresql"
	if runtime.GOOS == "darwin" {
		install = "brew install postgresql@17"
	}
	return "", fmt.Errorf("these tests need Postgres, or its URL in %s; install it with:\n\t%s", urlVariable, install)
}

// holdsServer looks for all three programs, as client packages ship only some.
func holdsServer(folder string) bool {
	for _, program := range []string{"postgres", "initdb", "pg_ctl"} {
		if _, err := exec.LookPath(filepath.Join(folder, program)); err != nil {
			return false
		}
	}
	return filepath.IsAbs(folder)
}
