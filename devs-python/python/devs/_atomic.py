"""Atomic models whose behaviour is written in Python."""

from __future__ import annotations

import base64
import difflib
import pickle
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import warn
from ._native import spell

if TYPE_CHECKING:
    import numpy as np


_METHODS = ("start", "output", "internal", "external")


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

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        unwritten = [name for name in _METHODS if getattr(cls, name) is getattr(Atomic, name)]
        for name, member in vars(cls).items():
            if callable(member) and (meant := difflib.get_close_matches(name, unwritten, 1, 0.8)):
                warn(f"`{cls.__name__}.{name}` is never called by the simulation; did you mean `{meant[0]}`?")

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
                sent = kind.output(model)
                if sent is None:
                    return {}
                if isinstance(sent, str) or not isinstance(sent, Iterable):
                    raise TypeError(f"`output` must return a dict of ports and values, not {sent!r:.40}")
                pairs = sent.items() if isinstance(sent, Mapping) else sent
                return {"values": [(str(port), spell(value)) for port, value in pairs]}
            case "internal":
                return _after_transition(model, method, kind.internal(model))
            case "external":
                return _after_transition(model, method, kind.external(model, given[0]))
            case "start":
                seed, parameters, state = given
                attributes.update(parameters, _devs_state=tuple(state))
                attributes.update(state)
                _reseed(model, seed)
                return _after_transition(model, method, kind.start(model))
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


def _after_transition(model: Atomic, method: str, advance: Any) -> object:
    is_truth = type(advance).__name__ in ("bool", "bool_")
    if advance is not None and (is_truth or not hasattr(advance, "__float__")):
        advice = "; it cannot `yield`, so let `internal` go on" if hasattr(advance, "gi_frame") else ""
        raise TypeError(f"`{method}` must return a time or None, not a {type(advance).__name__}{advice}")
    state = [(name, spell(getattr(model, name))) for name in model._devs_state]
    return {"advance": None if advance is None else repr(float(advance)), "values": state}
