"""The emergency department in SimPy. It takes PLAN MINUTES SEED, and prints the figures that model.xml keeps."""

import csv
import itertools
import json
import math
import random
import statistics
import sys
from collections import defaultdict
from collections.abc import Generator
from pathlib import Path
from typing import Any

import simpy

Steps = Generator[simpy.Event, Any, None]
plan, end, rng = sys.argv[1].lower(), float(sys.argv[2]), random.Random(int(sys.argv[3]))
rates, rota = (list(csv.DictReader(Path(__file__).with_name(name).open())) for name in ("rates.csv", "rota.csv"))
env = simpy.Environment()
nurse, bed, doctor = simpy.Resource(env, 2), simpy.PriorityResource(env, 14), simpy.PreemptiveResource(env)
times: dict[str, list[float]] = defaultdict(list)
sums: dict[str, float] = defaultdict(float)


def lognormal(mean: float, deviation: float) -> float:
    variance = math.log(1 + (deviation / mean) ** 2)
    return rng.lognormvariate(math.log(mean) - variance / 2, math.sqrt(variance))


def visit() -> Steps:
    arrived, level = env.now, rng.choices([1, 2, 3, 4, 5], [0.05, 0.2, 0.4, 0.25, 0.1])[0]
    triage, patience = rng.triangular(3, 12, 5), rng.expovariate(1 / 240)
    treatment, recovery = lognormal([55, 35, 25, 18, 12][level - 1], 10), rng.expovariate(1 / 45)
    with nurse.request() as request:
        yield request
        times["nurse.wait"].append(env.now - arrived)
        yield env.timeout(triage)
    with bed.request(priority=level) as request:
        asked: float | None = env.now
        yield request | env.timeout(patience) if level > 2 else request
        if not request.triggered:
            sums["bed.reneged"] += 1
            times["flows.visit.time"].append(env.now - arrived)
            return
        times["bed.wait"].append(env.now - (asked or 0))
        asked = env.now
        while treatment > 0:
            # Nobody is displaced by overtime alone, since that would free no doctor.
            with doctor.request(priority=level, preempt=level == 1 and doctor.count <= doctor.capacity) as request:
                start = None
                try:
                    yield request
                    start = env.now
                    if asked is not None:
                        times["doctor.wait"].append(start - asked)
                        times[f"doctor.class.{level}.wait"].append(start - asked)
                        asked = None
                    yield env.timeout(treatment)
                    treatment = 0
                except simpy.Interrupt:
                    sums["doctor.displaced"] += 1
                    treatment -= 0 if start is None else env.now - start
                sums["doctor.busy.mean"] += 0 if start is None else (env.now - start) / end
        yield env.timeout(recovery)
    times["flows.visit.time"].append(env.now - arrived)


def arrivals() -> Steps:
    """A Poisson process has no memory, so it may start afresh each hour."""
    for hour, row in enumerate(itertools.cycle(rates), 1):
        while env.now + (gap := rng.expovariate(float(row["patients"]) / 60)) < 60 * hour:
            yield env.timeout(gap)
            env.process(visit())
        yield env.timeout(60 * hour - env.now)


def shifts() -> Steps:
    """SimPy has no schedules, so this sets the private capacity."""
    for day in itertools.count():
        for row in rota:
            yield env.timeout(1440 * day + 60 * float(row["hour"]) - env.now)
            doctor._capacity = int(row[plan])
            for _ in range(int(row[plan])):
                doctor._trigger_put(None)


env.process(shifts())
env.process(arrivals())
env.run(until=end)
for name, values in times.items():
    sums[f"{name}.mean"], sums[f"{name}.p90"] = statistics.fmean(values), statistics.quantiles(values, n=10)[-1]
print(json.dumps(sums, indent=0, sort_keys=True))
