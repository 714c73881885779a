#!/usr/bin/env python3
"""Prints the README's tables. Usage: tables.py BINARY, where `devs build` made BINARY from model.xml."""

import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

# From Tables 5.1 to 5.3 of Deniz (2010), in percent.
THESIS_GAIN_BY_SENSORS = {1: 9.6, 5: 7.5, 10: 8.1, 20: 20.6, 30: 39.4, 40: 64.7}
THESIS_MESSAGES_BY_SENSORS = {10: 3.7, 20: 17.3, 30: 39.5, 40: 74.3}
THESIS_GAIN_BY_STEP = {0.001: 41.4, 0.002: 32.4, 0.003: 28.6, 0.005: 23.6, 0.007: 21.5, 0.01: 16.7}
SENSORS = [*THESIS_GAIN_BY_SENSORS, 100, 1000, 10_000]
STEP_FOR_SENSOR_TABLES = 0.01
SENSORS_FOR_STEP_TABLE = 10


@dataclass(frozen=True)
class Run:
    seconds: float
    transitions: int
    messages: int
    detections: bytes


@dataclass(frozen=True)
class Comparison:
    static: Run
    dynamic: Run
    time_ratio: float


def run(binary: Path, dynamic: bool, sensors: int, step: float) -> Run:
    settings = [f"dynamic={str(dynamic).lower()}", f"sensors={sensors}", f"step={step}"]
    with tempfile.TemporaryDirectory() as folder:
        stats_file, output_file = Path(folder, "stats.json"), Path(folder, "detections")
        with output_file.open("wb") as output:
            flags = [word for setting in settings for word in ("--set", setting)]
            subprocess.run([binary, *flags, "--stats", stats_file], stdout=output, check=True)
        stats = json.loads(stats_file.read_text())
        return Run(
            seconds=stats["build_seconds"] + stats["run_seconds"],
            transitions=stats["internal"] + stats["external"] + stats["confluent"],
            messages=stats["messages"],
            detections=output_file.read_bytes(),
        )


def compare(binary: Path, sensors: int, step: float) -> Comparison:
    """The fastest run of each kind, and the median ratio within a pair, since a busy spell slows both."""
    repeats = 5 if sensors > 1000 else 25
    pairs = [(run(binary, False, sensors, step), run(binary, True, sensors, step)) for _ in range(repeats)]
    if any(static.detections != dynamic.detections for static, dynamic in pairs):
        sys.exit(f"the static and the dynamic run differ for {sensors} sensors and step {step}")
    time_ratio = statistics.median(static.seconds / dynamic.seconds for static, dynamic in pairs)
    static, dynamic = (min(runs, key=lambda each: each.seconds) for runs in zip(*pairs))
    return Comparison(static, dynamic, time_ratio)


def excess(ratio: float) -> str:
    return f"{100 * (ratio - 1):.0f}%"


def quoted(percent: float | None) -> str:
    return "" if percent is None else f"{percent}%"


def time_cells(runs: Comparison) -> list[str]:
    return [
        *(f"{each.transitions:,}" for each in (runs.static, runs.dynamic)),
        *(f"{each.seconds:.4f}" for each in (runs.static, runs.dynamic)),
        excess(runs.time_ratio),
    ]


def message_cells(runs: Comparison) -> list[str]:
    static, dynamic = runs.static.messages, runs.dynamic.messages
    return [f"{static:,}", f"{dynamic:,}", excess(static / dynamic)]


def print_table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    print(f"### {title}\n")
    for row in [headings, ["---:"] * len(headings), *rows]:
        print("|", " | ".join(row), "|")
    print()


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    by_sensors = {sensors: compare(binary, sensors, STEP_FOR_SENSOR_TABLES) for sensors in SENSORS}
    by_step = {step: compare(binary, SENSORS_FOR_STEP_TABLE, step) for step in THESIS_GAIN_BY_STEP}
    time_headings = ["static transitions", "dynamic transitions", "static s", "dynamic s", "gain", "thesis"]
    print_table(
        f"Table 5.1: time by sensor count (step {STEP_FOR_SENSOR_TABLES})",
        ["sensors", *time_headings],
        [
            [f"{sensors:,}", *time_cells(runs), quoted(THESIS_GAIN_BY_SENSORS.get(sensors))]
            for sensors, runs in by_sensors.items()
        ],
    )
    print_table(
        f"Table 5.2: messages by sensor count (step {STEP_FOR_SENSOR_TABLES})",
        ["sensors", "static", "dynamic", "difference", "thesis"],
        [
            [f"{sensors:,}", *message_cells(runs), quoted(THESIS_MESSAGES_BY_SENSORS.get(sensors))]
            for sensors, runs in by_sensors.items()
            if sensors >= min(THESIS_MESSAGES_BY_SENSORS)
        ],
    )
    print_table(
        f"Table 5.3: time by truck step ({SENSORS_FOR_STEP_TABLE} sensors)",
        ["step", *time_headings],
        [[str(step), *time_cells(runs), quoted(THESIS_GAIN_BY_STEP[step])] for step, runs in by_step.items()],
    )


if __name__ == "__main__":
    main()
