"""A progress bar for work that takes long."""

from __future__ import annotations

import math
import sys
import time
from typing import Any

# Work that is done sooner shows nothing.
_PATIENCE = 1.0


class Progress:
    """`is_wanted` is None to show it only where somebody is watching: on a terminal, or in a notebook."""

    def __init__(self, is_wanted: bool | None) -> None:
        self._is_wanted = is_wanted
        self._started = time.monotonic()
        self._bar: Any = None

    def show(self, share: float, text: str) -> None:
        """`share` is the part that is done, or NaN."""
        if self._bar is None:
            if time.monotonic() - self._started < _PATIENCE or not self._is_watched():
                return
            from tqdm import tqdm

            is_known = math.isfinite(share)
            layout = (
                "{percentage:3.0f}% |{bar:20}| {desc}, {remaining} left" if is_known else "{desc}, {elapsed}"
            )
            done = min(share, 1) if is_known else 0
            self._bar = tqdm(
                desc=text, total=1, initial=done, leave=False, bar_format=layout, miniters=0, mininterval=0.5
            )
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(min(share, 1) - self._bar.n if math.isfinite(share) else 0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _is_watched(self) -> bool:
        if self._is_wanted is not None:
            return self._is_wanted
        return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
