"""Counts the instructions of five small workloads, and fails if one has grown by more than 5%.

It takes the binary that `devs build` makes of models/workloads.xml, and needs valgrind.
"""

import argparse
import json
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

RECORDS = Path(__file__).with_suffix(".json")
TOLERANCE = 0.05

# The steps of a short and of a long run. Their difference leaves out what starting and building cost.
WORKLOADS = {
    "line": (60_000, 180_000),
    "gpt": (1_000, 101_000),
    "ring": (10_000, 110_000),
    "devstone": (2, 1_000_000),
    "churn": (1_000, 21_000),
}


def run(binary: Path, work: str, steps: int) -> tuple[int, int]:
    """Returns the instructions and the transitions."""
    with tempfile.TemporaryDirectory() as folder:
        counts, stats = Path(folder, "counts"), Path(folder, "stats")
        valgrind = ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={counts}"]
        flags = ["--set", f"work={work}", "--max-steps", str(steps), "--stats", str(stats)]
        subprocess.run([*valgrind, str(binary.resolve()), *flags], check=True, stdout=subprocess.DEVNULL)
        summary = next(line for line in counts.read_text().splitlines() if line.startswith("summary:"))
        figures = json.loads(stats.read_text())
    return int(summary.split()[1]), figures["internal"] + figures["external"] + 2 * figures["confluent"]


def count(binary: Path, work: str) -> float:
    (before, few), (after, many) = (run(binary, work, steps) for steps in WORKLOADS[work])
    return round((after - before) / (many - few), 1)


def compare(counts: dict[str, float], recorded: dict[str, float]) -> bool:
    """Prints a line for each workload, and returns whether any has grown."""
    has_grown = False
    for work, now in counts.items():
        change = now / recorded[work] - 1
        verdict = ": too many" if change > TOLERANCE else ": record the gain" if change < -TOLERANCE else ""
        print(f"{work}: {now} instructions a transition, {change:+.1%} on {recorded[work]}{verdict}")
        has_grown |= change > TOLERANCE
    return has_grown


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--record", action="store_true", help="make the present counts the recorded ones")
    arguments = parser.parse_args()
    counts = {work: count(arguments.binary, work) for work in WORKLOADS}
    records, machine = json.loads(RECORDS.read_text()), platform.machine()
    rustc = subprocess.run(["rustc", "--version"], check=True, capture_output=True, text=True).stdout.split()[1]
    if arguments.record:
        records[machine] = {"rustc": rustc, "instructions": counts}
        RECORDS.write_text(json.dumps(records, indent=2) + "\n")
    if machine not in records:
        print(f"warning: NOT CHECKED, since no counts are recorded for {machine}; --record adds these: {counts}")
        return 0
    if records[machine]["rustc"] != rustc:
        print(f"note: the recorded counts are those of Rust {records[machine]['rustc']}, and this is {rustc}")
    if compare(counts, records[machine]["instructions"]):
        print(f"error: a count has grown by more than {TOLERANCE:.0%}; if that is intended, use --record", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
