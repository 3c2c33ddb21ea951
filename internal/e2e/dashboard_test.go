package e2e

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"regexp"
	"strings"
	"testing"
)

const endlessStudy = `
name: endless
simulator: {command: [sh, -c, "sleep 0.02; echo {x}"]}
variables: [{name: x, start: 1}]
targets: [{name: y, value: 2}]
solver: sa
budget: 1000000
`

func TestPausingFromARunsDashboardEndsTheRun(t *testing.T) {
	f := newFolder(t)
	f.write("study.yaml", endlessStudy)
	f.zeroin(2, "run", "study.yaml", "--listen", "8080").says("choose another --listen")
	run := f.start("zeroin", "run", "study.yaml", "--slots", "1", "--listen", "127.0.0.1:0").logs("Starting endless")
	jar, err := cookiejar.New(nil)
	f.ok(err)
	browser := &http.Client{Jar: jar}

	page, err := browser.Get(regexp.MustCompile(`http://\S+`).FindString(run.stderr.String()))
	f.ok(err)
	f.ok(page.Body.Close())
	paused, err := browser.PostForm(page.Request.URL.String()+"/pause", nil)
	f.ok(err)
	defer paused.Body.Close()
	body, err := io.ReadAll(paused.Body)
	f.ok(err)
	if !strings.Contains(string(body), ">paused<") {
		t.Errorf("the page does not say paused:\n%s", body)
	}
	run.exits(130).says("is paused", "zeroin resume endless")
}
