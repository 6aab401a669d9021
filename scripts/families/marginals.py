#!/usr/bin/env python3
"""Compares `melon marginals` with pyAgrum's junction tree, and prints a Markdown table.

`marginals.py MELON` writes each problem twice: as a Markov logic network, and as the tables of a
Markov random field. The two tools therefore share no reading of a model. Melon is charged for its
whole process on one thread, and pyAgrum, also on one thread, only for inference.
"""

import itertools
import json
import math
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

LIMIT = 60
MEMORY = 4 << 30
# A weight, and the literals of a clause: each an atom's number and its sign.
Clause = tuple[float, list[tuple[int, bool]]]


def weight(rng: Random, size: float) -> float:
    return round(rng.uniform(-size, size), 3)


def ising(rng: Random, atoms: int, edges: list[tuple[int, int]], strength: float) -> list[Clause]:
    clauses: list[Clause] = [(weight(rng, 1), [(atom, True)]) for atom in range(atoms)]
    for a, b in edges:
        coupling = weight(rng, strength)
        clauses += [(coupling, [(a, sign), (b, not sign)]) for sign in (False, True)]
    return clauses


def grid(rng: Random, rows: int, columns: int) -> list[Clause]:
    cells = range(rows * columns)
    across = [(cell, cell + 1) for cell in cells if (cell + 1) % columns]
    return ising(rng, len(cells), across + [(cell - columns, cell) for cell in cells[columns:]], 2)


def random_clauses(rng: Random, atoms: int, count: int) -> list[Clause]:
    def clause() -> list[tuple[int, bool]]:
        return [(atom, rng.random() < 0.5) for atom in rng.sample(range(atoms), 3)]

    units: list[Clause] = [(weight(rng, 1), [(atom, True)]) for atom in range(atoms)]
    return units + [(weight(rng, 4), clause()) for _ in range(count)]


def smokers(people: int) -> list[Clause]:
    """Who smokes and who is friends with whom are both unknown."""
    pairs = enumerate(itertools.permutations(range(people), 2), people)
    rule: list[Clause] = [
        (0.2, [(friends, False), (a, False), (b, True)]) for friends, (a, b) in pairs
    ]
    return rule + [(-0.3, [(person, True)]) for person in range(people)]


def problems() -> Iterator[tuple[str, list[Clause]]]:
    rng = Random(0)
    yield "Chain of 5,000", grid(rng, 5000, 1)
    yield "Grid, 12 by 12", grid(rng, 12, 12)
    yield "Grid, 8 by 200", grid(rng, 200, 8)
    yield "60 random clauses on 60 atoms", random_clauses(rng, 60, 60)
    yield "90 random clauses on 70 atoms", random_clauses(rng, 70, 90)
    yield "18 smokers, friends unknown", smokers(18)
    yield "60 smokers, friends unknown", smokers(60)


def run_pyagrum(clauses: list[Clause]) -> tuple[float, list[float]]:
    import resource

    import pyagrum

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    pyagrum.setNumberOfThreads(1)
    field = pyagrum.MarkovRandomField()
    atoms = range(1 + max(atom for _, literals in clauses for atom, _ in literals))
    for atom in atoms:
        field.add(pyagrum.RangeVariable(f"x{atom}", "", 0, 1))
    scopes: dict[tuple[int, ...], list[Clause]] = {}
    for clause in clauses:
        scopes.setdefault(tuple(sorted(atom for atom, _ in clause[1])), []).append(clause)
    for scope, members in scopes.items():
        table = field.addFactor([f"x{atom}" for atom in scope])
        for values in itertools.product((False, True), repeat=len(scope)):
            world = dict(zip(scope, values, strict=True))
            true = (
                w for w, literals in members if any(world[atom] == sign for atom, sign in literals)
            )
            table[{f"x{atom}": int(value) for atom, value in world.items()}] = math.exp(sum(true))
        # pyAgrum multiplies plain numbers, which on a long chain would overflow.
        table.scale(1 / table.sum() * 2 ** len(scope) / (2 if len(scope) == 1 else 1))
    started = time.perf_counter()
    inference = pyagrum.ShaferShenoyMRFInference(field)
    inference.makeInference()
    probabilities = [float(inference.posterior(atom)[1]) for atom in atoms]
    return time.perf_counter() - started, probabilities


def run_melon(melon: str, clauses: list[Clause], method: str) -> tuple[float, dict[str, Any]]:
    def text(literals: list[tuple[int, bool]]) -> str:
        return " v ".join(f"{'' if sign else '!'}X({atom})" for atom, sign in literals)

    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.mln")
        model.write_text("X(atom)\n" + "".join(f"{w} {text(clause)}\n" for w, clause in clauses))
        flags = ["--dialect=alchemy", "--threads=1", f"--method={method}", f"--time-limit={LIMIT}"]
        started = time.perf_counter()
        ran = subprocess.run(
            [melon, "marginals", model, "--json", *flags], capture_output=True, check=False
        )
        seconds = time.perf_counter() - started
    answer: dict[str, Any] = json.loads(ran.stdout)
    answer.setdefault("marginals", []).sort(key=lambda entry: int(entry["atom"][2:-1]))
    return seconds, answer


def probabilities_of(answer: dict[str, Any]) -> list[float]:
    return [entry["probability"] for entry in answer["marginals"]]


def distance(found: list[float], expected: list[float], form: str) -> str:
    if not found or not expected:
        return ""
    if any(map(math.isnan, expected)):
        return "pyAgrum overflows"
    return format(max(abs(a - b) for a, b in zip(found, expected, strict=True)), form)


def main() -> None:
    print(
        "| Problem | pyAgrum | Melon, exact | Largest difference | Melon, sampled | Largest error |"
    )
    print("|---" * 6 + "|")
    for name, clauses in problems():
        exact_seconds, exact = run_melon(sys.argv[1], clauses, "exact")
        sampled_seconds, sampled = run_melon(sys.argv[1], clauses, "sample")
        with multiprocessing.Pool(1) as pool:
            try:
                seconds, theirs = pool.apply_async(run_pyagrum, [clauses]).get(LIMIT)
            except Exception:  # noqa: BLE001 - it fails in several ways when memory runs out
                seconds, theirs = 0, []
        ours = probabilities_of(exact)
        status = "" if sampled["status"] == "estimated" else f", {sampled['status']}"
        cells = [
            name,
            f"{seconds:.2f} s" if theirs else "not finished",
            f"{exact_seconds:.2f} s" if ours else "refused",
            distance(ours, theirs, ".0e"),
            f"{sampled_seconds:.2f} s{status}",
            distance(probabilities_of(sampled), ours or theirs, ".4f"),
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
