"""Follows docs/python.md, and runs the notebook."""

import doctest
import re

import nbclient
import nbformat
from support import ROOT


def test_the_manual_can_be_followed(tmp_path, monkeypatch):
    page = (ROOT / "docs/python.md").read_text()
    for name, xml in re.findall(r"```xml\n<!-- (\S+) -->\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(xml)
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        page.replace("```", ""), {}, "python.md", "docs/python.md", 0
    )
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert failed == 0 and attempted > 20


def test_the_notebook_runs_and_shows_its_present_results():
    """Its last cell compares its results with the command line's."""
    path = ROOT / "examples/emergency/staffing.ipynb"
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    nbclient.execute(fresh, cwd=path.parent, timeout=900)

    def printed(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return "".join(output.text for output in outputs if output.get("name") == "stdout")

    assert printed(fresh) == printed(stored) != ""
    assert any(
        "image/svg+xml" in output.get("data", {})
        for cell in fresh.cells
        for output in cell.get("outputs", [])
    )
