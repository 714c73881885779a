"""Runs and sweeps against the command line."""

import csv
import json
import pickle
import random
import shutil

import devs
import pandas as pd
import pytest
from support import MEASURES, ZOO, as_json, command, printed, random_work, rows


@pytest.mark.filterwarnings("ignore:the change at .* was not made")
@pytest.mark.parametrize("seed", range(12))
def test_a_run_equals_the_command_line(zoo, tmp_path, seed):
    dice = random.Random(seed)
    keywords, flags = random_work(dice, tmp_path)
    until = round(dice.uniform(20, 70), 2)
    run = zoo.run(until=until, measure=MEASURES, trace=True, **keywords)
    flags += ["--until", until, "--stats", tmp_path / "stats.json", "--trace", tmp_path / "trace.csv"]
    expected = printed(*flags, *(f"--measure={name}" for name in MEASURES))

    measures = [(until, name, run.measure(name)) for name in MEASURES]
    assert as_json(rows(run.output) + measures) == expected
    figures = [f"queue.wait.{figure}" for figure in ["count", "mean", "deviation", "min", "max"]]
    assert list(run.measures) == [MEASURES[0], *figures, *MEASURES[2:]]
    assert (
        run.measures["queue.wait.max"].item()
        == run.measure("queue.wait.max")
        == run.measure("queue.wait")["max"]
    )
    counts = {
        name: count
        for name, count in json.loads((tmp_path / "stats.json").read_text()).items()
        if "seconds" not in name
    }
    assert {name: run.stats[name].item() for name in counts} == counts
    assert_same_trace(run.trace, tmp_path / "trace.csv")


def assert_same_trace(frame, path):
    with open(path, newline="") as file:
        expected = list(csv.reader(file))[1:]
    assert len(frame) == len(expected) > 1
    for (t, *label, value), (cell_t, *cell_label, cell) in zip(as_json(rows(frame)), expected):
        assert (t, label) == (float(cell_t), cell_label)
        assert value == (cell if isinstance(value, str) else json.loads(cell or "null"))


