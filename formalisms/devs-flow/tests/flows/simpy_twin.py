# mypy: ignore-errors
"""Follows the scripts of script.rs in SimPy. Reads cases as JSON, and writes the notes of each."""

import json
import math
import sys

import simpy
from simpy.resources.resource import Preempted

TICKS = 10**9


def ticks(time):
    """JSON has null for an infinite time."""
    return math.inf if time is None else round(time * TICKS)


class Shop:
    def __init__(self, case):
        self.env = env = simpy.Environment()
        self.kind, self.notes, self.named = case["kind"], [], {}
        room = case["room"] or math.inf
        self.machines = [self.machine(shifts, case) for shifts in case["shifts"]]
        stores = {"filter": simpy.FilterStore, "ranked": simpy.PriorityStore}
        self.shelf = stores.get(self.kind, simpy.Store)(env, room)
        self.tank = simpy.Container(env, room)
        self.counter, self.conditions, self.batch, self.joint = 0, [], [], []
        for name, (time, ops) in enumerate(case["scripts"], 1):
            env.process(self.arrive(name, time, ops))
        env.run(until=ticks(case["until"]))

    def machine(self, shifts, case):
        capacity = shifts[0][1]
        if self.kind in ("units", "joint"):
            return simpy.Container(self.env, capacity, init=capacity)
        kinds = {"plain": simpy.Resource, "either": simpy.Resource, "priority": simpy.PriorityResource}
        machine = kinds.get(self.kind, simpy.PreemptiveResource)(self.env, capacity or 1)
        if self.kind == "shifts":
            self.env.process(self.rota(machine, shifts, case["period"], case["overtime"]))
        return machine

    def rota(self, machine, shifts, period, overtime):
        """SimPy has no schedules, so this sets the private capacity."""
        for day in range(1000):
            for start, capacity in shifts:
                yield self.env.timeout(day * ticks(period) + ticks(start) - self.env.now)
                machine._capacity = capacity
                while not overtime and len(machine.users) > capacity:
                    victim = max(machine.users, key=lambda user: (user.priority, user.order))
                    machine.users.remove(victim)
                    victim.proc.interrupt(Preempted(None, None, machine))
                    yield self.env.timeout(0)
                for _ in range(capacity):
                    machine._trigger_put(None)

    def arrive(self, name, time, ops):
        yield self.env.timeout(ticks(time))
        self.env.process(self.follow(name, ops))

    def follow(self, name, ops):
        self.named[name] = self.env.active_process
        me = Entity(self, name)
        for place, op in enumerate(ops):
            verb, argument = (op, None) if isinstance(op, str) else next(iter(op.items()))
            me.place, me.end = place, self.env.now
            try:
                outcome = yield from getattr(me, verb.lower())(argument)
            except simpy.Interrupt as interrupt:
                cause = "machine" if isinstance(interrupt.cause, Preempted) else interrupt.cause
                outcome = f"{cause} {max(0, me.end - self.env.now) / TICKS:.4f}"
            self.notes.append((name, place, self.env.now, outcome or ""))
        for free in reversed(me.frees):
            free()


