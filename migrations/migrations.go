// Package migrations holds the database schema, in one folder for each kind of
// database. A released migration is never edited.
package migrations

import "embed"

// Files holds the folders postgres and sqlite.
//
//go:embed postgres sqlite
var Files embed.FS