def test_samples_and_watches_equal_the_command_line(zoo, tmp_path):
    run = zoo.run(watch=["queue.length", "server.out"], sample=2.5)
    command(
        "run",
        ZOO,
        "--watch=queue.length",
        "--watch=server.out",
        "--sample=2.5",
        "--trace",
        tmp_path / "a.csv",
    )
    assert_same_trace(run.trace, tmp_path / "a.csv")
    assert run.traced("queue.length").t.tolist() == [2.5 * place for place in range(25)]
    assert run.traced("server.out").equals(run.port("left"))
    zoo.run(watch=["queue.length", "server.out"], sample=2.5, trace=tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


@pytest.mark.parametrize("seed", range(3))
def test_saved_runs_pass_both_ways(zoo, tmp_path, seed):
    keywords, flags = random_work(random.Random(seed), tmp_path)
    whole, again = printed(*flags), flags[flags.index("--input") :] if "--input" in flags else []
    first = zoo.run(until=17, save=tmp_path / "ours", **keywords)
    assert as_json(rows(first.output)) + printed("--restore", tmp_path / "ours", *again) == whole
    start = printed(*flags, "--until=17", "--save", tmp_path / "theirs")
    assert (
        start + as_json(rows(zoo.run(restore=tmp_path / "theirs", input=keywords.get("input")).output))
        == whole
    )


def test_a_run_does_not_depend_on_those_before_it(zoo):
    first = zoo.run(seed=5).output
    zoo.run(seed=6, set={"server.service": 3}, enable="Lag", trace=True)
    with pytest.raises(devs.RunError):
        zoo.run(set={"fuse.after": 1})
    assert zoo.run(seed=5).output.equals(first)


def test_any_flag_is_a_keyword(zoo):
    assert zoo.run(max_steps=7).stats.steps.item() == 7
    assert zoo.run(enable=["Halt"]).log == ["7 Halt: closing time"]


def test_a_run_can_be_pickled(zoo):
    run = zoo.run(trace=True, measure="sink.time.mean")
    copy = pickle.loads(pickle.dumps(run))
    assert (
        copy.output.equals(run.output) and copy.trace.equals(run.trace) and copy.measures.equals(run.measures)
    )


def test_text_and_odd_paths_share_the_cache_of_the_command(zoo, tmp_path, monkeypatch):
    folder = tmp_path / "a folder, é"
    shutil.copytree(ZOO.parent, folder, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    # Other tests may add to the cache meanwhile, so this shows that nothing is built.
    monkeypatch.setenv("CARGO", str(tmp_path / "absent"))
    monkeypatch.chdir(folder)
    text = '\n  <?xml version="1.0"?>' + ZOO.read_text().replace('top="Zoo"', 'top="Zoo" name="zoo"')
    for model in [devs.compile(text), devs.compile("zoo.xml"), devs.compile(folder / "zoo.xml")]:
        assert rows(model.run().output) == printed(model="zoo.xml")
    with pytest.raises(devs.Error, match="cargo"):
        devs.compile(text.replace('name="zoo"', 'name="another"'))


def test_a_model_describes_and_draws_itself(zoo):
    assert zoo.describe() == command("run", ZOO, "--describe", "--seed=0")
    assert zoo._repr_svg_() == command("draw", ZOO)
    assert zoo.draw("Batcher").svg == command("draw", ZOO, "--model", "Batcher")
    assert (zoo.name, zoo.inputs["map"], zoo.outputs["ping"]) == ("Zoo", "BTreeMap<(u8, bool), String>", "()")


def test_a_sweep_equals_the_command_line(zoo, tmp_path):
    cases = pd.DataFrame({"case": ["usual", "few"], "batcher.size": [None, 2]})
    (tmp_path / "cases.csv").write_text("case,batcher.size\nusual,\nfew,2\n")
    sweep = zoo.sweep(
        vary={"server.service": [0.25, 0.5], "Lag": [True, False], "queue.capacity": "1..=2"},
        cases=cases, measure=["sink.time.mean", "batcher.sent"], replications=3, seed=4, baseline={"Lag": False},
        output=tmp_path / "ours",
    )  # fmt: skip
    flags = "--vary server.service=0.25,0.5 --vary Lag=on,off --vary queue.capacity=1..=2 --measure sink.time.mean"
    flags += " --measure batcher.sent --replications 3 --seed 4 --baseline Lag=off"
    command("sweep", ZOO, *flags.split(), "--cases", tmp_path / "cases.csv", "-o", tmp_path / "theirs")
    for name, frame in zip(["results.csv", "summary.csv"], sweep):
        assert (tmp_path / "ours" / name).read_bytes() == (tmp_path / "theirs" / name).read_bytes()
        expected = pd.read_csv(tmp_path / "theirs" / name)
        figures = [name for name in frame if name not in ("error", "batcher.size")]
        pd.testing.assert_frame_equal(frame[figures], expected[figures], rtol=1e-12, check_dtype=False)
    resumed = zoo.sweep(vary={"server.service": [1]}, measure="queue.length", output=tmp_path / "short")
    command("sweep", ZOO, "--vary=server.service=1", "--measure=queue.length", "-o", tmp_path / "short")
    assert len(resumed.results) == 1
    assert len(sweep.results) == 48 and sweep.results.error.isna().all() and "<svg" in sweep.report


def test_a_sweep_varies_odd_text_and_frames(zoo):
    words = ["a,b", " padded ", "=1+1", "1..3", 'say "x"', "[open", "plain (text"]
    results = zoo.sweep(vary={"fuse.how": words}, measure="fuse.told", until=0).results
    assert results.iloc[:, 0].tolist() == results.iloc[:, 2].tolist() == words
    tables = {"light": pd.DataFrame({"size": [1, 2]}), "heavy": pd.DataFrame({"size": [50]})}
    results = zoo.sweep(vary={"fuse.loads": tables}, measure="fuse.total", until=0).results
    assert rows(results[["fuse.loads", "fuse.total"]]) == [("light", 3), ("heavy", 50)]


def test_failed_runs_of_a_sweep_warn_and_keep_the_others(zoo):
    with pytest.warns(devs.ModelWarning, match="1 of 2 runs failed"):
        results = zoo.sweep(vary={"fuse.after": [1, 99]}, measure="source.count").results
    assert "blown" in results.error[0] and results["source.count"].isna().tolist() == [True, False]
    with pytest.raises(devs.UsageError, match="service"):
        zoo.sweep(vary={"server.servise": [1]}, measure="source.count")


def test_batches_and_wildcards_equal_the_command_line(zoo):
    run = zoo.run(warm_up=12, batches=4, measure=["sink.time.mean", "*.lost"])
    flags = ["--warm-up=12", "--batches=4", "--measure=sink.time.mean", "--measure=*.lost"]
    expected = printed(*flags)
    for name in ["sink.time.mean", "queue.lost"]:
        assert (
            run.measures[name].tolist()
            == run.measure(name)
            == [it for _, port, it in expected if port == name]
        )
    assert [run.measure("sink.time.mean:high95")] == [
        it for _, port, it in expected if port == "sink.time.mean:high95"
    ]
    assert (
        zoo.run(measure="*.lost").measure("*.lost")
        == zoo.start().measure("*.lost")
        == {"queue.lost": 0, "server.lost": 0}
    )
