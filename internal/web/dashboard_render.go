package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"html/template"

	"github.com/zeroin/zeroin/pkg/protocol"
)

var (
	//go:embed dashboard/*.html
	dashboardFiles embed.FS
	//go:embed dashboard/style.css
	dashboardStyle string
	//go:embed dashboard/live.js
	dashboardScript string
	//go:embed dashboard/icon.svg
	dashboardIcon string
)

var assets = map[string]struct{ kind, text string }{
	"style.css": {"text/css; charset=utf-8", stylesheet + dashboardStyle},
	"live.js":   {"text/javascript; charset=utf-8", dashboardScript},
	"icon.svg":  {"image/svg+xml", dashboardIcon},
}

var dashboardTemplates = template.Must(template.New("").Funcs(wordingFuncs).Funcs(template.FuncMap{
	"asset": assetPath,
}).ParseFS(dashboardFiles, "dashboard/*.html"))

// view is what a page's template is given.
type view struct {
	Title string
	// Live makes the script refresh the page.
	Live bool
	Data any

	// These are filled in by render.
	SignedIn, IsAdmin, IsRun bool
	Name, Tenant             string
}

// render makes the whole page before it writes, so that a failure can still be reported.
func (d *dashboard) render(v *visit, status int, name string, page view) error {
	page.Name, page.IsRun = name, d.run != nil
	if token := v.studies.Token; token != nil {
		page.SignedIn, page.IsAdmin, page.Tenant = true, token.Role == protocol.RoleAdmin, token.Tenant
	}
	var text bytes.Buffer
	if err := dashboardTemplates.ExecuteTemplate(&text, name, page); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = text.WriteTo(v.w) // Only a visitor who has left makes it fail.
	return nil
}

// assetPath changes with the asset, so that browsers may keep it for good.
func assetPath(name string) string {
	return "/assets/" + name + "?v=" + shortHash([]byte(assets[name].text))
}

func serveAsset(_ context.Context, v *visit) error {
	asset, ok := assets[v.r.PathValue("name")]
	if !ok {
		return errNoSuchPage
	}
	v.w.Header().Set("Content-Type", asset.kind)
	if v.r.URL.RequestURI() == assetPath(v.r.PathValue("name")) {
		v.w.Header().Set("Cache-Control", "max-age=31536000, immutable")
	}
	_, _ = v.w.Write([]byte(asset.text))
	return nil
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:8])
}
