// Package e2e tests zeroin's programs as users run them: as real processes,
// with real simulators and databases.
package e2e
