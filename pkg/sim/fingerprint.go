package sim

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// fingerprint hashes a simulator's settings and files.
type fingerprint struct {
	dir  string
	hash hash.Hash
}

func newFingerprint(dir string) *fingerprint { return &fingerprint{dir, sha256.New()} }

// addSettings adds words, with paths into the simulator's folder made relative.
func (f *fingerprint) addSettings(words ...string) {
	for _, word := range words {
		f.addBytes([]byte(strings.TrimPrefix(word, f.dir+string(filepath.Separator))))
	}
}

func (f *fingerprint) addBytes(data []byte) {
	sum := sha256.Sum256(data)
	f.hash.Write(sum[:])
}

func (f *fingerprint) addFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("reading the simulator's files: %w", err)
	}
	defer release(file)
	contents := sha256.New()
	if _, err := io.Copy(contents, file); err != nil {
		return fmt.Errorf("reading the simulator's files: %w", err)
	}
	f.addBytes(contents.Sum(nil))
	return nil
}

// addArgument adds the file in the simulator's folder that an argument such as
// "model.jl" or "--data=demand.csv" names, if there is one.
func (f *fingerprint) addArgument(argument string) error {
	_, value, _ := strings.Cut(argument, "=")
	for _, name := range []string{argument, value} {
		path := resolve(f.dir, name)
		if relative, err := filepath.Rel(f.dir, path); err != nil || !filepath.IsLocal(relative) {
			continue
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return f.addFile(path)
		}
	}
	return nil
}

func (f *fingerprint) String() string { return hex.EncodeToString(f.hash.Sum(nil)[:6]) }
