// Package dispatch turns what studies need into batches, and batches' results
// into committed rows.
//
// A study is opened, and makes a Demand for each range that it lacks. Nothing
// is cut into batches until a slot is about to be free, so the work queue stays
// short, and each batch is sized by the latest cost and chosen by fair share. An
// issued batch is a flight until its result is committed, and then confirmed to
// the worker and handed to the study, in that order.
//
// Only heartbeats decide that a flight is lost: every live worker of its pool
// has reported since, and none lists it. That one rule covers a dead worker, a
// lost message and a NATS server that has lost its state. Time is counted in
// ticks that pass only while NATS answers, so the coordinator's own outage
// kills no worker.
//
// A ticket carries its batch's study and range under a signature. A coordinator
// that has just started can therefore adopt the batches that heartbeats list,
// and accept their results, with no record of having issued them.
package dispatch
