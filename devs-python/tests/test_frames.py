"""Values of every kind, on their way into a model and out of it."""

import dataclasses
import enum
import math
import random

import devs
import numpy as np
import pandas as pd
import pytest
from support import SILENT, random_order, rows

ODD = {
    "real": [0.0, -0.0, 1e300, 5e-324, 0.1 + 0.2, 2.0**53, 1e16, math.inf, -math.inf, math.nan],
    "wide": [0, 2**53 + 1, 2**64 - 1],
    "huge": [-(2**127), 2**127 - 1, 3],
    "word": [
        "",
        " ",
        "null",
        "inf",
        "NaN",
        "42",
        '"quoted"',
        "=1+1",
        "a\nb\tc\0",
        "é🙂\u2028",
        "\\",
        "[1]",
        " x ",
        "\ufeff",
    ],
    "mode": ["Fast", "Off"],
    "list": [[], [1.0, math.inf, math.nan]],
    "map": [{}, {(1, True): "inf", (2, False): ""}],
    "ping": [None],
}


@pytest.mark.filterwarnings("ignore:.*gets NaN")
@pytest.mark.parametrize("port", ODD)
def test_odd_values_come_back_as_they_were(zoo, port):
    values = ODD[port]
    run = zoo.run(set=SILENT, input=[(t, port, value) for t, value in enumerate(values)])
    assert repr(run.port(port).value.tolist()) == repr(run.output.value.tolist()) == repr(values)
    assert repr(zoo.run(set=SILENT, input={port: run.port(port)}).port(port).value.tolist()) == repr(values)
    with zoo.start(set=SILENT) as live:
        for value in values:
            live.inject(port, value)
        assert repr([message.value for message in live.advance(0)]) == repr(values)


def test_a_struct_has_a_typed_column_for_each_field(zoo):
    dice = random.Random(1)
    orders = [random_order(dice) for _ in range(200)]
    run = zoo.run(set=SILENT, input=[(0.25 * t, "order", order) for t, order in enumerate(orders)])
    frame = run.port("order")
    assert run.output.value.tolist() == orders
    expected = pd.json_normalize(orders).rename(columns={"t": "value.t"}).astype({"limit": "Int64"})
    assert list(frame) == ["t", "value.t", "name", "mode", "place.x", "place.y", "limit", "sizes", "rush"]
    assert all(frame[name].tolist() == expected[name].tolist() for name in expected)
    types = frame.drop(columns="name").dtypes.astype(str).tolist()
    assert types == ["float64", "float64", "category", "float64", "int64", "Int64", "object", "bool"]
    assert zoo.run(set=SILENT, input={"order": frame}).port("order").equals(frame)

    empty = zoo.run(set=SILENT).port("order")
    assert len(empty) == 0 and empty.dtypes.equals(frame.dtypes)


def test_an_empty_run_has_typed_frames(zoo):
    run = zoo.run(set=SILENT, measure="sink.time.mean")
    assert list(run.output) == ["t", "port", "value"] and run.output.empty and run.output.t.dtype == float
    assert run.port("left").dtypes.astype(str).to_dict() == {"t": "float64", "id": "int64", "born": "float64"}
    assert math.isnan(run.measures["sink.time.mean"].item())
    assert zoo.run().measures.shape == (1, 0)


def test_mixed_ports_lose_no_digit(zoo):
    assert zoo.run(set=SILENT, input=[(0, "real", 0.5), (0, "wide", 3)]).output.value.dtype == float
    assert zoo.run(set=SILENT, input=[(0, "real", 0.5), (0, "wide", 2**53 + 1)]).output.value.tolist() == [
        0.5,
        2**53 + 1,
    ]


def test_an_array_of_ports_has_an_index(zoo):
    run = zoo.run()
    both = run.port("lane")
    assert both["index"].tolist() == [place % 2 for place in range(len(both))] and len(both) > 5
    assert run.port("lane[1]").t.tolist() == both.t[1::2].tolist()


def test_input_takes_the_frames_that_pandas_makes(zoo):
    mixed = pd.DataFrame(
        {"time": [1, 2, 3], "port": ["wide", "ping", "real"], "value": [4, None, 0.5], "note": "x"}
    )
    separate = {
        "real": pd.DataFrame({"value": [0.5]}, pd.Index([3], name="t")),
        "wide": {"t": [1], "value": [4]},
        "ping": {"t": [2]},
    }
    for given in [mixed, separate]:
        with zoo.start(set=SILENT, input=given) as live:
            assert live.advance() == [(1, "wide", 4), (2, "ping", None), (3, "real", 0.5)]


