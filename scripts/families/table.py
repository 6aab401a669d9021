#!/usr/bin/env python3
"""Turns the JSON lines of `race.py` on standard input into a Markdown table."""

import json
import statistics
import sys
from typing import Any

MELONS = ("melon", "microlp", "plain")
Measurement = dict[str, Any]


def is_proven(run: Measurement, limit: float) -> bool:
    return run["status"] in ("optimal", "infeasible") and run["cpu"] <= limit


def cell(run: Measurement, limit: float) -> str:
    if is_proven(run, limit):
        return f"{run['cpu']:.2f}"
    return "no export" if run["status"] == "no export" else "not finished"


def main() -> None:
    limit = float(sys.argv[1])
    families: dict[str, dict[str, Measurement]] = {}
    for run in map(json.loads, sys.stdin):
        families.setdefault(run["family"], {})[run["solver"]] = run
    solvers = list(next(iter(families.values())))
    print("| Family | Least cost |", " | ".join(solvers), "|")
    print("|---" * (len(solvers) + 2) + "|")
    ratios = []
    for name, runs in families.items():
        cells = (cell(runs[solver], limit) for solver in solvers)
        print(f"| {name} | {runs['melon']['cost']} |", " | ".join(cells), "|")
        times = {key: run["cpu"] if is_proven(run, limit) else limit for key, run in runs.items()}
        best = min((time for key, time in times.items() if key not in MELONS), default=limit)
        ratios.append(best / times["melon"])
    mean = statistics.geometric_mean(ratios)
    print(f"\nMelon is {mean:.1f} times as fast as the best of the others, in the geometric mean.")


if __name__ == "__main__":
    main()
