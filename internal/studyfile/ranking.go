package studyfile

import (
	"slices"

	"github.com/zeroin/zeroin/pkg/protocol"
)

func (f *faults) checkRanking(spec *protocol.Spec) {
	key, name := place("minimize"), spec.Minimize
	if spec.Maximize != "" {
		key, name = "maximize", spec.Maximize
	}
	switch {
	case spec.Minimize != "" && spec.Maximize != "":
		f.add(key, "roots are ranked one way; keep either minimize or maximize")
	case name == "" || slices.Contains(spec.Observe, name):
	case slices.Contains(spec.OutputNames(), name):
		f.add(key, "%s: %s is a target, which is the same at every root; name an output under observe", key, quote(name))
	case len(spec.Observe) == 0 || len(spec.Observe) > maxOutputs:
		f.add(key, "%s: %s is not an observed output; list it under observe", key, quote(name))
	default:
		f.add(key, "%s: %s is not an observed output; %s", key, quote(name), Suggest(name, spec.Observe))
	}
}
