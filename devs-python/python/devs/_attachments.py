"""Data frames as the columns in which a simulation takes its input and its data tables."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import UsageError, warn
from ._interface import Interface, Type, array_of, unknown
from ._native import spell_column, spell_structs


class Events(NamedTuple):
    parts: list[bytes]
    first_time: float
    # If several frames were merged, the port and the row of each event.
    origins: tuple[list[str], NDArray[Any], NDArray[Any]] | None = None

    def place(self, number: int) -> str:
        """Where the event of this number, from 1, was given."""
        if self.origins is None:
            return f"<input>:{number}"
        ports, codes, rows = self.origins
        return f"<input {ports[codes[number - 1]]}>:{rows[number - 1] + 1}"


def table(frame: pd.DataFrame) -> list[bytes]:
    frame = _with_named_index(frame)
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise UsageError(f"two columns of a table have one name: {names}")
    return [json.dumps(names).encode(), *(_table_column(column) for _, column in frame.items())]


def _table_column(column: pd.Series[Any]) -> bytes:
    try:
        return spell_column(_cells(column, Type()), True)
    except TypeError:
        # Such as dates. The model may well not read this column, and else it refuses the text.
        return spell_column(_cells(column.map(str, na_action="ignore"), Type()), True)


def events(given: object, interface: Interface) -> Events:
    """From a frame of `t`, `port` and `value`, rows of those, or a frame for each port."""
    if isinstance(given, Mapping):
        return _merged({str(port): _as_frame(frame) for port, frame in given.items()}, interface)
    is_listed = not isinstance(given, (pd.DataFrame, pd.Series))
    if is_listed:
        rows = [(*row, None)[:3] for row in given]  # type: ignore[attr-defined]
        given = pd.DataFrame(rows, columns=["t", "port", "value"], dtype=object)
    whole = _as_frame(given)
    times, frame = _split_times(whole, "<input>")
    if "port" not in frame and len(interface.inputs) == 1:
        return _merged({next(iter(interface.inputs)): whole}, interface)
    if "port" not in frame or frame["port"].isna().any():
        raise UsageError("each event needs a `port`; or give a frame for each port, as {port: frame}")
    codes, ports = pd.factorize(frame["port"])
    frame = frame.drop(columns="port")
    if len(ports) == 1:
        values = _values(frame, str(ports[0]), interface)
    else:
        lines = np.empty(len(frame), object)
        for code, port in enumerate(ports):
            lines[codes == code] = _lines(_values(frame[codes == code], str(port), interface))
        values = _joined(lines)
    return Events(_parts(times, codes, list(ports), values), times.min(initial=np.inf))


def _as_frame(given: Any) -> pd.DataFrame:
    """A series has the times as its index."""
    if isinstance(given, pd.Series):
        return pd.DataFrame({"t": given.index, "value": given.array})
    return pd.DataFrame(given)


def _merged(frames: Mapping[str, pd.DataFrame], interface: Interface) -> Events:
    """Events of one time keep the order of the frames, and of their rows."""
    split = [_split_times(frame, f"<input {port}>") for port, frame in frames.items()]
    columns = [_values(frame, port, interface) for port, (_, frame) in zip(frames, split, strict=True)]
    times = np.concatenate([np.empty(0), *(times for times, _ in split)])
    codes, values = np.repeat(np.arange(len(split)), [len(times) for times, _ in split]), b"".join(columns)
    rows = np.concatenate([np.empty(0, int), *(np.arange(len(times)) for times, _ in split)])
    if (np.diff(times) < 0).any():
        order = np.argsort(times, kind="stable")
        times, codes, values = times[order], codes[order], _joined(_lines(values)[order])
        rows = rows[order]
    origins = (list(frames), codes, rows)
    return Events(_parts(times, codes, list(frames), values), times.min(initial=np.inf), origins)


def _lines(values: bytes) -> NDArray[Any]:
    return np.array(values.split(b"\n")[:-1], object)


def _joined(lines: NDArray[Any]) -> bytes:
    return b"\n".join([*lines.tolist(), b""])


def _parts(times: NDArray[np.float64], codes: NDArray[Any], ports: list[Any], values: bytes) -> list[bytes]:
    names = "".join(f"{port}\n".replace("\n", " ", str(port).count("\n")) for port in ports)
    return [times.astype("<f8").tobytes(), codes.astype("<u4").tobytes(), names.encode(), values]


def _with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named) if named else frame


def _split_times(frame: pd.DataFrame, label: str) -> tuple[NDArray[np.float64], pd.DataFrame]:
    frame = _with_named_index(frame)
    name = next((name for wanted in ("t", "time") for name in frame if _folded(name) == wanted), None)
    if name is None:
        raise UsageError(f"the input needs a column `t`, but has {list(frame.columns)}")
    try:
        if frame[name].dtype.kind in "mM":
            raise TypeError
        times = frame[name].to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        raise UsageError(f"the column `{name}` must hold numbers, in the model's unit of time") from None
    for row in np.flatnonzero(~(np.isfinite(times) & (times >= 0)))[:1]:
        raise _fault(label, row, f"a time must be finite, and 0 or more, not {times[row]}")
    for row in np.flatnonzero(np.diff(times) < 0)[:1] + 1:
        raise _fault(
            label, row, f"the time {times[row]:g} follows {times[row - 1]:g}; sort the events by time"
        )
    return times, frame.drop(columns=name)


def _fault(label: str, row: Any, cause: str) -> UsageError:
    error = UsageError(f"{label}:{row + 1}: {cause}")
    error.file, error.line = label, int(row) + 1
    return error


def _folded(name: object) -> str:
    """Equal for the spellings of one column, as in a file."""
    return str(name).lower().replace(" ", "_").replace("-", "_")


def _values(frame: pd.DataFrame, port: str, interface: Interface) -> bytes:
    """A line for each row: from the column `value`, or from a column for each field."""
    kind = interface.inputs.get(array_of(port), Type())
    fields = interface.structs.get(kind.bare.name, {})
    spellings = {_folded(name): name for name in ["value", *fields] if name not in frame}
    columns = {spellings.get(_folded(name), str(name)): column for name, column in frame.items()}
    if "value" in columns and not ("value" in fields and _has_fields(columns, fields)):
        _check_gaps(columns["value"], kind, port)
        return spell_column(_cells(columns["value"], kind), False)
    if kind == Type("()") or (not columns and not fields):
        return b"null\n" * len(frame)
    if not kind.name:
        raise unknown("input", port, interface.inputs)
    if not fields and (
        kind.bare.is_float or kind.bare.is_integer or kind.bare.name in ("bool", "String", *interface.enums)
    ):
        raise UsageError(f"the input `{port}` needs a column `value`, but there are {list(columns)}")
    # A field that is called as the times are has a prefix.
    columns = {
        name.removeprefix("value.") if name in ("value.t", "value.index") else name: it
        for name, it in columns.items()
    }
    return _structs(columns, kind, interface, len(frame))


def _has_fields(columns: Mapping[str, Any], fields: Mapping[str, Type]) -> bool:
    """For a struct with a field `value`: whether the column of that name is the field, and not the whole."""
    return (
        len(fields) > 1
        and any(name in fields for name in columns if name != "value")
        or not any(isinstance(cell, Mapping) for cell in columns["value"].iloc[:1])
    )


def _structs(columns: Mapping[str, pd.Series[Any]], kind: Type, interface: Interface, count: int) -> bytes:
    declared = interface.structs.get(kind.bare.name) or {name.partition(".")[0]: Type() for name in columns}
    fields = []
    for field, inner in declared.items():
        parts = {name[len(field) + 1 :]: it for name, it in columns.items() if name.startswith(f"{field}.")}
        if field in columns:
            _check_gaps(columns[field], inner, field, may_lack=kind != kind.bare)
            fields.append((field, spell_column(_cells(columns[field], inner), True)))
        elif parts:
            fields.append((field, _structs(parts, inner, interface, count)))
        elif not inner.is_optional and kind.name != "Patch":
            raise UsageError(f"the input has no column `{field}` for `{kind.bare}`, but {list(columns)}")
    absent = [field for field in declared if field not in dict(fields)]
    unread = [name for name in columns if name.partition(".")[0] not in declared]
    if absent and unread:
        warn(f"the input has no column `{absent[0]}`, and its column `{unread[0]}` is not read")
    spelt = spell_structs(fields, count)
    if not kind.is_optional or not columns:
        return spelt
    lines = _lines(spelt)
    lines[np.logical_and.reduce([column.isna().to_numpy() for column in columns.values()])] = b"null"
    return _joined(lines)


def _check_gaps(column: pd.Series[Any], kind: Type, name: str, may_lack: bool = False) -> None:
    if may_lack or kind.is_optional or kind in (Type(), Type("()")) or not (gaps := column.isna()).any():
        return
    text = f"the input has no value for `{name}` in the row with the index {column.index[int(gaps.argmax())]}"
    if not kind.is_float:
        raise UsageError(f"{text}; only an `Option<{kind}>` may lack one")
    # NaN among Python's objects was put there on purpose.
    if column.dtype != object:
        warn(f"{text}, so the model gets NaN")


def _cells(column: pd.Series[Any], kind: Type) -> list[Any]:
    """What pandas calls missing is `None`, or NaN where a float is wanted."""
    cells = column.tolist()
    for row in np.flatnonzero(column.isna().to_numpy()).tolist():
        cells[row] = np.nan if kind.is_float else None
    return cells
