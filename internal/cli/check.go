package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/internal/wording"
	"github.com/zeroin/zeroin/pkg/protocol"
)

const noticeableSeconds = 0.1

// checkReport is what check found. What a failure left unmeasured is null.
type checkReport struct {
	Name string `json:"name"`
	// OK says that nothing failed and there are no warnings.
	OK bool `json:"ok"`
	*evaluation
	Repeatable         *bool          `json:"repeatable"`
	VariesWithSeed     *bool          `json:"varies_with_seed"`
	StartupSeconds     protocol.Float `json:"startup_seconds"`
	ReplicationSeconds protocol.Float `json:"replication_seconds"`
	Budget             int64          `json:"budget"`
	Slots              int            `json:"slots"`
	ForecastSeconds    protocol.Float `json:"forecast_seconds"`
	Warnings           []finding      `json:"warnings"`
}

func newCheckCommand() *cobra.Command {
	slots := slotCount(runtime.GOMAXPROCS(0))
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check STUDY.yaml",
		Short: "Validate a study file and try its simulator",
		Long: `List every mistake in a study file. If there is none, try the simulator at the
start: does it give the outputs, what does a replication cost, does the seed
control it, and how long will the budget take? This takes a few seconds, or three
replications of a slow simulator, and stores nothing.

The exit code is 2 for a mistake in the file and 1 for a failed replication.
Warnings leave it at 0, since the study can still run.`,
		Example: `  zeroin check study.yaml
  zeroin check study.yaml --slots 64 --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return checkStudy(cmd, args[0], int(slots), asJSON) },
	}
	cmd.Flags().Var(&slots, "slots", "forecast the time on `N` slots")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func checkStudy(cmd *cobra.Command, path string, slots int, asJSON bool) error {
	file, err := studyfile.Load(path, studyfile.Overrides{})
	if err != nil {
		return badInput(err)
	}
	t := newTrial(file, cmd.ErrOrStderr())
	report := newCheckReport(t, slots)
	fmt.Fprintf(cmd.ErrOrStderr(), "%s is valid; trying its simulator\n", path)

	var failed trialFailure
	switch err = t.run(cmd.Context()); {
	case errors.As(err, &failed):
		report.Failure = failed.Failure
		err = errors.New(wording.DescribeFailure(failed.Failure, report.Variables, path))
	case err != nil:
		return err
	default:
		report.measure(t)
	}
	switch {
	case asJSON:
		return errors.Join(err, printJSON(cmd.OutOrStdout(), report))
	case err != nil:
		return err
	}
	return report.print(cmd.OutOrStdout(), path)
}

func newCheckReport(t *trial, slots int) *checkReport {
	spec, unknown := &t.file.Spec, protocol.Float(math.NaN())
	return &checkReport{
		Name: spec.Name, evaluation: newEvaluation(spec, t.x), Budget: spec.Budget, Slots: slots, Warnings: []finding{},
		StartupSeconds: unknown, ReplicationSeconds: unknown, ForecastSeconds: unknown,
	}
}

func (r *checkReport) measure(t *trial) {
	r.setMoments(&t.file.Spec, t.moments)
	r.Repeatable = new(t.mismatch == nil)
	r.VariesWithSeed = new(len(t.constantOutputs()) < len(r.Outputs))
	r.StartupSeconds = protocol.Float(t.startup.Seconds())
	r.ReplicationSeconds = protocol.Float(t.cost())
	r.ForecastSeconds = r.StartupSeconds + r.ReplicationSeconds*protocol.Float(math.Ceil(float64(r.Budget)/float64(r.Slots)))
	r.Warnings = append(r.Warnings, t.findings()...)
	r.OK = len(r.Warnings) == 0
}

func (r *checkReport) print(w io.Writer, path string) error {
	if err := r.evaluation.print(w); err != nil {
		return err
	}
	fmt.Fprintf(w, "\nseed      %s\n", r.seedVerdict())
	fmt.Fprintf(w, "cost      %s a replication", wording.Duration(float64(r.ReplicationSeconds)))
	if r.StartupSeconds >= noticeableSeconds {
		fmt.Fprintf(w, ", after %s to start", wording.Duration(float64(r.StartupSeconds)))
	}
	fmt.Fprintf(w, "\nforecast  about %s of simulation for the budget of %d on %s\n",
		wording.Duration(float64(r.ForecastSeconds)), r.Budget, wording.Counted(r.Slots, "slot"))
	for _, f := range r.Warnings {
		fmt.Fprintf(w, "\nwarning: %s\n  cost:  %s\n  fix:   %s\n", f.Message, f.Cost, f.Fix)
	}
	if r.OK {
		fmt.Fprintf(w, "\nNo fault found. Solve it:  zeroin run %s\n", wording.ShellQuote(path))
	}
	return nil
}

func (r *checkReport) seedVerdict() string {
	switch {
	case !*r.Repeatable:
		return "the same seed gives different outputs"
	case !*r.VariesWithSeed:
		return "every seed tried gives the same outputs"
	default:
		return "the same seed gives the same outputs, and different seeds differ"
	}
}
