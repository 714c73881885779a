"""The clinic in SimPy. It takes NURSES BEDS DOCTORS, reads patients as `--input` does, and prints the departures.

With `--ties` it also settles events of one instant by the clinic's rules, where SimPy's own differ.
"""

import itertools
import json
import sys
from collections.abc import Generator
from typing import Any, cast

import simpy
from simpy.events import EventPriority
from simpy.resources.base import Put
from simpy.resources.resource import PriorityRequest, Release, Request

Steps = Generator[simpy.Event, Any, None]
SETTLES_TIES = "--ties" in sys.argv
# Within an instant these come after SimPy's urgent events, and before its normal ones.
PATIENCE, SERVICE, ARRIVAL = 0.25, 0.5, 0.75
env, order = simpy.Environment(), itertools.count()


class OrderedRequest(PriorityRequest):
    """SimPy tells requests apart by their times, which may be equal."""

    def __init__(self, resource: simpy.Resource, priority: int, preempt: bool) -> None:
        self.preempt, self.key = preempt, (priority, next(order), False)
        Request.__init__(self, resource)


class Staff(simpy.PreemptiveResource):
    def ask(self, level: int, preempt: bool = False) -> PriorityRequest:
        return (OrderedRequest if SETTLES_TIES else PriorityRequest)(self, level, preempt)

    def _do_get(self, event: Release) -> None:
        super()._do_get(event)
        if SETTLES_TIES:
            # SimPy would hand the freed unit on later within the instant.
            self._trigger_put(None)


def timeout(time: float, rank: float) -> simpy.Event:
    if not SETTLES_TIES or time == 0 and rank == SERVICE:
        return env.timeout(time)
    event = env.event()
    event._ok, event._value = True, None
    env.schedule(event, cast(EventPriority, rank), time)
    return event


def within(request: Put[Any], patience: float) -> Generator[simpy.Event, Any, bool]:
    if not SETTLES_TIES:
        return request in (yield request | env.timeout(patience))

    def give_up(_: simpy.Event) -> None:
        if not request.triggered:
            request.cancel()
            request.succeed("gave up")

    timeout(patience, PATIENCE).callbacks.append(give_up)
    return (yield request) is None


nurse, bed, doctor = (Staff(env, int(count)) for count in sys.argv[1:4])


def visit(id: int, level: int, triage: float, treatment: float, patience: float) -> Steps:
    with nurse.ask(0) as request:
        yield request
        yield timeout(triage, SERVICE)
    with bed.ask(level) as request:
        treated = yield from within(request, patience)
        while treated:
            with doctor.ask(level, preempt=level == 1) as request:
                start = None
                try:
                    yield request
                    start, done = env.now, timeout(treatment, SERVICE)
                    yield done
                    break
                except simpy.Interrupt:
                    if SETTLES_TIES and start is not None and start + treatment == env.now:
                        # One whose time is just over finishes.
                        yield done
                        break
                    treatment -= 0 if start is None else env.now - start
    print(json.dumps({"t": env.now, "port": "left", "value": {"id": id, "treated": treated}}))


def door() -> Steps:
    for arrival in map(json.loads, sys.stdin):
        if arrival["t"] > env.now:
            yield timeout(arrival["t"] - env.now, ARRIVAL)
        env.process(visit(**arrival["value"]))


env.process(door())
env.run()
