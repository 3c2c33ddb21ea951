package cli

import (
	"regexp"
	"strings"
	"testing"
)

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	listed := regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	seen := 0
	var visit func(path ...string)
	visit = func(path ...string) {
		help := invoke(t, 0, append(path, "--help")...)
		help.wantStdout("Examples:")
		seen++
		if !strings.Contains(help.stdout.String(), "[command]") {
			return
		}
		for _, match := range listed.FindAllStringSubmatch(help.stdout.String(), -1) {
			if name := match[1]; name != "help" && name != "completion" {
				visit(append(path, name)...)
			}
		}
	}
	visit()
	if seen < 25 {
		t.Errorf("help led to only %d commands", seen)
	}
}
