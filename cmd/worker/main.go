// Command worker runs simulators for a coordinator.
package main

import (
	"context"
	"os"

	"github.com/zeroin/zeroin/internal/cli"
)

func main() {
	os.Exit(cli.Worker(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}