def test_other_types_of_python_and_numpy_serve_as_values(zoo):
    @dataclasses.dataclass
    class Point:
        x: np.float32
        y: np.int8

    mode = enum.Enum("Mode", "Off Slow").Slow
    order = {
        "t": 1,
        "name": np.str_("n"),
        "mode": mode,
        "place": Point(np.float32(0.5), np.int8(2)),
        "limit": pd.NA,
    }
    order |= {"sizes": np.arange(2), "rush": np.True_}
    with zoo.start(seed=np.int64(3), until=np.float64(2), set={"source.limit": np.uint8(0)}) as live:
        live.inject("order", order)
        expected = {
            "t": 1,
            "name": "n",
            "mode": "Slow",
            "place": {"x": 0.5, "y": 2},
            "limit": None,
            "sizes": [0, 1],
            "rush": True,
        }
        assert live.advance() == [(0, "order", expected)]
        with pytest.raises(TypeError, match="object"):
            live.inject("real", object())


def test_a_table_may_be_a_frame(zoo, tmp_path):
    frame = pd.DataFrame(
        {"Note": [" a,b ", None], "SIZE": [4.0, 5.0], "seen": pd.to_datetime(["2020", "2021"])}
    )
    run = zoo.run(table={"fuse.loads": frame}, measure=["fuse.total", "fuse.loads"], until=0)
    assert rows(run.measures) == [(9, [{"size": 4, "note": " a,b "}, {"size": 5, "note": None}])]
    frame.to_csv(tmp_path / "my loads.csv", index=False)
    assert (
        zoo.run(table={"fuse.loads": tmp_path / "my loads.csv"}, measure="fuse.total").measure("fuse.total")
        == 9
    )


@pytest.mark.parametrize(
    ("keywords", "line", "text"),
    [
        ({"table": {"fuse.loads": {"size": [1, -2]}}}, 2, "in the column `size`"),
        ({"table": {"fuse.loads": {"sise": [1]}}}, None, "no column `size`"),
        ({"input": [(1, "real", 1), (0, "real", 1)]}, 2, "sort the events"),
        ({"input": [(math.nan, "real", 1)]}, 1, "must be finite"),
        ({"input": [(0, "wide", 1), (1, "wide", 0.5)]}, 2, "not a valid `u64`"),
        ({"input": {"wide": {"t": [2, 1], "value": [1, 1]}}}, 2, "sort the events"),
        (
            {"input": {"real": {"t": [1, 2], "value": [1, 1]}, "wide": {"t": [9], "value": [-1]}}},
            1,
            "<input wide>",
        ),
        ({"input": {"wide": {"t": [1, 2], "value": [1, None]}}}, None, "no value for `wide`"),
        ({"input": [(0, "reel", 1)]}, 1, "did you mean `real`"),
        ({"input": {"order": {"t": [1], "name": ["x"]}}}, None, "no column `t`"),
        ({"input": {"real": {"t": pd.to_datetime(["2020"]), "value": [1]}}}, None, "must hold numbers"),
    ],
)
def test_a_bad_frame_names_its_row(zoo, keywords, line, text):
    with pytest.raises(devs.Error, match=text) as caught:
        zoo.run(**keywords)
    assert caught.value.line == line


def test_the_figures_of_a_traced_statistic_are_floats(zoo):
    frame = zoo.run(trace_to=2).traced("queue.wait")
    assert frame.dtypes.astype(str).tolist() == [
        "float64",
        "int64",
        "float64",
        "float64",
        "float64",
        "float64",
    ]
    assert frame["min"].isna().tolist() == (frame["count"] == 0).tolist() and frame.t.max() <= 2


def test_doubtful_input_gets_a_warning(zoo):
    orders = zoo.run(set=SILENT, input=[(0, "order", random_order(random.Random(0)))]).port("order")
    assert (
        zoo.run(set=SILENT, input={"order": orders.rename(columns={"name": "NAME"})})
        .port("order")
        .equals(orders)
    )
    for given, text in [
        ({"order": orders.rename(columns={"limit": "limits"})}, "`limits` is not read"),
        ({"real": pd.Series([1, None], [0, 1], dtype="Float64")}, "gets NaN"),
        ({"real": pd.Series([1.0], [100])}, "after the end time"),
    ]:
        with pytest.warns(devs.ModelWarning, match=text):
            zoo.run(input=given)
