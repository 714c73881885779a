"""The rows of a run as typed data frames. Importing pandas takes long, so this module is imported late."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._interface import Interface, Type, array_of, unknown
from ._native import Cells, Rows

_EVENT, _MODEL, _NAME = range(3)
_MAPS = ("BTreeMap", "HashMap")

# The figures of a statistic are written without `.0` where they are whole.
_FIGURE = re.compile(r".*[.:](mean|deviation|min|max|p[\d.]+|low95|high95|difference\w*)|.*:p")


def output(rows: Rows, interface: Interface) -> pd.DataFrame:
    types = set(interface.outputs.values())
    ports = [name for name in interface.outputs if name not in interface.output_arrays]
    values = _column(_all_cells(rows), types.pop() if len(types) == 1 else Type(), interface)
    return _frame({"t": _times(rows), "port": _names(rows, _NAME, ports), "value": values})


def trace(rows: Rows, interface: Interface) -> pd.DataFrame:
    names = {title: _names(rows, part, []) for part, title in enumerate(["event", "model", "name"])}
    return _frame({"t": _times(rows), **names, "value": objects(_all_cells(rows).objects())})


def port(rows: Rows, name: str, interface: Interface) -> pd.DataFrame:
    numbers = _picked(rows, lambda label: name in (label[_NAME], array_of(label[_NAME])))
    is_array = name in interface.output_arrays
    if not len(numbers) and name not in interface.outputs and array_of(name) not in interface.output_arrays:
        raise unknown("output", name, interface.outputs)
    columns: dict[str, Any] = {"t": _times(rows)[numbers]}
    if is_array:
        indexes = [int(label[_NAME].partition("[")[2][:-1] or 0) for label in rows.names]
        columns["index"] = np.array(indexes, np.int64)[_labels(rows)[numbers]]
    return _with_fields(columns, rows, numbers, interface.outputs.get(array_of(name), Type()), interface)


def traced(rows: Rows, name: str, event: str | None, interface: Interface) -> pd.DataFrame:
    model, _, member = name.rpartition(".")
    labels = [
        label for label in rows.names if label[_MODEL:] == [model, member] and event in (None, label[_EVENT])
    ]
    if not labels:
        known = {f"{path}.{last}".lstrip(".") for _, path, last in rows.names if last}
        raise unknown("traced port or variable", name, sorted(known))
    events = {label[_EVENT] for label in labels} & {"input", "output", "state"}
    if len(events) > 1:
        raise ValueError(f"`{name}` names more than one thing; give `event` as one of {sorted(events)}")
    numbers = _picked(rows, labels.__contains__)
    return _with_fields({"t": _times(rows)[numbers]}, rows, numbers, Type(), interface)


def from_records(records: list[dict[str, Any]]) -> pd.DataFrame:
    names = {name: None for record in records for name in record}
    columns = {name: from_values(name, [record.get(name) for record in records]) for name in names}
    return pd.DataFrame(columns, index=pd.RangeIndex(len(records)))


def from_values(name: str, values: list[Any]) -> pd.Series[Any]:
    """The narrowest column that holds Python's values."""
    sorts, has_gaps = {type(value) for value in values} - {type(None)}, None in values
    if sorts <= {int, float} and (sorts != {int} or _FIGURE.fullmatch(name)):
        return pd.Series(values, dtype=np.float64)
    if sorts == {int} and all(value is None or -(2**63) <= value < 2**63 for value in values):
        return pd.Series(values, dtype="Int64" if has_gaps else np.int64)
    if sorts == {bool}:
        return pd.Series(values, dtype="boolean" if has_gaps else bool)
    return texts(values) if sorts == {str} else objects(values)


def objects(values: list[Any]) -> pd.Series[Any]:
    return pd.Series(np.fromiter(values, object, len(values)), dtype=object, copy=False)


def texts(values: Any) -> pd.Series[Any]:
    """In the type that this release of pandas has for text."""
    return pd.Series(values, dtype=pd.Series([""]).dtype)


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=False)


