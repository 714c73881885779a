"""A run that is steered step by step."""

from __future__ import annotations

import json
import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._errors import RunError, UsageError
from ._flags import Flags, Names, Path, change_file, is_xml, several, with_implied_trace
from ._interface import array_of, unknown
from ._native import spell
from ._progress import Progress
from ._results import Message, Messages, Results, stats_frame

if TYPE_CHECKING:
    import pandas as pd

    from ._model import Model

# A live run ends when it is closed, and is asked for its measures and saved by its methods.
_ABSENT = ("batches", "max_steps", "max_wall", "measure", "pace", "replay", "save", "save_every")

# A saved run does not hold these, so a fork is given them again.
_INHERITED = ("--input=", "--threads=", "--trace=<", "--watch=", "--sample=", "--trace-where=")


class Simulation(Results):
    """A live simulation, from `Model.start`. It has a process of its own until it is closed or dropped."""

    def __init__(self, model: Model, keywords: dict[str, Any], parent: Simulation | None = None) -> None:
        for keyword in _ABSENT:
            if keywords.get(keyword) is not None:
                raise UsageError(f"a live simulation does not take `{keyword}`")
        self._model, self._interface = model, model._interface
        until, self._progress = keywords.pop("until", None), keywords.pop("progress", None)
        self._until: float = float(until) if until is not None else (parent or self._interface).until
        if not self._until >= 0:
            raise UsageError(f"`until` must be 0 or more, not {until}")
        self._keywords = {**keywords, "until": "inf"}
        self._flags = Flags(self._interface, self._keywords)
        if parent is not None:
            self._inherit(parent._flags)
        self._connection = model._connect()
        try:
            self._begin(self._flags)
        except BaseException:
            self._connection.close()
            raise

    def _inherit(self, flags: Flags) -> None:
        own = self._flags.words
        for start in _INHERITED:
            is_replaced = any(word.startswith(start.rstrip("<")) for word in own)
            is_moot = start in ("--watch=", "--sample=", "--trace-where=") and "--trace=<trace>" not in own
            if not is_replaced and not is_moot:
                own += [word for word in flags.words if word.startswith(start)]
        if "<input>" in flags.attachments:
            self._flags.attachments.setdefault("<input>", flags.attachments["<input>"])
            self._flags.events = self._flags.events or flags.events

    def _begin(self, flags: Flags, *words: str) -> None:
        self._record, self._is_stopped = self._connection.begin(flags.events), False
        order, parts = flags.order("start")
        order["start"]["flags"] = [*flags.words, *words]
        self._connection.ask(order, parts)

    def _restart(self, seed: int, options: Mapping[str, Any]) -> None:
        """Begins anew in the same process, which is quicker. `options` are further keywords, for this run alone."""
        for keyword in options.keys() & {"seed", "until", *_ABSENT}:
            raise UsageError(f"`{keyword}` is no option of an episode")
        keywords = {**self._keywords, **options}
        for name in options.keys() & {"set", "table", "choose"}:
            keywords[name] = {**(self._keywords.get(name) or {}), **options[name]}
        flags = Flags(self._interface, keywords) if options else self._flags
        if self._connection.is_idle:
            self._connection.ask("end")
        else:
            self._connection.close()
            self._connection = self._model._connect()
        self._begin(flags, f"--seed={seed}")

    @property
    def now(self) -> float:
        """The simulated time."""
        return float(self._connection.ask("times")[0])

    @property
    def next_time(self) -> float:
        """When something is next due; infinity if nothing is."""
        return float(self._connection.ask("times")[1])

    @property
    def until(self) -> float:
        """Where `advance` and `next_output` end unless they are given a time; infinity if nowhere."""
        return self._until

    @property
    def stopped(self) -> bool:
        """Whether a control has stopped the run."""
        return self._is_stopped

    def advance(self, until: float | None = None) -> Sequence[Message]:
        """Runs all that is due up to and including a time, and returns the output on the way.

        Without a time it runs to the end time, or until nothing is due.
        """
        return self._advance(until, None)

    def next_output(self, port: Names | None = None, until: float | None = None) -> Sequence[Message]:
        """Runs to the end of the first instant with an output, and returns all the output on the way.

        With `port`, only an output at that port, or at one of those, ends the wait. If none comes, it advances
        to `until`; without that, to the end time, or to the last event if nothing more is due.
        """
        ports = [] if port is None else several(port)
        for name in ports:
            if array_of(name) not in self._interface.outputs and name not in self._ports()[1]:
                raise unknown("output", name, self._interface.outputs)
        return self._advance(until, ports)

    def _advance(self, until: float | None, ports: list[str] | None) -> Sequence[Message]:
        ask, rows = self._connection.ask, self._record.output
        goal, first = self._until if until is None else float(until), len(rows)
        rests = until is None and ports is not None
        try:
            ending = ask({"advance": (repr(goal), ports, rests)})
        except UsageError:
            if until is None and self.now > goal:
                return Messages(rows, range(0))
            raise
        if ending in ("paused", "finishing"):
            ending = self._go_on(goal, ports, rests, ending)
        self._is_stopped |= ending == "stopped"
        return Messages(rows, range(first, len(rows)))

    def _go_on(self, goal: float, ports: list[str] | None, rests: bool, ending: str) -> str:
        """A long way is made in turns, between which Ctrl-C and other threads find the run at rest."""
        progress, start = Progress(self._progress), self.now
        try:
            while ending in ("paused", "finishing"):
                now = self.now
                if ending == "finishing" and ports is not None:
                    goal, ports = now, None
                progress.show(
                    (now - start) / (goal - start) if start < goal < math.inf else math.nan, f"time {now:.2f}"
                )
                ending = self._connection.ask({"advance": (repr(goal), ports, rests)})
            return ending
        finally:
            progress.close()

    def inject(self, port: str, value: Any = None, at: float | None = None) -> None:
        """Sends a message to an input, now or at a later time. It arrives when the run is next advanced.

        `port` is an input of the top model, or `PATH.PORT` for that of a component.
        """
        model, _, name = port.rpartition(".")
        self._connection.ask({"inject": (model, name, spell(value), None if at is None else repr(float(at)))})

    def measure(self, name: str) -> Any:
        """The present value of a variable or a part of it, named as for `--measure`."""
        return self._connection.ask({"measure": name})

    def state(self, path: str = "") -> dict[str, Any]:
        """The phase, parameters and state variables of the model or control at `path`; by default the top model."""
        return dict(self._connection.ask({"variables": path}))

    def models(self, pattern: str = "**") -> dict[str, str]:
        """The paths of the living models that a pattern matches, each with the name of its declaration."""
        return dict(self._connection.ask({"models": pattern}))

    def set(self, name: str | Mapping[str, Any], value: Any = None) -> None:
        """Sets a parameter of living models, named as for `--set`; or several, all or none.

        Their state and their timeouts stay.
        """
        pairs = [(name, value)] if isinstance(name, str) else list(name.items())
        for key, _ in pairs:
            if "." in key and key.partition(".")[0] in self._interface.controls:
                raise UsageError(
                    f"`{key}` is a control's parameter, which only a branch can set: `fork(set=...)`"
                )
        xml = "".join(
            f"<setParameter name={_quoted(key)} value={_quoted(_in_xml(it))}/>" for key, it in pairs
        )
        if xml:
            self._connection.ask({"change": ("<set>", change_file(xml))})

    def change(self, changes: Path) -> None:
        """Changes the structure, by a change file, its text, or just the text of its operations.

        What is due by now is applied at once, all or none of it, and the rest at its time.
        """
        if isinstance(changes, str) and is_xml(changes):
            self._connection.ask({"change": ("<changes>", change_file(changes))})
        else:
            self._connection.ask({"changefile": os.path.abspath(changes)})

    def enable(self, control: str) -> None:
        """Switches a control on."""
        self._connection.ask({"switch": (control, True)})

    def disable(self, control: str) -> None:
        """Switches a control off."""
        self._connection.ask({"switch": (control, False)})

    def save(self, path: Path) -> None:
        """Writes the whole state to a file, for `restore` here or `--restore` on the command line."""
        self._connection.ask({"save": os.path.abspath(path)})

    def fork(self, **flags: Any) -> Simulation:
        """An independent simulation that goes on from this state, with no output yet.

        It takes the keywords of `Model.start`. Without any it has the same future; `seed` or `set` make a branch.
        """
        flags = with_implied_trace(flags)
        with tempfile.TemporaryDirectory(prefix="devs-") as folder:
            self.save(path := os.path.join(folder, "fork"))
            return Simulation(self._model, {"progress": self._progress, **flags, "restore": path}, self)

    @property
    def output(self) -> pd.DataFrame:
        """All that has left the top model so far, with the columns `t`, `port` and `value`."""
        return self._output()

    @property
    def trace(self) -> pd.DataFrame:
        """The trace so far, with the columns `t`, `event`, `model`, `name` and `value`."""
        return self._trace()

    @property
    def stats(self) -> pd.DataFrame:
        """One row, with the counts so far."""
        return stats_frame(self._connection.ask("stats"))

    def _ports(self) -> tuple[list[str], list[str]]:
        """The inputs and the outputs that the top model has now, with each one of an array."""
        inputs, outputs = self._connection.ask("ports")
        return inputs, outputs

    def _has_trace(self) -> bool:
        return "--trace=<trace>" in self._flags.words

    def close(self) -> None:
        """Ends the run and its process. The output and the trace can still be read."""
        try:
            if self._connection.is_idle:
                self._connection.ask("end")
        finally:
            self._connection.close()

    def __enter__(self) -> Simulation:  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a live simulation cannot be pickled or copied; `save` it, or `fork` it")

    def __repr__(self) -> str:
        try:
            state = f"at time {self.now:g}" if self._connection.is_idle else "that is closed or busy"
        except (RunError, UsageError):
            state = "that has ended"
        return f"<devs.Simulation of {self._interface.name} {state}>"


def _in_xml(value: Any) -> str:
    """XML has no way to write two characters, but JSON has."""
    text = spell(value)
    if "\ufffe" not in text and "\uffff" not in text:
        return text
    return (
        json.dumps(value)
        if isinstance(value, str)
        else text.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
    )


def _quoted(text: str) -> str:
    """As the value of an XML attribute."""
    return '"' + text.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;") + '"'
