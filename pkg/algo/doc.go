// Package algo holds the solvers. They see a simulation only through a Sampler,
// and use no clock and no global random numbers, so the same answers always
// lead to the same requests. That is what lets a study resume by replay.
//
// Solve is the driver. It keeps the budget, counts rounds, numbers streams, and
// hands a solver one instalment of the budget at a time.
//
// # The default solver
//
// Each round of auto surveys a centre and a pair of probes for each variable.
// Nearby surveys are pooled into a Jacobian with measured errors. Then:
//
//   - If the Jacobian is sound and its Newton step stays near the probes, every
//     nearby centre and pair gives a reading of the root. The estimate is their
//     mean, weighted by noise and by the bias that curvature may cause, and the
//     next round is centred on it.
//   - Otherwise auto takes a damped step within a trust region. A step that
//     makes things worse is refused, and one that overshoots shrinks the region.
//
// Rounds grow when noise, and not distance, hides the root. Probes widen until
// the slopes stand out, narrow where the mean bends, and get a smaller share of
// each round as the slopes firm up. A search that stalls off target starts again
// elsewhere, a few times, before auto reports that there is no root. An estimate
// is a root only once every output has been seen on both sides of its target.
//
// Every threshold is a pure number, in units of the probe widths or of the
// noise, so the units of variables and outputs do not matter. The one guess at a
// scale is the first probe width, which comes from the start and the bounds.
package algo
