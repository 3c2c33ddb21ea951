package protocol

import (
	"encoding/json"
	"math"
)

// Float is a number that may be unknown. Unknown is NaN in Go and null in JSON.
type Float float64

// MarshalJSON writes null for a value that is not finite.
func (f Float) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON reads null as NaN.
func (f *Float) UnmarshalJSON(data []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(data, (*float64)(f))
}
