"""The `devs` command, which the native module holds."""

import os
import signal
import sys

from . import _native


def words() -> list[str]:
    """What starts the command from this very package, whatever the working folder holds."""
    start = "import sys; sys.path[0] = sys.argv.pop(1); from devs._command import main; main()"
    return [sys.executable, "-c", start, os.path.dirname(os.path.dirname(os.path.abspath(__file__)))]


def main() -> None:
    # Python's handlers would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    sys.exit(_native.command(["devs", *sys.argv[1:]], words()))
