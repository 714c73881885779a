"""The conversation with one simulation process."""

from __future__ import annotations

import os
import re
import threading
import traceback
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._atomic import Behavior, Objects
from ._errors import Error, RunError, UsageError, simulation_error, warn
from ._interface import Interface
from ._native import Process, Rows
from ._progress import Progress

if TYPE_CHECKING:
    from ._attachments import Events

# After Ctrl-C, a process has this many seconds to complete its files, or to cancel its job on a cluster.
_GRACE = 2.0


class Record:
    """All that a run has said."""

    def __init__(self) -> None:
        self.output, self.trace = Rows(), Rows()
        # A row for each batch.
        self.measures: dict[float, dict[str, Any]] = {}
        # Over the batches, such as `MEASURE:mean`.
        self.summary: dict[str, Any] = {}
        self.stats: dict[str, Any] = {}
        self.log: list[str] = []
        self.description = ""


class Connection:
    def __init__(
        self, binary: str, environment: dict[str, str], interface: Interface, behavior: Behavior
    ) -> None:
        self.folder = os.getcwd()
        self._process = Process(binary, environment)
        self._interface, self._behavior = interface, behavior
        self._lock, self._is_asking, self._is_closed = threading.RLock(), False, False
        self.begin()

    def begin(self, events: Events | None = None) -> Record:
        """Prepares for another run, and returns the place for its results."""
        self.record, self._objects, self._events = Record(), Objects(self._behavior), events
        return self.record

    @property
    def is_ours(self) -> bool:
        """False in a fork of the process that made it."""
        return self._process.owner == os.getpid()

    @property
    def is_idle(self) -> bool:
        return self.is_ours and not self._process.is_busy and self._process.is_alive()

    def close(self) -> None:
        if self.is_ours:
            with self._lock:
                self._is_closed = True
                self._process.close(_GRACE)

    def ask(self, order: object, parts: Sequence[bytes] = (), progress: Progress | None = None) -> Any:
        if not self.is_ours:
            raise UsageError("a live simulation belongs to the process that started it")
        with self._lock:
            if self._is_closed:
                raise UsageError("the simulation is closed")
            if self._is_asking:
                raise UsageError("a model in Python cannot steer its own simulation")
            try:
                self._is_asking = True
                if self._process.is_busy:
                    self._catch_up()
                self._process.send(order, parts)
                return self._listen(progress)
            finally:
                self._is_asking = False

    def _catch_up(self) -> None:
        """Waits for the end of an order that Ctrl-C has cut short."""
        if self._process.is_calling:
            self._process.send({"error": "its Python code was interrupted"})
        try:
            self._listen(None)
        except Error:
            # If the run cannot go on, the next order says so again.
            pass

    def _listen(self, progress: Progress | None) -> Any:
        process, record = self._process, self.record
        doubts: list[str] = []
        cause: Exception | None = None
        while True:
            try:
                frame = process.receive(record.output, record.trace)
            except EOFError as status:
                raise RunError(f"the simulation's process has ended ({status})") from None
            kind = frame[0]
            if kind == "done" or kind == "error":
                # A frame of cases has no notes that could be taken for a case.
                for doubt in doubts:
                    if not re.match(r"<cases>:.* sets nothing", doubt):
                        warn(doubt)
                if kind == "done":
                    return frame[1]
                raise self._error(frame[1], frame[2], cause) from cause
            if kind == "call":
                try:
                    process.send(self._objects.answer(*frame[1:]))
                except Exception as raised:  # noqa: BLE001
                    cause = cause or raised
                    text = f"{type(raised).__name__}: {raised}"
                    process.send({"error": text.encode(errors="replace").decode()})
            elif kind == "drop":
                self._objects.drop(frame[1])
            elif kind == "measure" and frame[2].endswith((":mean", ":low95", ":high95")):
                record.summary[frame[2]] = frame[3]
            elif kind == "measure":
                record.measures.setdefault(frame[1], {})[frame[2]] = frame[3]
            elif kind == "stats":
                record.stats = frame[1]
            elif kind == "description":
                record.description = frame[1]
            elif kind == "progress":
                if progress is not None:
                    progress.show(frame[1], frame[2])
            elif frame[1].startswith("warning: "):
                doubts.append(frame[1].removeprefix("warning: "))
            elif not frame[1].startswith("note: "):
                record.log.append(frame[1])

    def _error(self, is_usage: bool, text: str, cause: Exception | None) -> Error:
        if events := self._events:
            text = re.sub(r"<input>:(\d+)", lambda found: events.place(int(found[1])), text)
        error = simulation_error(is_usage, text, self._interface)
        package = os.path.dirname(__file__) + os.sep
        places = traceback.extract_tb(cause.__traceback__) if cause else []
        for place in [place for place in places if not place.filename.startswith(package)][:1]:
            error.file, error.line = place.filename, place.lineno
        return error
