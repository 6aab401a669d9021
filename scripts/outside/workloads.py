"""Runs Melon and its peers on other people's problems. `scripts/workloads` starts it.

The folder holds `cases.tsv`, with the columns `suite`, `name` and `best`, and a subfolder for each
suite. Every run has one thread and a limit in CPU seconds. Every world is scored from the original
file by this script. The exit code is 1 if an answer contradicts that score, a known value or
another solver.
"""

import argparse
import csv
import functools
import json
import math
import multiprocessing
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from outcome import TOLERANCE, Case, Outcome, Run
from race import GRACE, measure
from report import markdown
from suites import SUITES, Form, Problem

HERE = Path(__file__).resolve().parent


def run_melon(form: Form, problem: Problem, args: argparse.Namespace) -> Run:
    """Melon is charged for its whole process."""
    flags = ["--json", "--threads", "1", *(["--solver", args.solver] if args.solver else [])]
    text, usage = measure([args.melon, "solve", *map(str, form.files), *flags], args.limit)
    try:
        answer = json.loads(text)
    except ValueError:
        answer = {"status": "killed"}
    run = Run(answer["status"], usage.cpu, usage.megabytes)
    if answer.get("cost") is not None:
        run.value = problem.score_atoms(answer["atoms"])
        if form.offset is not None:
            run.claimed = form.offset + answer["cost"]
            run.bound = form.offset + answer["lower_bound"]
    elif form.offset is not None and "lower_bound" in answer:
        run.bound = form.offset + answer["lower_bound"]
    return run


def run_peer(peer: str, problem: Problem, limit: float) -> Run:
    """A peer is charged for reading and solving, but not for starting Python."""
    file = str(problem.forms["Melon"].files[0])
    command = [sys.executable, str(HERE / "peers.py"), peer, file, str(limit)]
    text, usage = measure(command, limit + GRACE)
    answers = [line for line in text.splitlines() if line.startswith('{"status"')]
    if not answers:
        return Run("killed" if usage.cpu >= limit else "error", usage.cpu, usage.megabytes)
    answer = json.loads(answers[-1])
    run = Run(answer["status"], answer["cpu"], usage.megabytes)
    if answer["world"] is not None:
        run.value = problem.score_atoms(answer["world"])
    return run


def run_case(args: argparse.Namespace, case: Case) -> Outcome:
    suite = SUITES[case.suite]
    with tempfile.TemporaryDirectory() as scratch:
        problem = suite.load(args.dir / case.suite, case.name, Path(scratch))
        runs = {name: run_melon(form, problem, args) for name, form in problem.forms.items()}
        if suite.peer:
            runs[suite.peer] = run_peer(suite.peer, problem, args.limit)
    for run in runs.values():
        if run.status == "optimal":
            run.bound = run.value
    return Outcome(case, runs)


def contradictions(outcome: Outcome) -> Iterator[str]:
    suite, best = SUITES[outcome.case.suite], outcome.case.best
    values = {name: run.value for name, run in outcome.runs.items() if run.value is not None}
    for name, run in outcome.runs.items():
        if run.status == "infeasible":
            yield f"{name} claims that there is no world"
        if run.value == math.inf:
            yield f"{name} returns a world that breaks a hard rule"
            continue
        if run.value is not None:
            value = suite.sign * run.value
            if run.claimed is not None and abs(run.claimed - run.value) > TOLERANCE:
                yield f"{name} claims {suite.sign * run.claimed} for a world worth {value}"
            if suite.is_best_proven and run.value < best - TOLERANCE:
                yield f"{name} has a world worth {value}, past the optimum {suite.sign * best}"
        for source, reached in {"the best known world": best, **values}.items():
            if run.bound is not None and run.bound > reached + TOLERANCE:
                bound, reached = suite.sign * run.bound, suite.sign * reached
                yield f"{name} proves a bound of {bound}, but {source} reaches {reached}"


def arguments() -> tuple[argparse.Namespace, list[Case]]:
    parser = argparse.ArgumentParser(prog="scripts/workloads", description=__doc__)
    parser.add_argument("dir", nargs="?", type=Path, default=HERE.parents[2] / "shared/workloads")
    parser.add_argument("--melon", required=True)
    parser.add_argument("--solver", choices=["highs", "microlp"])
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    if not 0 < args.limit < math.inf or args.jobs < 1:
        parser.error("--limit and --jobs must be positive")
    if not shutil.which(args.melon):
        parser.error(f"cannot run {args.melon}")
    listing = args.dir / "cases.tsv"
    try:
        rows = csv.DictReader(listing.read_text().splitlines(), delimiter="\t")
        cases = [
            Case(row["suite"], row["name"], SUITES[row["suite"]].sign * float(row["best"]))
            for row in rows
            if row["suite"] in SUITES
        ]
    except (OSError, KeyError, TypeError, ValueError) as error:
        parser.error(f"cannot read the columns suite, name and best of {listing}: {error}")
    for name in set(args.only) - {word for case in cases for word in (case.suite, case.name)}:
        parser.error(f"{listing} has no suite or case {name}")
    return args, [c for c in cases if not args.only or {c.suite, c.name} & set(args.only)]


def main() -> int:
    args, cases = arguments()
    outcomes, faults = [], []
    # A fresh process for each case, since a child's peak memory starts from its parent's.
    with multiprocessing.Pool(args.jobs, maxtasksperchild=1) as pool:
        for outcome in pool.imap(functools.partial(run_case, args), cases):
            outcomes.append(outcome)
            ends = (f"{name} {run.status}, {run.cpu:.2f} s" for name, run in outcome.runs.items())
            print(f"{outcome.case.name}: {'; '.join(ends)}", file=sys.stderr)
            faults += [f"{outcome.case.name}: {fault}" for fault in contradictions(outcome)]
    print(markdown(outcomes, args.limit))
    for fault in faults:
        print(f"contradiction in {fault}", file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