def _times(rows: Rows) -> NDArray[np.float64]:
    return np.frombuffer(rows.times(), "<f8")


def _labels(rows: Rows) -> NDArray[np.uint32]:
    return np.frombuffer(rows.labels(), "<u4")


def _all_cells(rows: Rows) -> Cells:
    return rows.cells(np.arange(len(rows), dtype="<i8").tobytes())


def _picked(rows: Rows, is_wanted: Callable[[list[str]], bool]) -> NDArray[np.intp]:
    return np.flatnonzero(np.array([is_wanted(label) for label in rows.names], bool)[_labels(rows)])


def _names(rows: Rows, part: int, declared: list[str]) -> pd.Categorical:
    codes = {name: code for code, name in enumerate(declared)}
    of_labels = np.array([codes.setdefault(label[part], len(codes)) for label in rows.names], np.int32)
    return pd.Categorical.from_codes(of_labels[_labels(rows)], pd.Index(texts(list(codes))))


def _with_fields(
    columns: dict[str, Any], rows: Rows, numbers: NDArray[np.intp], kind: Type, interface: Interface
) -> pd.DataFrame:
    fields = _flattened(rows.cells(numbers.astype("<i8").tobytes()), kind, interface, ())
    for path, column in fields:
        name = ".".join(path) or "value"
        columns[f"value.{name}" if name in columns else name] = column
    return _frame(columns)


def _flattened(
    cells: Cells, kind: Type, interface: Interface, path: tuple[str, ...], within: tuple[str, ...] = ()
) -> list[tuple[tuple[str, ...], Any]]:
    """A column for each field, and for each field of a field. `within` has the structs on the way here."""
    name = kind.bare.name
    declared = interface.structs.get(name, {})
    found = None if name in _MAPS or (declared and name in within) else cells.fields()
    if found is None or not (found or declared):
        return [(path, _column(cells, kind, interface))]
    present, columns = dict(found), []
    for field in {**declared, **present}:
        is_figure = "mean" in present and field in ("mean", "deviation", "min", "max")
        inner = declared.get(field, Type("f64" if is_figure else ""))
        if kind != kind.bare and not inner.is_optional:
            inner = Type("Option", (inner,))
        own = present[field] if field in present else cells.blank()
        columns += _flattened(own, inner, interface, (*path, field), (*within, name))
    return columns


def _column(cells: Cells, kind: Type, interface: Interface) -> Any:
    (sort, data, more), bare = cells.column(), kind.bare
    if sort == "missing":
        count = len(cells)
        if bare.is_float:
            return np.full(count, np.nan)
        if bare.is_integer or bare.name == "bool":
            sort, data = ("int", bytearray(8 * count)) if bare.is_integer else ("bool", bytearray(count))
            more = bytearray([1]) * count or None
        elif bare.name in ("String", "char", *interface.enums):
            sort, data, more = "text", bytearray([255]) * (8 * count), []
        else:
            return objects([None] * count)
    if sort == "int" and bare.is_float:
        return np.where(np.frombuffer(more, bool) if more else False, np.nan, np.frombuffer(data, np.int64))
    if sort == "float":
        return np.frombuffer(data, np.float64)
    if sort in ("int", "bool"):
        values: NDArray[Any] = np.frombuffer(data, np.int64 if sort == "int" else bool)
        if more is None and not kind.is_optional:
            return values
        mask = np.frombuffer(more, bool) if more else np.zeros(len(values), bool)
        return (pd.arrays.IntegerArray if sort == "int" else pd.arrays.BooleanArray)(values, mask)
    if sort == "text":
        codes, variants = np.frombuffer(data, np.int64), interface.enums.get(bare.name)
        if variants is None or not set(more) <= set(variants):
            return texts(np.array([*more, None], object)[codes])
        places = np.array([*map(variants.index, more), -1], np.int32)
        return pd.Categorical.from_codes(places[codes], pd.Index(variants))
    if bare.name in ("u64", "usize") and all(type(value) is int for value in more):
        return np.array(more, np.uint64)
    return objects(more)
