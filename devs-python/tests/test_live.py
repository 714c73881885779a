"""Live simulations against the command line."""

import math
import random

import devs
import pytest
from support import SECOND_SOURCE, SILENT, as_json, printed, random_events, random_work, rows, write_events


def wander(live, dice, end):
    """Reaches the end by a random way."""
    messages = []
    while live.now < end:
        goal = min(end, dice.choice([live.now + dice.random() * 5, math.ceil(live.now + 0.5)]))
        way = dice.choice([live.advance, lambda goal: live.next_output(dice.choice([None, "batch"]), goal)])
        messages += way(goal)
    return as_json([tuple(message) for message in messages])


@pytest.mark.parametrize("seed", range(10))
def test_any_way_to_advance_gives_the_run_of_the_command_line(zoo, tmp_path, seed):
    dice = random.Random(seed)
    keywords, flags = random_work(dice, tmp_path)
    tracing = {"watch": ["queue", "server.out"], "sample": dice.choice([None, 1])}
    *expected, (_, _, mean) = printed(*flags, "--measure=sink.time.mean")
    with zoo.start(**keywords, **tracing) as live:
        assert wander(live, dice, 60) == expected
        assert live.measure("sink.time.mean") == live.state("sink")["time"]["mean"] == mean
        counts = live.stats
    run = zoo.run(**keywords, **tracing)
    assert live.output.equals(run.output) and live.trace.equals(run.trace)
    assert counts.equals(run.stats[counts.columns])


@pytest.mark.parametrize("seed", range(5))
def test_steering_equals_files_of_input_and_changes(zoo, tmp_path, seed):
    dice = random.Random(seed)
    events, (first, second) = random_events(dice), sorted(dice.uniform(0, 40) for _ in range(2))
    setting = '<setParameter name="server.service" value="0.3"/>'
    changes = f'<changes><change at="{first:.4f}">{SECOND_SOURCE}</change><change at="{second:.4f}">{setting}</change></changes>'
    (tmp_path / "changes.xml").write_text(changes)
    flags = [
        "--seed",
        seed,
        "--changes",
        tmp_path / "changes.xml",
        "--input",
        write_events(events, tmp_path / "in.jsonl"),
    ]
    with zoo.start(seed=seed) as live:
        for t, port, value in events:
            live.inject(port, value, at=t)
        live.advance(round(first, 4))
        live.change(SECOND_SOURCE)
        live.advance(round(second, 4))
        live.set("server.service", 0.3)
        live.advance()
        assert as_json(rows(live.output)) == printed(*flags)
        assert live.models()["late"] == "Source"


@pytest.mark.parametrize("seed", range(5))
def test_a_fork_has_the_same_future_and_a_branch_that_of_the_command_line(zoo, tmp_path, seed):
    dice = random.Random(seed)
    keywords, flags = random_work(dice, tmp_path)
    again = flags[flags.index("--input") :] if "--input" in flags else []
    with zoo.start(**keywords, watch="queue") as live:
        wander(live, dice, dice.choice([0, 13, 20.5]))
        live.save(tmp_path / "saved")
        twin, branch = live.fork(), live.fork(seed=9, set={"server.service": 0.1})
        assert twin.now == live.now and twin.fork().advance() == twin.advance() == live.advance()
        assert rows(twin.trace) == rows(live.trace)[-len(twin.trace) :]
        expected = printed("--restore", tmp_path / "saved", "--seed=9", "--set=server.service=0.1", *again)
        assert wander(branch, dice, 60) == expected


def test_next_output_ends_with_its_instant(zoo):
    with zoo.start(set=SILENT, input=[(2, "ping"), (4, "real", 1), (4, "wide", 2)]) as live:
        assert (live.advance(0), live.now, live.next_time) == ([], 0, 2)
        assert live.next_output("real") == [(2, "ping", None), (4, "real", 1), (4, "wide", 2)]
        assert (live.next_output(), live.now, live.next_time) == ([], 4, math.inf)
        assert (live.next_output(until=6), live.now) == ([], 6)
        live.inject("batcher.extra[1]", 5)
        assert live.next_output("lane")[0] == (8, "batch", [6])


def test_sums_of_floats_reach_their_instants(zoo):
    with zoo.start(set={"source.period": 0.1, "source.variation": 0}) as live:
        for count in range(1, 200):
            live.advance(sum([0.1] * count))
            assert live.measure("source.count") == count


def test_a_given_time_may_lie_beyond_the_end(zoo):
    with zoo.start(until=5) as live:
        live.advance()
        assert live.now == 5
        assert live.advance(20) and live.advance() == [] and live.now == 20


def test_a_control_can_be_switched_and_can_stop_the_run(zoo):
    with zoo.start() as live:
        live.enable("Halt")
        live.disable("Halt")
        live.advance(10)
        assert not live.stopped
        live.enable("Halt")
        live.advance()
        assert (live.stopped, live.now, live.log) == (True, 14, ["14 Halt: closing time"])


@pytest.mark.filterwarnings("ignore:.*keeps its present value")
def test_odd_text_can_be_set(zoo):
    with zoo.start() as live:
        for text in ['<a b="c">&amp;', "", " x ", "a\nb\t", "null", "é\ufffe"]:
            live.set({"fuse.how": text})
            assert live.measure("fuse.how") == text


def test_a_refusal_changes_nothing(zoo):
    with zoo.start() as live:
        live.advance(5)
        for mistake in [
            lambda: live.advance(4),
            lambda: live.advance(math.nan),
            lambda: live.inject("real", "text"),
            lambda: live.inject("real", 1, at=1),
            lambda: live.inject("reel", 1),
            lambda: live.next_output("reel"),
            lambda: live.measure("queue.lenght"),
            lambda: live.state("kueue"),
            lambda: live.set({"server.service": 5, "server.servise": 1}),
            lambda: live.set("server.service", -1),
            lambda: live.change(SECOND_SOURCE + '<removeModel name="ghost"/>'),
            lambda: live.change("<removeModel"),
            lambda: live.set("Lag.mean", 2),
            lambda: live.enable("Lagg"),
        ]:
            with pytest.raises(devs.UsageError):
                mistake()
        live.advance()
        assert live.output.equals(zoo.run().output)
    with pytest.raises(devs.UsageError, match="closed"):
        live.advance()


def test_a_failed_run_can_still_be_read(zoo):
    with zoo.start(set={"fuse.after": 9}) as live:
        for _ in range(2):
            with pytest.raises(devs.RunError, match="blown"):
                live.advance()
        assert live.now == 9 and live.measure("source.count") > 0 and len(live.output) > 0


@pytest.mark.filterwarnings("ignore:.*before the end of its warm-up")
@pytest.mark.parametrize("time", [0, 5, 12, 30])
def test_a_fork_keeps_the_warm_up(zoo, time):
    with zoo.start(warm_up=12) as live:
        live.advance(time)
        twin = live.fork()
    twin.advance()
    assert twin.measure("sink.time") == printed("--warm-up=12", "--measure=sink.time")[-1][2]


def test_a_port_that_was_added_can_be_awaited(zoo):
    with zoo.start() as live:
        live.change(
            '<addPort name="new" direction="output" type="Job"/><addCoupling from="source.out" to="new"/>'
        )
        assert live.next_output("new")[0].value == {"id": 0, "born": live.now}
        assert list(live.port("new")) == ["t", "id", "born"]
