// Command goworker serves a simulator written in Go to a coordinator.
//
//	ZEROIN_SERVER=... ZEROIN_TOKEN=... go run ./examples/goworker
//	zeroin submit examples/goworker/study.yaml
package main

import (
	"context"
	"errors"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"syscall"

	"github.com/zeroin/zeroin/pkg/sim"
	"github.com/zeroin/zeroin/pkg/worker"
)

// epidemic is a Reed-Frost outbreak in a school of which a share is vaccinated.
type epidemic struct{ pupils, reproduction float64 }

// Simulate gives whether one case leads to more than a tenth of the school falling ill.
func (e epidemic) Simulate(_ context.Context, in *sim.Input, out []float64) error {
	if len(in.X) != 1 || len(out) != 1 {
		return errors.New("the epidemic model has one variable and one output")
	}
	random := rand.New(rand.NewPCG(uint64(in.Seed), 0))
	susceptible := 0
	for range int(e.pupils) {
		if random.Float64() >= in.X[0] {
			susceptible++
		}
	}
	ill := 1
	for visited := 0; visited < ill && float64(ill) <= e.pupils/10; visited++ {
		for range susceptible {
			if random.Float64() < e.reproduction/e.pupils {
				ill, susceptible = ill+1, susceptible-1
			}
		}
	}
	if out[0] = 0; float64(ill) > e.pupils/10 {
		out[0] = 1
	}
	return nil
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	server := worker.Server{URLs: []string{os.Getenv("ZEROIN_SERVER")}, Token: os.Getenv("ZEROIN_TOKEN")}
	offer := worker.Offer{Name: "epidemic", Simulator: epidemic{pupils: 300, reproduction: 3}, Fingerprint: "v1"}
	if err := worker.Run(ctx, server, worker.Config{Offers: []worker.Offer{offer}}); err != nil {
		log.Fatal(err)
	}
}
