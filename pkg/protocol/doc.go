// Package protocol defines what zeroin's parts say to each other: a study's
// question and state as JSON, and the NATS messages and subjects between a
// coordinator and its workers.
//
// Each pool has one JetStream work queue, with a consumer for each simulator. A
// worker pulls a Batch for each free slot and acknowledges it on starting.
// NATS never delivers it again: the worker's Heartbeat lists what it holds, and
// the coordinator issues anew whatever no live worker lists. The worker repeats
// its Result until a Notice confirms that the database has it.
package protocol
