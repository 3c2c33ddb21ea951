package studyfile

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// composed gives one spelling to a name whose accents may be separate characters.
func composed(name string) string { return norm.NFC.String(name) }

// keyword gives one spelling to a key or choice that zeroin itself defines.
func keyword(word string) string { return strings.ToLower(strings.TrimSpace(word)) }

// composePlaceholders spells each {variable} in words as its variable is spelt.
// The rest stays as it is, since a path must keep its bytes.
func composePlaceholders(words, variables []string) {
	if len(variables) > maxVariables {
		return
	}
	var pairs []string
	for _, name := range variables {
		if apart := norm.NFD.String(name); apart != name {
			pairs = append(pairs, "{"+apart+"}", "{"+name+"}")
		}
	}
	replacer := strings.NewReplacer(pairs...)
	for i, word := range words {
		words[i] = replacer.Replace(word)
	}
}
