"""One day in a call centre whose callers hang up if they wait too long.

Times are in minutes. Try one replication with:

    zeroin eval study.yaml --at agents=12 --seed 1
"""
from __future__ import annotations

import heapq
import random
from collections import deque
from dataclasses import dataclass

ARRIVAL, HANG_UP, CALL_END = range(3)


@dataclass
class Call:
    arrival: float
    duration: float
    patience: float
    waiting: bool = True


def draw_calls(seed: int, params: dict[str, float]) -> list[Call]:
    """Draws the whole day first, so that a seed means the same callers
    whatever the staffing. zeroin then needs fewer replications."""
    rng = random.Random(seed)
    rate = params["calls_per_hour"] / 60
    calls = []
    now = rng.expovariate(rate)
    while now < 60 * params["hours_open"]:
        duration = rng.gammavariate(2, params["mean_call"] / 2)
        patience = rng.expovariate(1 / params["mean_patience"])
        calls.append(Call(now, duration, patience))
        now += rng.expovariate(rate)
    return calls


def answer_calls(calls: list[Call], agents: int) -> list[float]:
    """Returns the wait of each call that was answered."""
    events = [(call.arrival, ARRIVAL, i) for i, call in enumerate(calls)]
    heapq.heapify(events)
    queue: deque[int] = deque()
    free = agents
    waits = []
    while events:
        now, event, i = heapq.heappop(events)
        if event == ARRIVAL:
            queue.append(i)
            if not free:
                heapq.heappush(events, (now + calls[i].patience, HANG_UP, i))
        elif event == HANG_UP:
            calls[i].waiting = False
        else:
            free += 1
        while free and queue:
            i = queue.popleft()
            if calls[i].waiting:
                free -= 1
                waits.append(now - calls[i].arrival)
                heapq.heappush(events, (now + calls[i].duration, CALL_END, i))
    return waits


def simulate(
    x: dict[str, int], seed: int, params: dict[str, float]
) -> dict[str, float]:
    calls = draw_calls(seed, params)
    if not calls:
        return {"service_level": 1.0, "abandoned": 0.0}
    waits = answer_calls(calls, x["agents"])
    prompt = sum(wait <= params["answer_within"] for wait in waits)
    return {
        "service_level": prompt / len(calls),
        "abandoned": 1 - len(waits) / len(calls),
    }
