"""The results of many runs, read from the files of `devs sweep`."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ._flags import Flags, Table

if TYPE_CHECKING:
    import pandas as pd

_INTEGER = re.compile(r"-?(0|[1-9]\d*)")
_FLOAT = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|-?inf|NaN")

# The mark that keeps a spreadsheet from running a cell as a formula.
_INERT = re.compile(r"^'(?=[' \n]*[=+\-@\t\r])")


class Sweep:
    """The results of `Model.sweep`. It unpacks as `results, summary`."""

    results: pd.DataFrame
    """A row for each run: the varied names, `seed`, the measures and `error`."""
    summary: pd.DataFrame
    """A row for each case, with `MEASURE:mean` and the other columns of `summary.csv`."""
    report: str
    """The page `report.html`."""
    log: list[str]
    """What the command prints besides warnings, such as its verdict on a warm-up."""

    def __init__(self, folder: str, labels: dict[str, str], log: list[str]) -> None:
        self.log = [line for line in log if not line.startswith("Wrote ")]
        self.results = _read(os.path.join(folder, "results.csv"), labels)
        self.summary = _read(os.path.join(folder, "summary.csv"), labels)
        with open(os.path.join(folder, "report.html"), encoding="utf-8") as report:
            self.report = report.read()

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return iter((self.results, self.summary))

    def __repr__(self) -> str:
        return f"<devs.Sweep of {len(self.results)} runs>\n{self.summary!r}"

    def _repr_html_(self) -> str:
        return self.summary.to_html(max_rows=60)


def add_cases(cases: Table, flags: Flags) -> None:
    """A missing value keeps the model's own. An index called `case` labels the rows."""
    if isinstance(cases, (str, os.PathLike)):
        return flags.words.append(f"--cases={os.path.abspath(cases)}")
    import pandas as pd

    frame = pd.DataFrame(cases)
    frame = frame.reset_index() if frame.index.name == "case" else frame
    columns = [
        [
            name,
            *(
                "" if is_missing else flags.cell(str(name), cell)
                for cell, is_missing in zip(column.tolist(), column.isna(), strict=True)
            ),
        ]
        for name, column in frame.items()
    ]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(zip(*columns, strict=True))
    flags.words.append(f"--cases={flags.attach('cases', [text.getvalue().encode()])}")


def _read(path: str, labels: dict[str, str]) -> pd.DataFrame:
    import pandas as pd

    from . import _frames

    table = pd.read_csv(path, dtype=object, header=None, na_filter=False, skip_blank_lines=False)
    columns = []
    for title, *cells in (table[place].tolist() for place in table):
        name, values = _INERT.sub("", title), {cell: _INERT.sub("", cell) or None for cell in set(cells)}
        if name in ("case", "error", "output", "trace"):
            columns.append(_frames.texts([values[cell] for cell in cells]).rename(name))
        else:
            read = {cell: labels.get(cell) or _value(text) for cell, text in values.items()}
            columns.append(_frames.from_values(name, [read[cell] for cell in cells]).rename(name))
    return pd.concat(columns, axis=1)


def _value(text: str | None) -> Any:
    if text is None:
        return None
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text) and not re.match(r"-?0\d", text):
        return float(text)
    if text in ("true", "false", "null") or text[0] in '[{"':
        try:
            return json.loads(text)
        except ValueError:
            pass
    return text
