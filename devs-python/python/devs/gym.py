"""A Gymnasium environment over a model's ports. It needs `pip install gymnasium`."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import gymnasium
from gymnasium import spaces

from . import _spaces
from ._errors import UsageError, warn
from ._flags import several
from ._interface import Type, array_of, unknown
from ._model import Model
from ._results import Message
from ._simulation import Simulation

__all__ = ["Env"]

_Ports: TypeAlias = "str | Iterable[str] | Mapping[str, spaces.Space[Any] | None]"
_UNIT = Type("()")


class Env(gymnasium.Env[Any, Any]):
    """Each step sends the action to the model's inputs, and advances to the next output or by `period`.

    action: inputs of the top model; by default all.
    observation: outputs, whose last values are observed, or measures; by default all outputs but `reward` and `done`.
    reward: an output, whose values in a step are summed; a measure, whose increase counts; or a function of the
        simulation and the step's messages.
    done: an output at which a message other than False ends the episode, or such a function.
    period: the time of a step. Without it, a step lasts until the next message at an observed output.
    flags: those of `Model.start`. An episode is truncated at `until`.

    One name gives a plain space, and several a `Dict`. A mapping gives each name a space of your choice.
    """

    simulation: Simulation
    """The live simulation of the present episode."""

    def __init__(
        self,
        model: Model,
        *,
        action: _Ports | None = None,
        observation: _Ports | None = None,
        reward: str | Callable[[Simulation, Sequence[Message]], float] | None = None,
        done: str | Callable[[Simulation, Sequence[Message]], bool] | None = None,
        period: float | None = None,
        render_mode: None = None,
        **flags: Any,
    ) -> None:
        if period is not None and not 0 < period < math.inf:
            raise UsageError(f"`period` must be above 0, not {period}")
        if flags.get("seed") is not None:
            raise UsageError("give the seed to `reset`")
        # The types of measures are added to it.
        self._interface = interface = copy.deepcopy(model._interface)
        self._reward, self._done, self._period = reward, done, period
        self.simulation, self.render_mode = model.start(**flags), render_mode
        self._is_running = False

        inputs, outputs = self.simulation._ports()
        if observation is None:
            observation = [port for port in outputs if port not in (reward, done)]
        actions = _chosen(inputs if action is None else action, inputs)
        observations = _chosen(observation, outputs)
        for name in actions.keys() - set(inputs):
            raise unknown("input", name, inputs)
        if isinstance(done, str) and done not in outputs:
            raise unknown("output", done, outputs)
        if period is None and not outputs:
            raise UsageError("the model has no output that could end a step; give `period`")
        if isinstance(reward, str) and (kind := interface.outputs.get(array_of(reward))) is not None:
            kind = kind.bare
            if not (kind.is_float or kind.is_integer or kind.name == "bool" or kind == _UNIT):
                raise UsageError(
                    f"the reward `{reward}` is a `{kind}`; give a function that makes a number of it"
                )
        for name in [*observations, *([reward] if isinstance(reward, str) else [])]:
            is_known = array_of(name) in interface.outputs or "." in name or "(" in name
            if not is_known and name not in (variables := self.simulation.state()):
                raise unknown("output or variable", name, [*interface.outputs, *variables])
        self._awaited = [name for name in observations if name in outputs]
        self._is_reward_measured = isinstance(reward, str) and array_of(reward) not in interface.outputs
        self._level = self._measured_reward()

        self._input_types = {name: interface.inputs[array_of(name)] for name in actions}
        self._types = {
            name: interface.outputs[array_of(name)]
            if name in outputs
            else _spaces.type_of(self.simulation.measure(name), interface)
            for name in observations
        }
        self._actions = self._with_spaces(actions, self._input_types)
        self._observations = self._with_spaces(observations, self._types)
        # The spaces of the user's choice that no observation has left so far.
        self._bounded = {name for name, space in observations.items() if space is not None}
        self.action_space, self.observation_space = _joined(self._actions), _joined(self._observations)

    def _with_spaces(
        self, chosen: Mapping[str, spaces.Space[Any] | None], types: Mapping[str, Type]
    ) -> dict[str, spaces.Space[Any]]:
        return {
            name: _spaces.space_of(types[name], self._interface, name) if space is None else space
            for name, space in chosen.items()
        }

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Starts the model anew, with this seed or else the next of a sequence, and runs to the first observation.

        `options` are keywords of `Model.start` for this episode, such as `{"set": {"demand": 5}}`.
        """
        super().reset(seed=seed)
        simulation, seed = self.simulation, int(self.np_random.integers(2**63)) if seed is None else seed
        simulation._restart(seed, options or {})
        self._latest: dict[str, Any] = {}
        self._level = self._measured_reward()
        self._start, self._steps, self._is_running = simulation.now, 0, True
        messages = self._next_output() if self._period is None else simulation.advance(self._start)
        if simulation.now > self._start and not self._has_awaited(messages):
            # This model only answers, and has nothing to say before the first action.
            simulation._restart(seed, options or {})
            messages = simulation.advance(self._start)
        # What is earned before the first action counts in the first step, so that the return is that of the run.
        self._earlier = list(messages)
        observation = self._observe(messages)
        return observation, {"t": self.simulation.now}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Acts, and advances. `info` has the time `t`."""
        if not self._is_running:
            raise gymnasium.error.ResetNeeded("call `reset` before `step`")
        simulation = self.simulation
        sent = []
        for name, space in self._actions.items():
            own, kind = action if len(self._actions) == 1 else action[name], self._input_types[name]
            try:
                value = _spaces.message(own, space, kind, self._interface)
            except (TypeError, ValueError, KeyError) as cause:
                raise UsageError(f"the action {own!r:.80} for `{name}` does not fit {space}") from cause
            # At a port without a type, the action is whether to send.
            if kind != _UNIT or own:
                sent.append((name, value))
        for name, value in sent:
            simulation.inject(name, value)
        self._steps += 1
        if self._period is None:
            messages = self._next_output()
            is_spent = not self._has_awaited(messages) and simulation.next_time == math.inf
        else:
            goal = min(self._start + self._steps * self._period, simulation.until)
            messages, is_spent = simulation.advance(max(goal, simulation.now)), False
        observation, now = self._observe(messages), simulation.now
        terminated = is_spent or simulation.stopped or self._is_done(messages)
        truncated = not terminated and now >= simulation.until
        earned, self._earlier = [*self._earlier, *messages], []
        return observation, self._reward_for(earned), terminated, truncated, {"t": now}

    def close(self) -> None:
        """Ends the simulation's process."""
        self._is_running = False
        self.simulation.close()

    def _next_output(self) -> Sequence[Message]:
        ends = [self._done] if isinstance(self._done, str) else []
        return self.simulation.next_output([*self._awaited, *ends] if self._awaited else None)

    def _has_awaited(self, messages: Sequence[Message]) -> bool:
        return any(not self._awaited or message.port in self._awaited for message in messages)

    def _observe(self, messages: Sequence[Message]) -> Any:
        # At a port without a type, the observation is whether a message has come in this step.
        self._latest.update({name: False for name in self._awaited if self._types[name] == _UNIT})
        for _, port, value in messages:
            if (kind := self._types.get(port)) is not None:
                if kind.name == "Patch":
                    value = {**self._latest.get(port, {}), **value}
                self._latest[port] = True if kind == _UNIT else value
        values = {
            name: _spaces.observed(
                self._latest.get(name) if name in self._awaited else self.simulation.measure(name),
                space,
                self._types[name],
                self._interface,
            )
            for name, space in self._observations.items()
        }
        for name in self._bounded:
            if values[name] not in self._observations[name]:
                self._bounded = self._bounded - {name}
                warn(f"`{name}` is observed as {values[name]}, which lies outside {self._observations[name]}")
        return values if len(values) > 1 else next(iter(values.values()), 0)

    def _measured_reward(self) -> float:
        return float(self.simulation.measure(str(self._reward)) or 0) if self._is_reward_measured else 0.0

    def _reward_for(self, messages: Sequence[Message]) -> float:
        if callable(self._reward):
            return float(self._reward(self.simulation, messages))
        if self._is_reward_measured:
            before, self._level = self._level, self._measured_reward()
            return self._level - before
        values = (it.value for it in messages if self._reward in (it.port, array_of(it.port)))
        is_counted = self._interface.outputs.get(array_of(str(self._reward))) == _UNIT
        return float(sum(1 if is_counted else value or 0 for value in values))

    def _is_done(self, messages: Sequence[Message]) -> bool:
        if callable(self._done):
            return bool(self._done(self.simulation, messages))
        return any(it.port == self._done and it.value is not False for it in messages)


def _chosen(given: _Ports, ports: list[str]) -> dict[str, spaces.Space[Any] | None]:
    """The name of an array of ports stands for each of them."""
    named = given if isinstance(given, Mapping) else dict.fromkeys(several(given))
    return {
        port: space
        for name, space in named.items()
        for port in [port for port in ports if array_of(port) == name] or [name]
    }


def _joined(parts: dict[str, spaces.Space[Any]]) -> spaces.Space[Any]:
    return (
        spaces.Dict(list(parts.items())) if len(parts) > 1 else next(iter(parts.values()), spaces.Discrete(1))
    )
