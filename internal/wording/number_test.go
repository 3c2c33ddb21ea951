package wording

import "testing"

func TestDuration(t *testing.T) {
	for seconds, want := range map[float64]string{0: "0 s", 2.5e-6: "2.5 µs", 0.0421: "42 ms", 75: "75 s", 600: "10 min", 7200: "2.0 h", 1e12: "31710 years"} {
		if got := Duration(seconds); got != want {
			t.Errorf("%v s: got %q, want %q", seconds, got, want)
		}
	}
}
