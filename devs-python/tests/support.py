"""The command line as the reference, and random work for both."""

import json
import math
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

ZOO = Path(__file__).with_name("zoo.xml")
ROOT = Path(__file__).parents[2]
SILENT = {"source.limit": 0}
MEASURES = ["sink.time.mean", "queue.wait", "batcher.held", "server.phase", "fuse.total"]
SECOND_SOURCE = """<addModel name="late" model="Source"><set name="period" value="3"/></addModel>
<addCoupling from="late.out" to="queue.in"/>"""


def command(*words):
    done = subprocess.run(
        [sys.executable, "-m", "devs", *map(str, words)], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def printed(*flags, model=ZOO):
    lines = map(json.loads, command("run", model, "--format", "jsonl", *flags).splitlines())
    return [(line["t"], line["port"], line["value"]) for line in lines]


def rows(frame):
    return list(frame.itertuples(index=False, name=None))


def as_json(value):
    """As the command line spells it."""
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value)
    if isinstance(value, (list, tuple)):
        return type(value)(map(as_json, value))
    return {key: as_json(part) for key, part in value.items()} if isinstance(value, dict) else value


def random_order(dice):
    return {
        "t": dice.uniform(-1, 1),
        "name": dice.choice(["", "inf", 'a "b"', "é\n🙂", "null"]),
        "mode": dice.choice(["Off", "Slow", "Fast"]),
        "place": {"x": dice.choice([0.1, 2.0, math.inf, 1e-300]), "y": dice.randint(-9, 9)},
        "limit": dice.choice([None, 7]),
        "sizes": [dice.randrange(256) for _ in range(dice.randrange(3))],
        "rush": dice.random() < 0.5,
    }


def random_events(dice):
    """Some fall on one instant, and some on those of the model's own events."""
    makers = {
        "real": lambda: dice.choice([dice.random(), -math.inf, 3.0]),
        "wide": lambda: dice.randrange(2**64),
        "order": lambda: random_order(dice),
        "ping": lambda: None,
        "extra[0]": lambda: dice.randrange(99),
        "extra[1]": lambda: dice.randrange(99),
    }
    times = sorted(
        dice.choice([dice.randrange(40), round(dice.uniform(0, 40), 3)]) for _ in range(dice.randint(1, 30))
    )
    return [(t, port := dice.choice(list(makers)), makers[port]()) for t in times]


def write_events(events, path):
    path.write_text(
        "".join(
            json.dumps({"t": t, "port": port, "value": as_json(value)}) + "\n" for t, port, value in events
        )
    )
    return path


def random_work(dice, folder):
    """Keywords, and the flags that mean the same."""
    seed, service, size = dice.randrange(2**64), dice.uniform(0.2, 1.2), dice.randint(1, 5)
    keywords = {"seed": seed, "set": {"server.service": service, "batcher.size": size}}
    flags = ["--seed", seed, "--set", f"server.service={service}", "--set", f"batcher.size={size}"]
    if dice.random() < 0.5:
        keywords["enable"], flags = "Lag", [*flags, "--enable", "Lag"]
    if dice.random() < 0.5:
        keywords["choose"], flags = {"exit": "Counter"}, [*flags, "--choose", "exit=Counter"]
    if dice.random() < 0.5:
        keywords["changes"] = f'<changes><change at="{dice.randrange(30)}">{SECOND_SOURCE}</change></changes>'
        (folder / "changes.xml").write_text(keywords["changes"])
        flags += ["--changes", folder / "changes.xml"]
    if dice.random() < 0.7:
        events = random_events(dice)
        keywords["input"] = pd.DataFrame(events, columns=["t", "port", "value"], dtype=object)
        flags += ["--input", write_events(events, folder / "events.jsonl")]
    return keywords, flags


def processes():
    """The id, the parent and the group of each one that has not ended."""
    listing = subprocess.run(
        ["ps", "-A", "-o", "pid=,ppid=,pgid=,stat=,comm="], capture_output=True, text=True, check=True
    )
    lines = (line.split() for line in listing.stdout.splitlines())
    return [tuple(map(int, line[:3])) for line in lines if not line[3].startswith("Z") and line[4] != "ps"]


def children(parent):
    return {process for process, above, _ in processes() if above == parent}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found
