"""Exceptions, warnings and progress."""

import pickle

import devs
import pytest
from support import ZOO


def line_of(text):
    return next(number for number, line in enumerate(ZOO.read_text().splitlines(), 1) if text in line)


def test_a_fault_in_the_xml_has_its_file_and_line(tmp_path):
    xml = '<devs version="1" top="A">\n<atomic name="A">\n<stat name="x"/></atomic></devs>'
    (tmp_path / "bad one.xml").write_text(xml)
    for source, file in [(xml, "<text>"), (tmp_path / "bad one.xml", str(tmp_path / "bad one.xml"))]:
        with pytest.raises(devs.CompileError, match="state") as caught:
            devs.compile(source)
        assert (caught.value.file, caught.value.line) == (file, 3)
    with pytest.raises(devs.CompileError, match="cannot read"):
        devs.compile(tmp_path / "absent.xml")


def test_a_type_error_has_its_line():
    with pytest.raises(devs.CompileError, match="mismatched types") as caught:
        devs.compile(
            '<devs version="1" top="A"><atomic name="A">\n<state name="x" type="u8" init="1 > 2"/></atomic></devs>'
        )
    assert (caught.value.file, caught.value.line) == ("<text>", 2)


def test_a_panic_has_its_file_line_time_and_model(zoo):
    with pytest.raises(devs.RunError, match="blown") as caught:
        zoo.run(set={"fuse.after": 7.5})
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert (error.file, error.line, error.time, error.model) == (str(ZOO), line_of("panic!"), 7.5, "fuse")
        assert error.run.port("left").equals(zoo.run(until=7.5).port("left"))


def test_another_failure_points_to_the_declaration(zoo):
    for name, model, declaration in [
        ("fuse.after", "fuse", 'atomic name="Fuse"'),
        ("source.period", "source", 'model="Source"'),
    ]:
        with pytest.raises(devs.RunError) as caught:
            zoo.run(set={name: -1})
        assert (caught.value.line, caught.value.time, caught.value.model) == (line_of(declaration), 0, model)


def test_a_fault_in_changes_has_its_line(zoo):
    with pytest.raises(devs.Error, match="Source") as caught:
        zoo.run(changes='<change at="1">\n<addModel name="a" model="Sourse"/></change>')
    assert (caught.value.file, caught.value.line) == ("<changes>", 2)


@pytest.mark.parametrize(
    ("keywords", "text"),
    [
        ({"set": {"server.servise": 1}}, "did you mean `service`"),
        ({"measure": "sink.tim"}, "did you mean `time`"),
        ({"seed": -1}, "seed"),
        ({"until": float("nan")}, "until"),
        ({"max_step": 1}, "`max_steps`"),
        ({"replications": 2}, "`sweep`"),
        ({"format": "csv"}, "command line"),
    ],
)
def test_a_wrong_argument_is_a_value_error(zoo, keywords, text):
    with pytest.raises(ValueError, match=text) as caught:
        zoo.run(**keywords)
    assert isinstance(caught.value, devs.UsageError)


def test_a_crash_is_an_error_and_the_model_goes_on(zoo):
    with pytest.raises(devs.RunError, match="SIGABRT"):
        zoo.run(set={"fuse.after": 1, "fuse.how": "crash"})
    assert len(zoo.run().output) > 0


def test_no_output_replaces_the_model(zoo):
    with pytest.raises(devs.UsageError, match="part of the model"):
        zoo.run(trace=ZOO.with_name("loads.csv"))


def test_a_warning_points_to_its_caller(zoo):
    with pytest.warns(devs.ModelWarning, match="nothing happened") as caught:
        zoo.run(watch="echo.real")
    assert caught[0].filename == __file__


def test_long_work_shows_progress_where_it_is_wanted(zoo, capsys, monkeypatch):
    monkeypatch.setattr("devs._progress._PATIENCE", 0)
    busy = {"until": 1e9, "max_wall": 0.8, "set": {"server.service": 1e9, "queue.capacity": 1}}
    zoo.run(**busy)
    assert capsys.readouterr().err == ""
    zoo.run(**busy, progress=True)
    assert "steps" in capsys.readouterr().err
