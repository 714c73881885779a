"""The clinic in SimPy. It takes NURSES BEDS DOCTORS, reads patients as `--input` does, and prints the departures."""

import itertools
import json
import sys
from collections.abc import Generator, Iterable
from typing import Any

import simpy
from simpy.resources.resource import Release, Request

Steps = Generator[simpy.Event, Any, None]


class Staff(simpy.PreemptiveResource):
    """SimPy hands a freed unit on a little later within the instant. The clinic does so at once."""

    def _do_get(self, event: Release) -> None:
        super()._do_get(event)
        self._trigger_put(None)


def clinic(nurses: int, beds: int, doctors: int, arrivals: Iterable[dict[str, Any]]) -> list[tuple[float, int, bool]]:
    env, order = simpy.Environment(), itertools.count()
    nurse, bed, doctor = Staff(env, nurses), Staff(env, beds), Staff(env, doctors)
    departures = []

    def ask(resource: Staff, level: int, preempt: bool = False) -> Request:
        request = resource.request(level, preempt)
        # SimPy tells requests apart by their times, which may be equal.
        request.key = (level, env.now, next(order))  # type: ignore[assignment]
        return request

    def visit(id: int, level: int, triage: float, treatment: float, patience: float) -> Steps:
        with ask(nurse, 0) as request:
            yield request
            yield env.timeout(triage)
        with ask(bed, level) as request:
            if request not in (yield request | env.timeout(patience)):
                departures.append((env.now, id, False))
                return
            while True:
                with ask(doctor, level, level == 1) as request:
                    start = None
                    try:
                        yield request
                        start = env.now
                        yield env.timeout(treatment)
                        break
                    except simpy.Interrupt:
                        treatment -= 0 if start is None else env.now - start
        departures.append((env.now, id, True))

    def door() -> Steps:
        for arrival in arrivals:
            yield env.timeout(max(0, arrival["t"] - env.now))
            env.process(visit(**arrival["value"]))

    env.process(door())
    env.run()
    return departures


if __name__ == "__main__":
    nurses, beds, doctors = map(int, sys.argv[1:])
    for time, id, treated in clinic(nurses, beds, doctors, map(json.loads, sys.stdin)):
        print(json.dumps({"t": time, "port": "left", "value": {"id": id, "treated": treated}}))
