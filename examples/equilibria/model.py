"""Commuters choose between the car and a bus that runs more often the more people take it."""

import random


def simulate(x: dict[str, float], params: dict[str, float]) -> dict[str, float]:
    """One morning, on which everyone expects the share x["bus_share"] to take the bus."""
    share = x["bus_share"]
    headway = params["headway_when_empty"] * (1 - share) + params["headway_when_full"] * share
    by_bus = params["bus_minutes"] + headway / 2
    by_car = params["car_minutes"] * (1 + 0.2 * (1 - share) ** 4)

    commuters = int(params["commuters"])
    # Taste, parking and errands make the same trip feel longer to some than to others.
    tastes = (random.gauss(0, params["taste_minutes"]) for _ in range(commuters))
    riders = sum(by_bus + taste < by_car for taste in tastes)
    return {
        "surprise": riders / commuters - share,
        "minutes": (riders * by_bus + (commuters - riders) * by_car) / commuters,
    }
