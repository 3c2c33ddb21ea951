// Package sim runs replications of a simulator.
//
// Run owns the rules that hold for every simulator: seeds, whole
// numbers, timeouts, retries and what counts as a usable output. A Go model
// implements Simulator. Open makes one from a Config.
//
// A failed attempt is retried with the same seed. A failure to start is not,
// since it says nothing about the seed. An attempt that is cut short because
// the caller's context ended is no failure at all.
package sim
