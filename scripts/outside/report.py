"""The outcomes as Markdown: for each suite a table, the means of the ratios, and the losses."""

import math
import statistics
from collections.abc import Iterator

from outcome import TOLERANCE, Outcome, Run
from suites import SUITES, Suite


def figure(value: float) -> str:
    return f"{value + 0:,.2f}".removesuffix(".00").replace("-", "−")


def cell(run: Run, best: float, sign: int, limit: float) -> str:
    if run.value == math.inf:
        return "invalid world"
    if run.is_proven(limit):
        return f"{run.cpu:.2f} s"
    if run.value is None:
        return {"error": "fails", "infeasible": "claims that there is none"}.get(
            run.status, "no world"
        )
    excess = run.value - best
    if abs(excess) <= TOLERANCE:
        text = "that value"
    else:
        share = f"{abs(excess / best):.2%} " if best else ""
        text = f"{figure(sign * run.value)} ({share}{'worse' if excess > 0 else 'better'})"
    if run.status == "optimal":
        return f"{text}, proven past the limit"
    return f"{text}, " + ("no proof" if run.bound is None else f"bound {figure(sign * run.bound)}")


def table(suite: Suite, outcomes: list[Outcome], limit: float) -> Iterator[str]:
    solvers = list(outcomes[0].runs)
    headings = ["Case", "Optimum" if suite.is_best_proven else "Best known", *solvers]
    headings += [f"{suite.peer} over Melon"] if suite.peer else ["MiB"]
    yield f"| {' | '.join(headings)} |"
    yield "|---" * len(headings) + "|"
    for case, runs in outcomes:
        cells = [case.name, figure(suite.sign * case.best)]
        cells += (cell(runs[solver], case.best, suite.sign, limit) for solver in solvers)
        if suite.peer:
            cells.append(f"{ratio(runs[suite.peer], runs['Melon'], limit):.2f}")
        else:
            cells.append(f"{runs['Melon'].megabytes:,.0f}")
        yield f"| {' | '.join(cells)} |"
    proofs = (sum(runs[solver].is_proven(limit) for _, runs in outcomes) for solver in solvers)
    yield f"| Proven, of {len(outcomes)} | | {' | '.join(map(str, proofs))} | |"


def ratio(peer: Run, melon: Run, limit: float) -> float:
    return peer.time_to_proof(limit) / melon.time_to_proof(limit)


def is_loss(peer: Run, melon: Run, limit: float) -> bool:
    """Whether the peer has a better world, or a proof sooner."""
    has_better_world = peer.value is not None and (
        melon.value is None or peer.value < melon.value - TOLERANCE
    )
    return has_better_world or ratio(peer, melon, limit) < 1


def comparison(peer: str, solver: str, outcomes: list[Outcome], limit: float) -> str:
    mean = statistics.geometric_mean(ratio(runs[peer], runs[solver], limit) for _, runs in outcomes)
    losses = [case.name for case, runs in outcomes if is_loss(runs[peer], runs[solver], limit)]
    return (
        f"{peer} takes {mean:.2f} times as long as {solver}, in the geometric mean. "
        f"It has a better world or an earlier proof on {', '.join(losses) or 'no case'}."
    )


def markdown(outcomes: list[Outcome], limit: float) -> str:
    lines = [
        f"Each run has one thread and {limit:g} CPU seconds. A time is that to a proof, and a "
        "missing proof counts at the limit in a ratio. Melon's time is that of its whole process, "
        "and a peer's is that of reading and solving."
    ]
    for name, suite in SUITES.items():
        of_suite = [outcome for outcome in outcomes if outcome.case.suite == name]
        if not of_suite:
            continue
        lines += ["", f"### {name}", "", suite.description, "", *table(suite, of_suite, limit)]
        for solver in of_suite[0].runs:
            if suite.peer and solver != suite.peer:
                lines += ["", comparison(suite.peer, solver, of_suite, limit)]
    return "\n".join(lines)
