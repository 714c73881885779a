"""A compiled model, and the ways to run it."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Mapping
from typing import Any

from ._atomic import Behavior
from ._building import ask_compiler
from ._connection import Connection, Record
from ._errors import RunError, UsageError, warn
from ._flags import Flags, Input, Names, Path, Table, is_xml, several, with_implied_trace
from ._interface import Interface
from ._progress import Progress
from ._results import Run
from ._simulation import Simulation
from ._sweep import Sweep, add_cases

_MOST_IDLE = os.cpu_count() or 1


def compile(
    source: Path,
    *,
    behavior: Behavior | None = None,
    changes: Path | Iterable[Path] = (),
    progress: bool | None = None,
) -> Model:
    """Builds a model into the cache of the `devs` command, unless it is there.

    source: the model's file, or its XML. Files that XML text names are relative to the working folder.
    behavior: for each `<atomic>` that is written in Python, a subclass of `Atomic`, or a function that makes one.
    changes: change files whose additions the model's controls name, as for `devs check`.
    progress: whether long work shows a progress bar; by default on a terminal and in a notebook.
    """
    behavior = dict(behavior or {})
    for name, factory in behavior.items():
        if not callable(factory):
            raise TypeError(f"the behaviour of `{name}` must be a class or a function, not {factory!r:.60}")
    request = {
        "file": "<text>" if is_xml(source) else os.fsdecode(source),
        "text": str(source).lstrip("\ufeff") if is_xml(source) else None,
        "changes": [os.fsdecode(path) for path in several(changes)],
        "python": sorted(behavior),
    }
    # An XML declaration must come first, and text in triple quotes seldom has it there.
    if is_xml(source) and (text := str(request["text"])).lstrip().startswith("<?xml"):
        declaration, _, rest = text.lstrip().partition("?>")
        request["text"] = f"{declaration}?>{text[: text.index('<')]}{rest}"
    return Model(request, behavior, progress)


class Diagram:
    """A picture, which a notebook shows."""

    def __init__(self, svg: str) -> None:
        self.svg = svg
        """The picture as SVG text."""

    def _repr_svg_(self) -> str:
        return self.svg


class Model:
    """A compiled model, from `compile`. Threads may share it, and it can be pickled for other processes."""

    def __init__(self, request: dict[str, Any], behavior: Behavior, progress: bool | None) -> None:
        self._request, self._folder, self._behavior, self._progress = request, os.getcwd(), behavior, progress
        self._built = ask_compiler(request, self._folder, progress)
        self._interface = Interface(self._built.pop("interface"))
        # Processes that have made a run, and wait for another.
        self._idle: list[Connection] = []

    @property
    def name(self) -> str:
        """The name of the top model."""
        return self._interface.name

    @property
    def inputs(self) -> dict[str, str]:
        """The inputs of the top model, each with its type."""
        return {name: str(kind) for name, kind in self._interface.inputs.items()}

    @property
    def outputs(self) -> dict[str, str]:
        """The outputs of the top model, each with its type."""
        return {name: str(kind) for name, kind in self._interface.outputs.items()}

    def run(
        self,
        *,
        seed: int | None = None,
        until: float | None = None,
        set: Mapping[str, Any] | None = None,
        table: Mapping[str, Table] | None = None,
        input: Input | None = None,
        measure: Names | None = None,
        trace: bool | Path | None = None,
        watch: Names | None = None,
        sample: float | None = None,
        progress: bool | None = None,
        **flags: Any,
    ) -> Run:
        """Makes one run. Each keyword is the flag of `devs run` with that name, such as `max_steps=100`.

        `trace=True`, `watch` or `sample` give the result a trace. `input` and the values of `table` may be frames.
        """
        given = {"seed": seed, "until": until, "set": set, "table": table, "input": input, "measure": measure}
        for keyword in flags.keys() & {"vary", "cases", "replications", "jobs"}:
            raise UsageError(f"`run` makes one run; `{keyword}` is a keyword of `sweep`")
        tracing = {"trace": trace, "watch": watch, "sample": sample}
        return self._run(Flags(self._interface, with_implied_trace(given | tracing | flags)), progress)

    def _run(self, flags: Flags, progress: bool | None) -> Run:
        record, error = self._perform(*flags.order("run"), progress, flags)
        if error is not None:
            error.run = Run(record, self._interface)
            try:
                raise error
            finally:
                # A cycle through this frame would keep the model's processes until the next collection.
                del error
        return Run(record, self._interface)

    def sweep(
        self,
        *,
        vary: Mapping[str, Any] | None = None,
        cases: Table | None = None,
        measure: Names | None = None,
        replications: int | None = None,
        seed: int | None = None,
        until: float | None = None,
        set: Mapping[str, Any] | None = None,
        output: Path | None = None,
        progress: bool | None = None,
        **flags: Any,
    ) -> Sweep:
        """Makes a run for each case and seed. Each keyword is the flag of `devs sweep` with that name.

        `vary` has a list of values for each name, or text such as `0.5..=2:0.25`. With `output`, the files
        stay in that folder, and the same call resumes the sweep. Failed runs give a warning and an `error`.
        """
        if flags.get("shard") is not None:
            raise UsageError("`shard` is only for the command line")
        if output is None and (flags.get("keep_output") or flags.get("keep_trace")):
            raise UsageError("the files of each run need a folder; give `output`")
        if self._behavior and flags.get("on") is not None:
            raise UsageError("models in Python run only in this process")
        given = {"vary": vary, "measure": measure, "replications": replications, "seed": seed, "until": until}
        with tempfile.TemporaryDirectory(prefix="devs-") as scratch:
            folder = scratch if output is None else os.path.abspath(output)
            own = {"set": set, "output": folder, "sources": self._built["sources"]}
            words = Flags(self._interface, given | own | flags)
            if cases is not None:
                add_cases(cases, words)
            record, error = self._perform(
                *words.order("sweepinturn" if self._behavior else "sweep"), progress, words
            )
            if error is not None:
                if not any(line.startswith("Wrote ") for line in record.log):
                    raise error
                warn(str(error))
            return Sweep(folder, {name: name[1:-1] for name in words.attachments}, record.log)

    def start(
        self,
        *,
        seed: int | None = None,
        until: float | None = None,
        set: Mapping[str, Any] | None = None,
        table: Mapping[str, Table] | None = None,
        input: Input | None = None,
        trace: bool | Path | None = None,
        watch: Names | None = None,
        sample: float | None = None,
        progress: bool | None = None,
        **flags: Any,
    ) -> Simulation:
        """Starts a live simulation, in which nothing has happened yet. The keywords are those of `run`."""
        given = {"seed": seed, "until": until, "set": set, "table": table, "input": input}
        shown = {"progress": self._progress if progress is None else progress}
        tracing = {"trace": trace, "watch": watch, "sample": sample}
        return Simulation(self, with_implied_trace(given | tracing | shown | flags))

    def describe(self) -> str:
        """The parameters, ports, state and structure, as `--describe` lists them."""
        record, error = self._perform("describe", [], False)
        if error is not None:
            raise error
        return record.description

    def draw(self, model: str | None = None, *, all: bool = False) -> Diagram:
        """The diagram of the top model or of a declared one, and with `all` of every model below it."""
        return Diagram(ask_compiler({**self._request, "draw": (model, all)}, self._folder, False))

    def close(self) -> None:
        """Ends the processes that wait for further runs, as dropping the model does. It can still be used."""
        idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    def __enter__(self) -> Model:  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_idle": []}

    def __repr__(self) -> str:
        return f"<devs.Model {self.name} from {self._request['file']}>"

    def _repr_svg_(self) -> str:
        return self.draw().svg

    def _connect(self) -> Connection:
        """A process that makes no run at the moment."""
        while True:
            try:
                connection = self._idle.pop()
            except IndexError:
                break
            if connection.is_idle and connection.folder == os.getcwd():
                return connection
        if not os.path.exists(self._built["binary"]):
            # The cache may be deleted at any time.
            self._built = ask_compiler(self._request, self._folder, self._progress)
            self._interface = Interface(self._built.pop("interface"))
        return Connection(self._built["binary"], self._built["environment"], self._interface, self._behavior)

    def _perform(
        self, order: object, parts: list[bytes], progress: bool | None, flags: Flags | None = None
    ) -> tuple[Record, RunError | None]:
        connection, bar = self._connect(), Progress(self._progress if progress is None else progress)
        record = connection.begin(flags.events if flags else None)
        try:
            connection.ask(order, parts, bar)
        except RunError as error:
            return record, error
        finally:
            bar.close()
            if connection.is_idle and len(self._idle) < _MOST_IDLE:
                connection.begin()
                self._idle.append(connection)
            else:
                connection.close()
        return record, None
