"""A queue with one server. Replace it with your own model."""

from __future__ import annotations

import random


def simulate(x: dict[str, float], seed: int, params: dict[str, float]) -> dict[str, float]:
    """Run one replication, and return the outputs that study.yaml names."""
    # Take every random number from the seed, so that a replication can be repeated.
    rng = random.Random(seed)
    customers = int(params["customers"])
    arrival = free_at = waited = busy = 0.0
    for _ in range(customers):
        arrival += rng.expovariate(params["arrival_rate"])
        service = rng.expovariate(x["service_rate"])
        begins = max(arrival, free_at)
        waited += begins - arrival
        busy += service
        free_at = begins + service
    return {"wait": waited / customers, "utilisation": busy / free_at}
