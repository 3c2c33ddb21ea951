// Package store keeps studies, their results and their traces in Postgres or
// in one SQLite file. The database is the only truth: all else can be rebuilt
// from it.
//
// Whoever drives a study holds a Lease and has claimed the study with it. Every
// write of progress checks that claim in its own transaction, so a process that
// has lost its lease, or whose study was paused, writes nothing. Those writes
// are idempotent, because the outcome of a commit is unknown after a network
// error.
package store
