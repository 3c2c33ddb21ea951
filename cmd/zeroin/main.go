// Command zeroin finds the inputs at which a noisy simulation's mean meets its targets.
package main

import (
	"context"
	"os"

	"github.com/zeroin/zeroin/internal/cli"
)

func main() {
	os.Exit(cli.Main(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}
