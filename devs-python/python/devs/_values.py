"""Python's values that are none of JSON's. The native module asks here when it spells one."""

import dataclasses
import enum
import numbers
import os
import sys
from collections import deque
from collections.abc import Mapping
from decimal import Decimal
from typing import Any


def plain(value: Any) -> object:
    """The same value in simpler types."""
    if isinstance(value, enum.Enum):
        return value.name
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (tuple, set, frozenset, deque, range)):
        return list(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if pandas := sys.modules.get("pandas"):
        if value is pandas.NA:
            return None
        if isinstance(value, pandas.DataFrame):
            return value.to_dict("records")
    # A date of NumPy would pass for a count of nanoseconds.
    if hasattr(value, "tolist") and getattr(getattr(value, "dtype", None), "kind", "") not in ("m", "M"):
        return value.tolist()
    if isinstance(value, int):
        return int(value)
    if isinstance(value, (numbers.Real, Decimal)) and not hasattr(value, "dtype"):
        return float(value)
    raise TypeError(f"a model cannot be given a {type(value).__name__}: {value!r:.80}")