class Entity:
    requests = 0

    def __init__(self, shop, name):
        self.shop, self.env, self.name = shop, shop.env, name
        self.frees, self.children = [], []

    def within(self, request, time):
        try:
            yield request | self.env.timeout(ticks(time))
        finally:
            request.cancel()
            # SimPy does not look at the queue again when its first request is cancelled.
            if not request.triggered:
                request.resource._trigger_put(None)
                request.resource._trigger_get(None)
        return "" if request.triggered else "gave up"

    def request(self, preempt):
        machine = self.shop.machines[self.ask["resource"]]
        request = machine.request() if self.shop.kind == "plain" else machine.request(self.ask["priority"], preempt)
        request.order = Entity.requests = Entity.requests + 1
        self.frees.append(lambda: machine.release(request))
        return request

    def acquire(self, ask):
        self.ask, machine = ask, self.shop.machines[ask["resource"]]
        if self.shop.kind != "units":
            return (yield from self.within(self.request(ask["preempt"]), ask["within"]))
        outcome = yield from self.within(machine.get(ask["units"]), ask["within"])
        if not outcome:
            self.frees.append(lambda: machine.put(ask["units"]))
        return outcome

    def acquirewith(self, arguments):
        """All who wait are looked at in their order, whenever units come back."""
        shop, (ask, other) = self.shop, arguments
        pair = [shop.machines[ask["resource"]], shop.machines[other]]

        def serve():
            for waiting in list(shop.joint):
                if all(machine.level for machine in waiting[0]):
                    shop.joint.remove(waiting)
                    for machine in waiting[0]:
                        machine.get(1)
                    waiting[1].succeed()

        waiting = (pair, self.env.event())
        shop.joint.append(waiting)
        serve()
        yield waiting[1] | self.env.timeout(ticks(ask["within"]))
        if not waiting[1].triggered:
            shop.joint.remove(waiting)
            return "gave up"
        self.frees += [lambda machine=machine: (machine.put(1), serve()) for machine in pair]

    def either(self, numbers):
        requests = []
        for number in numbers:
            if not any(request.triggered for request in requests):
                requests.append(self.shop.machines[number].request())
        yield self.env.any_of(requests)
        for request in requests:
            request.cancel()
            self.frees.append(lambda request=request: request.resource.release(request))
        return "first" if requests[0].triggered else "second"

    def wait(self, time):
        left = ticks(time)
        while True:
            self.end = self.env.now + left
            try:
                yield self.env.timeout(left)
                return
            except simpy.Interrupt as interrupt:
                if not isinstance(interrupt.cause, Preempted) or self.ask["then"] == "Interrupt":
                    raise
                if self.ask["then"] == "Resume":
                    left = self.end - self.env.now
                yield self.request(False)

    def breakdown(self, op):
        with self.shop.machines[op["resource"]].request(priority=-99) as request:
            yield request
            yield self.env.timeout(ticks(op["time"]))

    def put(self, op):
        item = (op["priority"], op["item"]) if self.shop.kind == "ranked" else op["item"]
        return (yield from self.within(self.shop.shelf.put(item), op["within"]))

    def get(self, op):
        shelf = self.shop.shelf
        request = shelf.get(lambda item: item % op["divisor"] == 0) if self.shop.kind == "filter" else shelf.get()
        outcome = yield from self.within(request, op["within"])
        return outcome or str([request.value[1] if self.shop.kind == "ranked" else request.value])

    def fill(self, op):
        return (yield from self.within(self.shop.tank.put(op["amount"]), op["within"]))

    def draw(self, op):
        return (yield from self.within(self.shop.tank.get(op["amount"]), op["within"]))

    def add(self, change):
        self.shop.counter += change
        for least, event in self.shop.conditions:
            if self.shop.counter >= least and not event.triggered:
                event.succeed()
        yield from ()

    def until(self, op):
        event = self.env.event()
        self.shop.conditions.append((op["least"], event))
        yield from self.add(0)
        return "" if event in (yield event | self.env.timeout(ticks(op["within"]))) else "gave up"

    def batch(self, op):
        shop = self.shop
        if shop.batch:
            full, done = shop.batch[0]
            shop.batch.append(None)
            if len(shop.batch) == op["size"]:
                shop.batch = []
                full.succeed()
            yield done
            return ""
        members = shop.batch = [(self.env.event(), self.env.event())]
        yield members[0][0] | self.env.timeout(ticks(op["after"]))
        if shop.batch is members:
            shop.batch = []
        yield self.env.timeout(ticks(op["time"]))
        members[0][1].succeed()
        return f"led {len(members)}"

    def start(self, ops):
        self.children.append(self.env.process(self.shop.follow(self.name * 100 + self.place, ops)))
        yield from ()

    def call(self, ops):
        yield from self.start(ops)
        yield self.children[-1]

    def joinall(self, _):
        yield self.env.all_of(self.children)

    def interrupt(self, name):
        if name in self.shop.named and self.shop.named[name].is_alive:
            self.shop.named[name].interrupt("call")
        yield from ()


json.dump([sorted(Shop(case).notes) for case in json.load(sys.stdin)], sys.stdout)
