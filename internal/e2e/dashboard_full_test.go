//go:build full

package e2e

import (
	"context"
	"fmt"
	"os/exec"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// browser is a tab of headless Chromium that can reach only this machine.
type browser struct {
	*folder
	tab context.Context
}

func (f *folder) openBrowser(url string) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if path, err := exec.LookPath("chromium"); err == nil {
		options = append(options, chromedp.ExecPath(path))
	}
	ctx, cancel := context.WithTimeout(f.Context(), patience)
	f.Cleanup(cancel)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	f.Cleanup(quit)
	tab, closeTab := chromedp.NewContext(ctx)
	f.Cleanup(closeTab)
	f.ok(chromedp.Do(tab, chromedp.Navigate(url)))
	return &browser{f, tab}
}

// await waits for a condition in JavaScript, which may throw while one page gives way to the next.
func (b *browser) await(condition string) {
	b.Helper()
	b.poll(condition, func() bool {
		holds, err := chromedp.Run(b.tab, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+condition+`)`))
		return err == nil && holds
	})
}

func (b *browser) run(script string) {
	b.Helper()
	_, err := chromedp.Run(b.tab, chromedp.Evaluate[bool](script+"; true"))
	b.ok(err)
}

func (b *browser) click(selector string) {
	b.Helper()
	element := fmt.Sprintf("document.querySelector(%q)", selector)
	b.await(element + ".checkVisibility()")
	b.run("setTimeout(() => " + element + ".click())")
}

func TestABrowserSignsInSeesAStudyAdvanceAndPausesIt(t *testing.T) {
	l := newLab(newFolder(t))
	l.write("study.yaml", endlessStudy)
	tenant, err := l.admin.AddTenant(l.Context(), "physics", protocol.TenantSettings{})
	l.ok(err)
	l.with("ZEROIN_TOKEN="+tenant.Token).zeroin(0, "submit", "study.yaml")

	b := l.openBrowser(l.url)
	b.await(`document.getElementById("token")`)
	b.run(fmt.Sprintf(`document.getElementById("token").value = %q`, tenant.Token))
	b.click("form button")
	b.click("#studies tbody a")

	// The worker starts only now, and a reload would lose the mark, so it is the script that shows the advance.
	const done = `document.querySelector("#study progress").value`
	b.await(done + ` === 0 && document.cookie === "" && document.styleSheets[0].cssRules.length > 0`)
	b.run("window.mark = true")
	l.sharedWorker(1, "study.yaml")
	b.await("window.mark && " + done + " > 0")

	b.click("#pause")
	b.await(`document.querySelector("#study .badge.paused") && document.getElementById("resume")`)
	if study := l.awaitStudy("endless", "the pause", ended); study.State != protocol.Paused {
		t.Errorf("the study is %s, want paused", study.State)
	}
}
