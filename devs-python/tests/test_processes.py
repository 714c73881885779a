"""Threads, forks, Ctrl-C, and the lives of child processes."""

import concurrent.futures
import functools
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import devs
import pytest
from support import ZOO, children, processes, wait_until

ENDLESS = {"measure": "source.count", "until": math.inf, "set": {"server.service": 1e9, "queue.capacity": 1}}
STUCK = {"measure": "source.count", "set": {"fuse.after": 1, "fuse.how": "hang"}}


def mean_time(model, seed):
    return model.run(seed=seed, measure="sink.time.mean").measure("sink.time.mean")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("way", ["threads", "fork", "spawn"])
def test_runs_side_by_side_equal_those_in_turn(zoo, way):
    expected = [mean_time(zoo, seed) for seed in range(12)]
    if way == "threads":
        pool = concurrent.futures.ThreadPoolExecutor(4)
    else:
        pool = concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context(way))
    with pool:
        assert list(pool.map(functools.partial(mean_time, zoo), range(12))) == expected


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_of_python_leaves_the_parent_s_simulations_alone(zoo):
    expected, live = mean_time(zoo, 1), zoo.start()

    def meddle():
        with pytest.raises(devs.UsageError, match="belongs to"):
            live.advance()
        live.close()
        assert mean_time(zoo, 1) == expected

    child = multiprocessing.get_context("fork").Process(target=meddle)
    child.start()
    child.join()
    assert child.exitcode == 0 and live.advance() and mean_time(zoo, 1) == expected


def test_no_process_outlives_its_object():
    before = children(os.getpid())

    def count():
        return len(children(os.getpid()) - before)

    model = devs.compile(ZOO)
    run, closed, dropped = model.run(), model.start(), model.start()
    with pytest.raises(devs.RunError):
        model.run(set={"fuse.after": 1})
    assert count() == 3
    closed.close()
    assert count() == 2
    del dropped
    assert count() == 1
    del model, closed
    assert count() == 0 and len(run.output) > 0


def interrupted(work):
    """The signal comes from a thread, which so shows that others run meanwhile."""
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()
        timer.join()


@pytest.mark.parametrize("way", ["run", "stuck", "sweep"])
def test_ctrl_c_ends_the_work_and_its_processes(zoo, way):
    zoo.close()
    before = children(os.getpid())
    interrupted(
        functools.partial(zoo.sweep if way == "sweep" else zoo.run, **(STUCK if way == "stuck" else ENDLESS))
    )
    assert children(os.getpid()) <= before and len(zoo.run().output) > 0


def test_ctrl_c_leaves_a_live_simulation_where_it_has_got(zoo):
    with zoo.start(until=math.inf, set=ENDLESS["set"]) as live:
        interrupted(live.advance)
        end = live.now + 10
        live.advance(end)
        reference = zoo.run(until=end, set=ENDLESS["set"], measure="source.count")
        assert live.measure("source.count") == reference.measure("source.count") > 20


def test_a_stuck_live_simulation_can_be_closed(zoo):
    live = zoo.start(set=STUCK["set"])
    interrupted(live.advance)
    before = children(os.getpid())
    live.close()
    assert len(before - children(os.getpid())) == 1


def test_all_processes_end_with_a_killed_python():
    script = f"""
import devs, threading
model = devs.compile({str(ZOO)!r})
idle = model.start()
threading.Thread(target=lambda: model.run(**{STUCK})).start()
print(flush=True)
model.sweep(replications=2, jobs=2, **{STUCK})
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as python:
        try:
            python.stdout.readline()
            groups = wait_until(lambda: len(found := children(python.pid)) == 3 and found)
            wait_until(lambda: sum(group in groups for *_, group in processes()) == 5)  # with two workers
        finally:
            python.kill()
    wait_until(lambda: not any(group in groups for *_, group in processes()))
