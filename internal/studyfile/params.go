package studyfile

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/zeroin/zeroin/internal/wording"
)

const maxParamsBytes = 64 << 10

// params returns f as compact JSON that keeps the order of keys, so the same
// file always gives the same bytes.
func (d *decoder) params(f field) json.RawMessage {
	if f.kind != mapNode && f.kind != nullNode {
		d.expected(f, "a map such as {lead_time: 3}")
	}
	if len(f.entries) == 0 {
		return nil
	}
	var out bytes.Buffer
	d.writeJSON(&out, f.node)
	return out.Bytes()
}

func (d *decoder) writeJSON(out *bytes.Buffer, n *node) {
	if out.Len() > maxParamsBytes {
		return // The rules refuse it by its size.
	}
	switch n.kind {
	case nullNode:
		out.WriteString("null")
	case scalarNode:
		d.writeScalar(out, n)
	case listNode:
		out.WriteByte('[')
		for i, item := range n.items {
			if i > 0 {
				out.WriteByte(',')
			}
			d.writeJSON(out, item)
		}
		out.WriteByte(']')
	case mapNode:
		out.WriteByte('{')
		for i, e := range n.entries {
			if i > 0 {
				out.WriteByte(',')
			}
			writeString(out, e.key)
			out.WriteByte(':')
			d.writeJSON(out, e.value)
		}
		out.WriteByte('}')
	}
}

func (d *decoder) writeScalar(out *bytes.Buffer, n *node) {
	if value, ok := n.boolean(); ok {
		fmt.Fprint(out, value)
		return
	}
	switch value, ok := n.number(); {
	case !n.quoted && commaNumber.MatchString(n.text):
		d.report(n.line, "params: %s has a comma; %s, or quote it to pass it as text", n.describe(), commaAdvice)
		out.WriteString("null")
	case !ok:
		writeString(out, n.text)
	case wording.Finite(value.value):
		out.WriteString(value.json())
	default:
		d.report(n.line, "params: %s is not a finite number; quote it to pass it as text", n.describe())
		out.WriteString("null")
	}
}

// writeString escapes as encoding/json does, so that params keep their bytes
// when a study is stored or sent.
func writeString(out *bytes.Buffer, text string) {
	encoded, _ := json.Marshal(text) // A string cannot fail.
	out.Write(encoded)
}
