// Package sample holds the arithmetic that makes a study's digits independent
// of how its work was split.
//
// A replication's seed is a pure function of the study's seed, a stream and an
// index. The moments of the aligned range [k*2^j, (k+1)*2^j) are defined as the
// merge of its two halves, and the moments of any other range as the
// left-to-right merge of the largest aligned ranges that tile it. Workers
// return those tiles as Nodes, and a Tree rebuilds any range from them, so the
// floating-point operations are the same whoever performs them.
package sample
