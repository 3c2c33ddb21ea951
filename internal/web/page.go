// Package web draws studies as HTML and SVG, for the dashboard and for reports.
package web

import (
	"embed"
	"html/template"
	"io"
)

// Stylesheet styles every page, in light and dark.
//
//go:embed style.css
var Stylesheet string

//go:embed templates/study*.html
var studyFiles embed.FS

var studyTemplates = template.Must(template.ParseFS(studyFiles, "templates/study*.html"))

// Fragment writes the body of a study's page, from its heading on. It has no
// inline style and no script.
func Fragment(w io.Writer, d *StudyData) error {
	return studyTemplates.ExecuteTemplate(w, "study", d)
}

// Report writes a study's page as a file that needs nothing else.
func Report(w io.Writer, d *StudyData) error {
	return studyTemplates.ExecuteTemplate(w, "report", struct {
		Style template.CSS
		Page  *StudyData
	}{template.CSS(Stylesheet), d})
}
