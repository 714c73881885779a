"""What a run gives: its messages, its trace, its measures and its counts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from ._errors import UsageError
from ._interface import Interface, unknown

if TYPE_CHECKING:
    import pandas as pd

    from ._connection import Record
    from ._native import Rows


_STATS = ("time", "steps", "internal", "external", "confluent", "messages", "changes", "models")


class Message(NamedTuple):
    """A message that has left the top model."""

    t: float
    port: str
    value: Any


class Messages(Sequence[Message]):
    """Some rows of the output. It is like a list, but makes each message only when that is asked for."""

    __slots__ = ("_numbers", "_rows")

    def __init__(self, rows: Rows, numbers: range) -> None:
        self._rows, self._numbers = rows, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, place: int) -> Message: ...
    @overload
    def __getitem__(self, place: slice) -> Messages: ...
    def __getitem__(self, place: int | slice) -> Message | Messages:
        if isinstance(place, slice):
            return Messages(self._rows, self._numbers[place])
        return Message(*self._rows.row(self._numbers[place]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return (
            repr(list(self))
            if len(self) <= 10
            else f"{list(self[:10])!r}"[:-1] + f", ... {len(self)} in all]"
        )


class Results:
    """What a finished run and a live one have in common."""

    _record: Record
    _interface: Interface

    def port(self, name: str) -> pd.DataFrame:
        """The messages of one output: `t`, and `value` or a column for each field of a struct."""
        from . import _frames

        return _frames.port(self._record.output, name, self._interface)

    def traced(self, name: str, event: str | None = None) -> pd.DataFrame:
        """One port, variable or phase of the trace, such as `server.queue`, with the columns of `port`.

        `event` is `input`, `output` or `state`, and tells apart those that have one name.
        """
        from . import _frames

        return _frames.traced(self._traced_rows(), name, event, self._interface)

    @property
    def log(self) -> list[str]:
        """The lines that controls have logged."""
        return list(self._record.log)

    def _traced_rows(self) -> Rows:
        if not self._has_trace():
            raise UsageError("the run has no trace; give it `trace=True` or `watch`")
        return self._record.trace

    def _has_trace(self) -> bool:
        return len(self._record.trace) > 0

    def _output(self) -> pd.DataFrame:
        from . import _frames

        return _frames.output(self._record.output, self._interface)

    def _trace(self) -> pd.DataFrame:
        from . import _frames

        return _frames.trace(self._traced_rows(), self._interface)


def frame_of(records: list[dict[str, Any]]) -> pd.DataFrame:
    from . import _frames

    return _frames.from_records(records)


def _spread(values: dict[str, Any]) -> dict[str, Any]:
    """With an entry for each field of a struct or a statistic."""
    spread: dict[str, Any] = {}
    for name, value in values.items():
        is_struct = isinstance(value, dict) and value
        spread |= (
            _spread({f"{name}.{key}": part for key, part in value.items()}) if is_struct else {name: value}
        )
    return spread


def stats_frame(stats: dict[str, Any]) -> pd.DataFrame:
    """With the columns in the order of the manual."""
    return frame_of([{name: stats[name] for name in _STATS if name in stats} | stats])


class Run(Results):
    """A finished run, from `Model.run`. It can be pickled."""

    def __init__(self, record: Record, interface: Interface) -> None:
        self._record, self._interface = record, interface

    @cached_property
    def output(self) -> pd.DataFrame:
        """All that has left the top model, with the columns `t`, `port` and `value`."""
        return self._output()

    @cached_property
    def trace(self) -> pd.DataFrame:
        """The trace, with the columns `t`, `event`, `model`, `name` and `value`."""
        return self._trace()

    @cached_property
    def measures(self) -> pd.DataFrame:
        """A column for each measure, and one row; with `batches`, a row for each."""
        return frame_of([_spread(row) for row in self._record.measures.values()] or [{}])

    @cached_property
    def stats(self) -> pd.DataFrame:
        """One row, with the counts and timings of `--stats`."""
        return stats_frame(self._record.stats)

    def measure(self, name: str) -> Any:
        """The value of one of the run's measures: a dict for one with wildcards, and with `batches` a list.

        With `batches` there are also `NAME:mean`, `NAME:low95` and `NAME:high95`.
        """
        if name in self._record.summary:
            return self._record.summary[name]
        rows = [_spread(row) | row for row in self._record.measures.values()]
        known = {each: None for row in rows for each in row}
        if name in known:
            values = [row.get(name) for row in rows]
        else:
            pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+/?", name))))
            values = [
                {each: row[each] for each in row if pattern.fullmatch(each)}
                for row in self._record.measures.values()
            ]
            if not any(values):
                raise unknown("measure", name, known)
        return values if len(values) > 1 else values[0]

    def __repr__(self) -> str:
        last = list(next(reversed(self._record.measures.values()), {}).items())
        measures = "".join(f", {name} = {value!r:.40}" for name, value in last[:8])
        return f"<devs.Run of {self._interface.name}: {len(self._record.output)} outputs{measures}>"
