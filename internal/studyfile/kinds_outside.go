package studyfile

import (
	"slices"

	"github.com/zeroin/zeroin/pkg/sim"
)

// words reads a list of text, or one word as a list of one.
func (d *decoder) words(f field) []string {
	if f.kind == scalarNode {
		return []string{f.text}
	}
	var words []string
	for _, item := range d.list(f, "a name or a list of them") {
		var word string
		d.text(&word)(item)
		words = append(words, word)
	}
	return words
}

func (f *faults) checkDakota(s Simulator, has func(key string) bool) {
	if has("dakota") && (len(s.Dakota) == 0 || s.Dakota[0] == "") {
		f.add(simulatorPlace.key("dakota"), "simulator: dakota must start with the driver to run, as in [./driver.sh]")
	}
	for _, key := range []string{"copy_files", "link_files"} {
		if has(key) && !has("dakota") {
			f.add(simulatorPlace.key(key), "simulator: %s goes only with dakota; remove it", key)
		}
	}
	if slices.Contains(s.CopyFiles, "") || slices.Contains(s.LinkFiles, "") {
		f.add(simulatorPlace, "simulator: copy_files and link_files cannot have an empty item; name a file")
	}
}

// umbridge reads a map, or a bare address. No message quotes the address, which
// may hold a password.
func (d *decoder) umbridge(f field) *sim.UMBridge {
	var server sim.UMBridge
	switch f.kind {
	case scalarNode:
		server.URL = f.text
	case mapNode:
		d.object(f, d.umbridgeKeys(&server))
	default:
	}
	if server.URL == "" && !d.broken[f.place.key("url")] {
		d.reject(f, `%s needs a url, as in {url: "http://127.0.0.1:4242", model: forward}`, f.label)
	}
	return &server
}

func (d *decoder) umbridgeKeys(server *sim.UMBridge) readers {
	return readers{
		{"url", d.text(&server.URL)},
		{"model", d.text(&server.Model)},
		{"concurrency", func(f field) {
			if integer(d, &server.Concurrency)(f); server.Concurrency < 1 && !d.broken[f.place] {
				d.expected(f, "1 or more")
			}
		}},
	}
}
