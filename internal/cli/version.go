package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// release is set by `make dist`. Other builds take the module's version.
var release string

type versionInfo struct {
	Version  string `json:"version"`
	Protocol int    `json:"protocol"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func currentVersion() versionInfo {
	module := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok {
		module = cmp.Or(build.Main.Version, module)
	}
	return versionInfo{cmp.Or(release, module), protocol.Version, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
}

func (v versionInfo) String() string {
	return fmt.Sprintf("%s (protocol %d, %s, %s)", v.Version, v.Protocol, v.Go, v.Platform)
}

func newVersionCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version of this build",
		Example: "  zeroin version --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return printJSON(cmd.OutOrStdout(), currentVersion())
			}
			fmt.Fprintln(cmd.OutOrStdout(), "zeroin", currentVersion())
			return nil
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}
