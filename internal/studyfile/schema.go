package studyfile

import _ "embed"

// Schema is the JSON Schema of a study file, for editors. It describes the
// usual spelling of keys and leaves the rules between keys to Load.
//
//go:embed schema.json
var Schema string
