#!/usr/bin/env python3
"""Prints the README's survival table. Usage: survival.py BINARY, where `devs build` made BINARY from model.xml."""

import json
import statistics
import subprocess
import sys
from pathlib import Path

SEEDS = range(500)
DISABLED_BY_CASE = {
    "0": ["RandomDecisions", "Forwarding", "Processing"],
    "random decisions alone": ["Forwarding", "Processing"],
    "1": ["Processing"],
    "2": ["Forwarding"],
    "3": [],
}


def final_survival(binary: Path, disabled: list[str], seed: int) -> float:
    flags = [word for control in disabled for word in ("--disable", control)]
    output = subprocess.check_output([binary, *flags, "--seed", str(seed), "--format", "jsonl"])
    return float(json.loads(output.splitlines()[-1])["value"])


def mean_and_interval(shares: list[float]) -> str:
    """In percent, with the 95% interval of the mean by the normal approximation."""
    half_width = statistics.NormalDist().inv_cdf(0.975) * statistics.stdev(shares) / len(shares) ** 0.5
    return f"{100 * statistics.mean(shares):.2f} ± {100 * half_width:.2f}"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    by_case = {
        case: [final_survival(binary, disabled, seed) for seed in SEEDS]
        for case, disabled in DISABLED_BY_CASE.items()
    }
    print("| case | enemy survival, % | points above case 0 |\n|---|---:|---:|")
    for case, shares in by_case.items():
        rises = [share - original for share, original in zip(shares, by_case["0"])]
        print(f"| {case} | {mean_and_interval(shares)} | {'' if case == '0' else mean_and_interval(rises)} |")


if __name__ == "__main__":
    main()
