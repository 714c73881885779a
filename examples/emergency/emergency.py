"""The emergency department in SimPy. It takes PLAN MINUTES SEED, and prints the statistics that model.xml keeps."""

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

Steps = Generator[simpy.Event, Any, Any]
plan, end, rng = sys.argv[1].lower(), float(sys.argv[2]), random.Random(int(sys.argv[3]))
rates, rota = (list(csv.DictReader(Path(__file__).with_name(name).open())) for name in ("rates.csv", "rota.csv"))
env = simpy.Environment()
nurse, bed, doctor = simpy.Resource(env, 2), simpy.PriorityResource(env, 14), simpy.PreemptiveResource(env)
times: dict[str, list[float]] = defaultdict(list)
figures: dict[str, float] = defaultdict(float)


class Level:
    """The number of patients inside a `with`, over time."""

    def __init__(self) -> None:
        self.value, self.max, self.area, self.since = 0, 0, 0.0, 0.0

    def change(self, by: int) -> None:
        self.area += self.value * (env.now - self.since)
        self.value, self.since = self.value + by, env.now
        self.max = max(self.max, self.value)

    def __enter__(self) -> None:
        self.change(1)

    def __exit__(self, *_: object) -> None:
        self.change(-1)


levels: dict[str, Level] = defaultdict(Level)


def lognormal(mean: float, deviation: float) -> float:
    variance = math.log(1 + (deviation / mean) ** 2)
    return rng.lognormvariate(math.log(mean) - variance / 2, math.sqrt(variance))


def treat(request: simpy.Event, level: int, time: float, is_first: bool) -> Steps:
    """Returns the time that is left."""
    own, asked = f"doctor.class.{level}", env.now
    try:
        with levels["doctor.queue"], levels[f"{own}.queue"]:
            yield request
        if is_first:
            times["doctor.wait"].append(env.now - asked)
            times[f"{own}.wait"].append(env.now - asked)
        with levels["doctor.busy"], levels[f"{own}.busy"]:
            yield env.timeout(time)
        return 0
    except simpy.Interrupt as interrupt:
        figures["doctor.displaced"] += 1
        figures[f"{own}.displaced"] += 1
        return time - (env.now - interrupt.cause.usage_since)  # type: ignore[union-attr]


def stay() -> Steps:
    level, triage = rng.choices([1, 2, 3, 4, 5], [0.05, 0.2, 0.4, 0.25, 0.1])[0], rng.triangular(3, 12, 5)
    patience = rng.expovariate(1 / 240) if level > 2 else math.inf
    treatment, recovery = lognormal([55, 35, 25, 18, 12][level - 1], 10), rng.expovariate(1 / 45)
    with nurse.request() as request:
        asked = env.now
        with levels["nurse.queue"]:
            yield request
        times["nurse.wait"].append(env.now - asked)
        with levels["nurse.busy"]:
            yield env.timeout(triage)
    with bed.request(priority=level) as request:
        asked = env.now
        with levels["bed.queue"]:
            yield request | env.timeout(patience) if level > 2 else request
        if not request.triggered:
            figures["bed.reneged"] += 1
            return
        times["bed.wait"].append(env.now - asked)
        with levels["bed.busy"]:
            left = treatment
            while left > 0:
                # Displacing one who works overtime would free no doctor.
                with doctor.request(level, preempt=level == 1 and doctor.count <= doctor.capacity) as request:
                    left = yield from treat(request, level, left, left == treatment)
            yield env.timeout(recovery)


def visit() -> Steps:
    arrived = env.now
    with levels["flows.visit.active"]:
        yield from stay()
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
    figures[f"{name}.mean"], figures[f"{name}.p90"] = statistics.fmean(values), statistics.quantiles(values, n=10)[-1]
for name, count in levels.items():
    count.change(0)
    figures[f"{name}.mean"], figures[f"{name}.max"] = count.area / end, count.max
print(json.dumps(figures, indent=0, sort_keys=True))
