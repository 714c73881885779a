"""Measures the figures of docs/python.md. It needs the installed package, and an otherwise idle machine."""

import functools
import os
import statistics
import time
from collections.abc import Callable
from typing import Any

import devs
import numpy as np
import pandas as pd

MILLION = 1_000_000

XML = """
<devs version="1" top="Bench">
  <atomic name="Relay">
    <input name="in" type="Job"/>
    <output name="out" type="f64"/>
    <state name="last" type="f64"/>
    <phase name="idle"/>
    <phase name="busy" lasts="0"><timeout to="idle"><send port="out" value="last"/></timeout></phase>
    <on port="in" to="busy"><do>last = msg.born;</do></on>
  </atomic>
  <coupled name="Bench">
    <input name="job" type="Job"/>
    <input name="number" type="f64"/>
    <output name="jobs" type="Job"/>
    <output name="numbers" type="f64"/>
    <component name="jobs" model="Source"><set name="limit" value="0"/><set name="variation" value="1"/></component>
    <component name="source" model="Source"><set name="limit" value="0"/></component>
    <component name="relay" model="Relay"/>
    <component name="sink" model="Sink"/>
    <couple from="jobs.out" to="jobs"/>
    <couple from="source.out" to="relay.in"/>
    <couple from="relay.out" to="numbers"/>
    <couple from="job" to="sink.in"/>
    <couple from="number" to="sink.in" map="Job { id: 0, born: msg }"/>
  </coupled>
</devs>
"""


class Relay(devs.Atomic):
    def external(self, inputs: dict[str, list[Any]]) -> float:
        self.last = inputs["in"][-1]["born"]
        return 0

    def output(self) -> dict[str, Any]:
        return {"out": self.last}


def report(title: str, work: Callable[[], object], repeats: int, units: int = 1) -> None:
    """Prints the median wall time of a call, divided by the units of work in it."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append((time.perf_counter() - start) / units)
        del result
    median = statistics.median(times)
    scale, unit = (1e6, "µs") if median < 1e-3 else (1e3, "ms")
    print(f"{title:<52}{median * scale:8.2f} {unit}")


def report_rows(title: str, model: devs.Model, work: Callable[[], object]) -> None:
    """Prints the medians of five calls: the wall time, and the processor time of both processes together."""
    walls, processors = [], []
    for _ in range(5):
        start, used = time.perf_counter(), sum(os.times()[:4])
        result = work()
        walls.append(time.perf_counter() - start)
        # A child's time counts once it has ended.
        model.close()
        processors.append(sum(os.times()[:4]) - used)
        del result
    wall, processor = statistics.median(walls), statistics.median(processors)
    print(f"{title:<52}{wall:8.2f} s, and {processor:.2f} s of processor time")


def main() -> None:
    model, mixed = devs.compile(XML), devs.compile(XML, behavior={"Relay": Relay})
    numbers, jobs = {"source.limit": MILLION}, {"jobs.limit": MILLION}
    times = np.random.default_rng(0).exponential(size=MILLION).cumsum()
    arrivals = pd.DataFrame({"t": times, "id": np.arange(MILLION), "born": times})
    report_rows("a million numbers, as run.output", model, lambda: model.run(set=numbers).output)
    report_rows("a million structs, as run.port", model, lambda: model.run(set=jobs).port("jobs"))
    report_rows("a million structs, as dicts in run.output", model, lambda: model.run(set=jobs).output)
    quarter = {"source.limit": MILLION // 4}
    report_rows("a million rows of a trace", model, lambda: model.run(set=quarter, watch="relay.last").trace)
    readings = pd.DataFrame({"t": times, "value": times})
    report_rows("a million numbers, as input", model, lambda: model.run(input={"number": readings}))
    report_rows("a million structs, as input", model, lambda: model.run(input={"job": arrivals}))

    report("a short run with a measure", lambda: model.run(until=10, set=numbers, measure="relay.last"), 1000)
    report("a short run with its output frame", lambda: model.run(until=10, set=numbers).output, 1000)
    with model.start(set=numbers) as live:
        report("measure", lambda: live.measure("relay.last"), 20000)
        report("next_output", live.next_output, 20000)
        clock = iter(range(30000, MILLION))
        report("advance", lambda: live.advance(next(clock)), 20000)
        report("inject", lambda: live.inject("job", {"id": 1, "born": 0.5}), 20000)
        live.advance(next(clock))
        report("set", lambda: live.set("source.period", 1), 20000)
        report("fork", live.fork, 50)
    count = 10000
    for title, each in [("XML", model), ("Python", mixed)]:
        work = functools.partial(each.run, set={"source.limit": count})
        report(f"a message through a relay in {title}", work, 5, count)


if __name__ == "__main__":
    main()
