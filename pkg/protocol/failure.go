package protocol

// Failure describes a replication that used up its retries. Its text is valid
// UTF-8 without control characters other than newline and tab.
type Failure struct {
	// X is the point as the simulator got it, with integer variables rounded.
	X        []float64 `json:"x"`
	Seed     int32     `json:"seed"`
	Attempts int       `json:"attempts"`
	// Reason is one line, such as "exit status 1".
	Reason string `json:"reason"`
	// Stderr is the end of the simulator's error output, at most 4 KiB.
	Stderr string `json:"stderr,omitempty"`
}
