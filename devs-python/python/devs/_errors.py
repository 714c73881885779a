"""Exceptions and warnings."""

from __future__ import annotations

import os
import re
import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from types import FrameType

    from ._interface import Interface
    from ._results import Run


class Error(Exception):
    """Whatever goes wrong with a model. Each attribute is None where it does not apply."""

    file: str | None = None
    """The file at fault; `<text>` for a model that was given as text."""
    line: int | None = None
    time: float | None = None
    """The simulated time."""
    model: str | None = None
    """The path of the model at fault, such as `net/node[2]`. The top model's is empty."""


class CompileError(Error):
    """The model has faults, or cannot be built. `file` and `line` are those of the first fault."""


class UsageError(Error, ValueError):
    """An argument is malformed or does not fit the model. A live simulation can go on."""


class RunError(Error):
    """A model has failed, or a file that the run reads or writes is at fault."""

    run: Run | None = None
    """From `Model.run`, the output and the trace up to the error."""


class ModelWarning(UserWarning):
    """What the command line prints as a warning."""


_WHERE = re.compile(
    r"(?:at time (?P<time>[^\s,:]+))(?:, in control `[^`]*`)?(?:, in (?:model `(?P<path>[^`]*)`|(?P<top>the top model)))?: "
)
_PANIC = re.compile(r"\(panicked at (.+?):(\d+)(?::\d+)?\)")
_PLACE = re.compile(r"(?:^|: )([^:`\n]+):(\d+)(?::\d+)?: ")
_ARROW = re.compile(r"^error.*\n *--> (.+?):(\d+):\d+$", re.MULTILINE)


_FLAG = re.compile(r"'?--([a-z][a-z-]*)(?: \[?<[^>]*>\]?)?'?")


def _as_keyword(flag: re.Match[str]) -> str:
    return f"`{flag[1].replace('-', '_')}`"


def compile_error(report: str, file: str) -> CompileError:
    error = CompileError(report.strip().removeprefix("error: "))
    place = _ARROW.search(report)
    error.file, error.line = (place[1], int(place[2])) if place else (file, None)
    return error


def simulation_error(is_usage: bool, text: str, interface: Interface) -> Error:
    """Reads the places out of the text with which a simulation has failed."""
    if text.startswith("error: "):
        text = re.split(r"\n+(?:Usage:|For more information)", text.removeprefix("error: "))[0]
        text = _FLAG.sub(_as_keyword, text).replace("unexpected argument", "unexpected keyword")
    elif is_usage:
        text = text.replace("the request of <set>:1 is refused at `setParameter ", "cannot set `")
        text = text.replace("needs a --measure; --describe", "needs a `measure`; `describe()`")
    error = UsageError(text) if is_usage else RunError(text)
    if where := _WHERE.search(text):
        error.time = float(where["time"])
        error.model = "" if where["top"] else where["path"]
    if place := _PANIC.search(text) or _PLACE.search(text):
        error.file, error.line = interface.file(place[1]), int(place[2])
    elif error.model is not None:
        error.file, error.line = interface.declaration(error.model)
    return error


def warn(text: str) -> None:
    """Blames the first caller outside this package."""
    package, level = os.path.dirname(__file__) + os.sep, 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ModelWarning, stacklevel=level)
