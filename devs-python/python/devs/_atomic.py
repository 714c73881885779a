"""Atomic models whose behaviour is written in Python."""

from __future__ import annotations

import base64
import pickle
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ._native import spell

if TYPE_CHECKING:
    import numpy as np


class Atomic:
    """The behaviour of an `<atomic>` of the model's XML, which declares its ports and variables.

    Give a subclass to `compile` as `behavior={"Name": Subclass}`. Each component gets an object of its own, with
    an attribute for each declared parameter and state variable from `start` on.
    """

    now: float = 0.0
    """The simulated time."""
    elapsed: float = 0.0
    """The time since the last transition."""

    _devs_seed = 0
    _devs_state: tuple[str, ...] = ()

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers that depend only on the run's seed, and on the model's path and time at creation."""
        import numpy as np

        return np.random.default_rng(self._devs_seed)

    def start(self) -> float | None:
        """Returns the time until the first timeout, or None for never."""
        return None

    def output(self) -> Mapping[str, Any] | Iterable[tuple[str, Any]] | None:
        """Returns or yields the ports and values to send, just before a timeout. It must not change the state."""
        return None

    def internal(self) -> float | None:
        """The timeout. Returns the time until the next one, or None for never."""
        return None

    def external(self, inputs: dict[str, list[Any]]) -> float | None:
        """Takes the messages at each input. Returns the time until the timeout, or None to leave that as it is."""
        return None


Behavior: TypeAlias = Mapping[str, Callable[[], Atomic]]


class Objects:
    """The Python side of the atomic models of one run."""

    def __init__(self, behavior: Behavior) -> None:
        self._behavior = behavior
        self._living: dict[int, Atomic] = {}

    def drop(self, number: int) -> None:
        self._living.pop(number, None)

    def answer(self, method: str, number: int, name: str, now: float, elapsed: float, *given: Any) -> object:
        if number not in self._living:
            self._living[number] = self._create(name)
        model = self._living[number]
        # A declared variable may have the name of a method, so those are taken from the class.
        kind, attributes = type(model), vars(model)
        attributes["now"], attributes["elapsed"] = now, elapsed
        match method:
            case "output":
                sent = kind.output(model) or ()
                pairs = sent.items() if isinstance(sent, Mapping) else sent
                return {"values": [(str(port), spell(value)) for port, value in pairs]}
            case "internal":
                return _after_transition(model, kind.internal(model))
            case "external":
                return _after_transition(model, kind.external(model, given[0]))
            case "start":
                seed, parameters, state = given
                attributes.update(parameters, _devs_state=tuple(state))
                attributes.update(state)
                _reseed(model, seed)
                return _after_transition(model, kind.start(model))
            case "set":
                attributes.update(given[0])
            case "seed":
                _reseed(model, given[0])
            case "store":
                state = model.__getstate__() if hasattr(model, "__setstate__") else attributes
                return {"pickle": base64.b64encode(pickle.dumps(state)).decode()}
            case "recall":
                getattr(model, "__setstate__", attributes.update)(pickle.loads(base64.b64decode(given[0])))
        return {}

    def _create(self, name: str) -> Atomic:
        model = self._behavior[name]()
        if not isinstance(model, Atomic):
            raise TypeError(f"the behaviour of `{name}` must be a devs.Atomic, not {type(model).__name__}")
        return model


def _reseed(model: Atomic, seed: int) -> None:
    model._devs_seed = seed
    vars(model).pop("rng", None)


def _after_transition(model: Atomic, advance: float | None) -> object:
    state = [(name, spell(getattr(model, name))) for name in model._devs_state]
    return {"advance": None if advance is None else repr(float(advance)), "values": state}
