"""Asks the `devs` command for a model's binary or its diagram, in a process that Ctrl-C can end."""

from __future__ import annotations

import contextlib
import json
import math
import os
import re
import signal
import subprocess
import tempfile
from typing import Any

from . import _command
from ._errors import compile_error, warn
from ._progress import Progress


def ask_compiler(request: dict[str, Any], folder: str, progress: bool | None) -> Any:
    """`folder` is the one to which the request's paths are relative."""
    environment = {name: value for name, value in os.environ.items() if name != "CLICOLOR_FORCE"}
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        child = subprocess.Popen(
            [*_command.words(), "python-child"],
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=stderr,
            cwd=folder,
            env=environment,
            start_new_session=True,
        )
        _wait(child, json.dumps(request), f"Compiling {request['file']}", Progress(progress))
        stdout.seek(0)
        stderr.seek(0)
        answer, report = stdout.read(), stderr.read().decode(errors="replace")
    if child.returncode != 0:
        raise compile_error(
            report or f"the compiler has ended with status {child.returncode}", request["file"]
        )
    for doubt in re.split(r"^warning: ", report, flags=re.MULTILINE)[1:]:
        warn(doubt.rstrip())
    return json.loads(answer)


def _wait(child: subprocess.Popen[bytes], line: str, title: str, progress: Progress) -> None:
    """The child also ends, with Cargo, if this process is killed: its stdin then closes."""
    assert child.stdin is not None
    try:
        with contextlib.suppress(BrokenPipeError):
            child.stdin.write(f"{line}\n".encode())
            child.stdin.flush()
        while child.poll() is None:
            progress.show(math.nan, title)
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(0.05)
    finally:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        with contextlib.suppress(BrokenPipeError):
            child.stdin.close()
        progress.close()
