"""Keyword arguments as the flags of the command line, with attachments in place of files."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import UsageError, warn
from ._interface import Interface
from ._native import spell

if TYPE_CHECKING:
    import pandas as pd

    from ._attachments import Events

Path: TypeAlias = "str | os.PathLike[str]"
Names: TypeAlias = "str | Iterable[str]"
Table: TypeAlias = "Path | pd.DataFrame"
Input: TypeAlias = "Table | Mapping[str, pd.DataFrame] | Iterable[tuple[Any, ...]]"

# They print, and Python has a method or a result for each.
_ABSENT = ("describe", "format", "help")
_CALL = re.compile(r"\w+\([^()]*\)")


def is_xml(source: object) -> bool:
    return isinstance(source, str) and source.lstrip("\ufeff \t\r\n").startswith("<")


def is_path(source: object) -> bool:
    return isinstance(source, (str, os.PathLike))


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def several(given: Any) -> list[Any]:
    """One value, or many."""
    return list(given) if isinstance(given, Iterable) and not is_path(given) else [given]


def with_implied_trace(keywords: dict[str, Any]) -> dict[str, Any]:
    """Whoever says what to trace wants a trace."""
    given = {name for name, value in keywords.items() if value is not None}
    is_implied = any(name in ("watch", "sample") or name.startswith("trace_") for name in given)
    return {**keywords, "trace": True} if is_implied and "trace" not in given else keywords


class Flags:
    def __init__(self, interface: Interface, keywords: Mapping[str, Any]) -> None:
        self.words: list[str] = []
        self.attachments: dict[str, list[bytes]] = {}
        self.events: Events | None = None
        self._interface = interface
        for keyword, given in keywords.items():
            if given is not None and given is not False:
                self._add(keyword.replace("_", "-"), given)

        until = str(keywords.get("until") if keywords.get("until") is not None else interface.until)
        # A saved run may take the rest later.
        if (
            self.events
            and not keywords.get("save")
            and re.fullmatch(r"[\d.]+", until)
            and float(until) < self.events.first_time < math.inf
        ):
            warn(f"all the input lies after the end time, {until}")

    def order(self, verb: str) -> tuple[dict[str, Any], list[bytes]]:
        listed = [[name, len(parts)] for name, parts in self.attachments.items()]
        parts = [part for parts in self.attachments.values() for part in parts]
        return {verb: {"flags": self.words, "attachments": listed}}, parts

    def _add(self, flag: str, given: Any) -> None:
        if flag in _ABSENT:
            raise UsageError(f"`{flag}` is only for the command line")
        if flag == "trace" and given is True:
            values = ["<trace>"]
        elif given is True:
            return self.words.append(f"--{flag}")
        elif flag == "input":
            values = [self._input(given)]
        elif flag == "changes":
            values = [self._changes(each) for each in several(given)]
        elif hasattr(given, "items"):
            values = [f"{name}={self._assigned(flag, name, value)}" for name, value in given.items()]
        else:
            values = [os.fspath(each) if is_path(each) else spell(each) for each in several(given)]
        self.words += [f"--{flag}={value}" for value in values]

    def _assigned(self, flag: str, name: str, value: Any) -> str:
        if flag == "table":
            return self._table(name, value)
        if flag == "vary" and not isinstance(value, str):
            if isinstance(value, Mapping):
                return ",".join(self._table(str(label), frame) for label, frame in value.items())
            values = [value] if is_frame(value) else several(value)
            return ",".join(self._listed(name, each, place) for place, each in enumerate(values))
        return value if flag != "set" and isinstance(value, str) else self.cell(name, value)

    def cell(self, name: str, value: Any) -> str:
        """What a sweep gives to a parameter, a family or a control."""
        if name in self._interface.controls and spell(value) in ("true", "false"):
            return "on" if value else "off"
        return os.fspath(value) if isinstance(value, os.PathLike) else spell(value)

    def _listed(self, name: str, value: Any, place: int) -> str:
        if is_frame(value):
            return self._table(f"{name} {place}", value)
        text = self.cell(name, value)
        is_split = re.search(r'^\s|\s$|[,"\[\]{}(]|^[\d+.-].*\.\.', text) and not _CALL.fullmatch(text)
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) and is_split else text

    def attach(self, label: str, parts: list[bytes]) -> str:
        name = f"<{re.sub(r'[][,{}()]', ' ', label)}>".replace('"', "'")
        while name in self.attachments:
            name = f"<{name}>"
        self.attachments[name] = parts
        return name

    def _table(self, label: str, given: Any) -> str:
        if is_path(given):
            return str(os.path.abspath(given))
        import pandas as pd

        from . import _attachments

        return self.attach(label, _attachments.table(pd.DataFrame(given)))

    def _input(self, given: Any) -> str:
        if is_path(given):
            return str(os.path.abspath(given))
        from . import _attachments

        self.events = _attachments.events(given, self._interface)
        return self.attach("input", self.events.parts)

    def _changes(self, given: Any) -> str:
        return (
            self.attach("changes", [change_file(given).encode()]) if is_xml(given) else os.path.abspath(given)
        )


def change_file(xml: str) -> str:
    """A whole change file, from one that may lack its outer elements. No line moves."""
    first = re.match(r"(?:\s|\ufeff|<!--.*?-->|<\?.*?\?>)*<([\w:]+)", xml, re.DOTALL)
    tag = first[1].rpartition(":")[2] if first else "changes"
    if tag == "changes":
        return xml
    return (
        f"<changes>{xml}</changes>"
        if tag == "change"
        else f'<changes><change at="0">{xml}</change></changes>'
    )
