"""The models in SimPy. It takes `gpt JOBS`, `ring N UNTIL` or `line UNTIL`, and prints its figures."""

import json
import random
import sys
import time
from collections.abc import Generator
from typing import Any

import simpy

Steps = Generator[simpy.Event, Any, None]
env, rng = simpy.Environment(), random.Random(0)
sums = dict.fromkeys(("done", "arrivals", "total", "waits", "times"), 0.0)


def process(job: int) -> Steps:
    yield env.timeout(0.5)
    sums["total"] += job
    sums["done"] += 1


def generate() -> Steps:
    job = 0
    while True:
        sums["arrivals"] += job
        env.process(process(job))
        job += 1
        yield env.timeout(1)


def node(inboxes: list[int], successor: int) -> Steps:
    """A message leaves the receiver's timer alone, so it needs no event."""
    sent = 0
    while True:
        yield env.timeout(rng.expovariate(1))
        inboxes[successor] += sent
        sent += 1
        sums["done"] += 1


def visit(server: simpy.Resource) -> Steps:
    """The areas under the queue's length and the server's load are the sums of the waits and the services."""
    born = env.now
    with server.request() as turn:
        yield turn
        sums["waits"] += env.now - born
        yield env.timeout(rng.expovariate(1.25))
    sums["times"] += env.now - born
    sums["done"] += 1


def arrive(server: simpy.Resource) -> Steps:
    while True:
        yield env.timeout(rng.expovariate(1))
        env.process(visit(server))


def build(model: str, size: int) -> int:
    """Returns the transitions that devs makes for each job or firing."""
    if model == "gpt":
        env.process(generate())
        return 5
    if model == "ring":
        inboxes = [0] * size
        for place in range(size):
            env.process(node(inboxes, (place + 1) % size))
        return 2
    env.process(arrive(simpy.Resource(env)))
    return 7


transitions = build(sys.argv[1], int(sys.argv[2]))
started = time.perf_counter()
env.run(float(sys.argv[-1]))
print(json.dumps({"internal": transitions * int(sums["done"]), "run_seconds": time.perf_counter() - started}))
