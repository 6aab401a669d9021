"""The questions that can be put to a model. Each is one request to the engine."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, TypeVar

from . import _diagnostics, _engine
from ._diagnostics import call
from ._evidence import Evidence, plain, texts
from ._inspection import Check, Explanation, Export, Score
from ._layer import Layer
from ._loading import Loadable, to_json
from ._results import Alternative, Learned, Marginals, Solution, _Result
from ._runner import Progress, running

Solver: TypeAlias = Literal["highs", "microlp"]
Method: TypeAlias = Literal["full", "plain", "maxwalksat"]
Listener: TypeAlias = bool | Callable[[Progress], object]
Formulas: TypeAlias = str | Iterable[str]
R = TypeVar("R", bound=_Result)


class Model(Loadable):
    """A Markov logic network with its evidence. It never changes, and it pickles.

    `model` is text, and `evidence` is text, tuples or data frames: see `Evidence`. The keywords are
    the command line's flags. A fault in the input raises `Error`.

    The tasks that search or sample share three keywords: `threads` (by default all cores),
    `solver`, and `progress`, which is `True` for a live line or a function that takes a `Progress`.
    An exception that stops them, such as `KeyboardInterrupt`, has the best so far as its `result`.
    """

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        given: Formulas = (),
        sum_others: bool = False,
        best: int = 0,
        relax: bool = False,
        method: Method = "full",
        cpi: bool = True,
        cpa: bool = True,
        strengthen: bool = True,
        trace: int = 0,
        seed: int = 0,
        all_atoms: bool = False,
        clusters: str | None = None,
        violations: int | None = None,
        truth: Evidence | None = None,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Solution:
        """Finds a most probable world, or with `best` that many of them.

        Only worlds in which the formulas `given` hold count. With `sum_others` it finds the
        likeliest values of the query atoms instead, and their `probability`. `clusters` names a predicate on pairs, whose connected components are wanted.
        `truth` gives the true values of query atoms, to score the world by.
        """
        options = {"time_limit": time_limit, "gap": gap, "best": best, "relax": relax}
        options |= {"cpi": cpi, "cpa": cpa, "strengthen": strengthen, "trace": trace, "seed": seed}
        request = _search("solve", options, method, solver) | {
            "given": _each(given),
            "sum_others": sum_others,
            "all_atoms": all_atoms,
            "whole_world": True,
            "clusters": clusters,
            "violations": violations,
            "truth": self._atoms("<truth>", truth),
        }
        return self._ask(Solution, request, threads, progress)

    def marginals(
        self,
        *,
        time_limit: float | None = 60.0,
        ask: Formulas = (),
        given: Formulas = (),
        count: Formulas = (),
        samples: int = 0,
        method: Literal["auto", "exact", "sample", "approximate"] = "auto",
        tolerance: float = 0.005,
        seed: int = 0,
        min_probability: float | None = None,
        truth: Evidence | None = None,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Marginals:
        """Finds each query atom's probability, exactly or to a standard error of `tolerance`.

        `ask` takes formulas, `count` predicates or patterns, and `samples` a number of worlds to
        draw. Only worlds in which the formulas `given` hold count. `truth` gives the true values
        of query atoms, to score the probabilities by.
        """
        options = {"time_limit": time_limit, "method": method, "tolerance": tolerance, "seed": seed}
        request = {
            "task": "marginals",
            "options": options | {"ask": _each(ask), "count": _each(count), "samples": samples},
            "given": _each(given),
            "solver": _solver(solver),
            "min_probability": min_probability,
            "truth": self._atoms("<truth>", truth),
        }
        return self._ask(Marginals, request, threads, progress)

    def learn(
        self,
        *databases: Evidence,
        method: Literal["auto", "exact", "sampled", "pseudo", "margin"] = "auto",
        prior_sd: float | None = None,
        prior_mean: float = 0.0,
        unit_formulas: bool = True,
        join: bool = False,
        cross_validate: bool = False,
        partly_labelled: bool = False,
        l1: float = 0.0,
        find_rules: bool = False,
        max_literals: int = 4,
        max_rules: int = 20,
        per_clause: bool = False,
        balanced: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Learned:
        """Fits the weights, to predict the predicates of `query`.

        Each of `databases` is one whole world, to which the model's own evidence is added. With
        none, each of the model's evidence texts is a world, and its tables belong to all of them.
        """
        recipe = self._recipe
        if databases:
            names = [f"<database {number}>" for number in range(1, len(databases) + 1)]
            worlds = [
                plain(name, self._written(texts(name, database), with_evidence=True))
                for name, database in zip(names, databases, strict=True)
            ]
            recipe = recipe | {"evidence": worlds, "database": None}
        options = {"method": method, "prior_sd": prior_sd, "prior_mean": prior_mean, "seed": seed}
        options |= {"unit_formulas": unit_formulas, "join": join, "cross_validate": cross_validate}
        options |= {"per_clause": per_clause, "balanced": balanced, "time_limit": time_limit}
        options |= {"partly_labelled": partly_labelled, "l1": l1, "find_rules": find_rules}
        options |= {"max_literals": max_literals, "max_rules": max_rules}
        request = {
            "task": "learn",
            "options": options,
            "solver": _solver(solver),
            "weights": self._weights,
        }
        return self._ask(Learned, request, threads, progress, recipe)

    def layer(self, *, threads: int | None = None) -> Layer:
        """Grounds the model once, to solve or sum it under batches of NumPy arrays."""
        with running(threads, False) as runner:
            ground = call(self._loaded().layer, runner)
        return Layer(ground, [formula["weight"] for formula in self.formulas], self.dialect)

    def score(
        self, world: Solution | Evidence, *, violations: int = 0, threads: int | None = None
    ) -> Score:
        """The cost of a solution, or of the world in which the atoms given and the evidence hold.

        Each formula lists up to `violations` of its violated groundings.
        """
        request = {"task": "score", "world": self._atoms("<world>", world)}
        return self._ask(Score, request | {"violations": violations}, threads)

    def explain(
        self,
        atom: str,
        world: Solution | Evidence | None = None,
        *,
        probability: bool = False,
        most: int = 100,
        time_limit: float | None = None,
        gap: float = 0.0,
        method: Method = "full",
        seed: int = 0,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Explanation:
        """Why `atom` has its value in `world`, by default a most probable one.

        It lists at `most` that many groundings each way. With `probability` it also ranks the
        evidence by how much the atom's probability would change without each piece. The other
        keywords are for the search.
        """
        options = {"time_limit": time_limit, "gap": gap, "seed": seed}
        request = _search("explain", options, method, solver) | {"probability": probability}
        request |= {"atom": atom, "world": self._atoms("<world>", world), "most": most}
        return self._ask(Explanation, request, threads, progress)

    def what_if(
        self,
        atom: str,
        value: bool | None = None,
        world: Solution | Evidence | None = None,
        *,
        most: int = 100,
        time_limit: float | None = None,
        gap: float = 0.0,
        method: Method = "full",
        seed: int = 0,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Alternative:
        """The best world in which `atom` has `value`, by default the opposite of that in `world`.

        `world` is by default a most probable one. At `most` that many changed atoms are listed.
        """
        options = {"time_limit": time_limit, "gap": gap, "seed": seed}
        request = _search("what-if", options, method, solver) | {"value": value}
        request |= {"atom": atom, "world": self._atoms("<world>", world), "most": most}
        return self._ask(Alternative, request, threads, progress)

    def check(self, *, threads: int | None = None) -> Check:
        """The clauses that each formula becomes, and their groundings. Nothing is solved."""
        return self._ask(Check, {"task": "check"}, threads)

    def export(
        self,
        format: Literal["lp", "mps", "wcnf", "wcnf-classic"],
        *,
        cpa: bool = True,
        threads: int | None = None,
    ) -> Export:
        """The full ground problem, for an ILP or MaxSAT solver."""
        return self._ask(Export, {"task": "export", "format": format, "cpa": cpa}, threads)

    def link(self, base: str | None = None, *, title: str = "") -> str:
        """The address that opens this model in the playground at `base`.

        That is by default `$MELON_PLAYGROUND`, or else where `scripts/playground` serves it.
        """
        if self._recipe["includes"]:
            raise ValueError("a link cannot hold an `#include`: join the files into one")
        if self._weights:
            raise ValueError("a link holds the written weights, not those of `with_weights`")
        if self._recipe["query_evidence"]:
            raise ValueError("a link cannot hold `query_evidence`")
        base = base or os.environ.get("MELON_PLAYGROUND") or "http://127.0.0.1:8080/"
        return call(_engine.link, to_json(self._recipe), title, base)

    def _atoms(self, name: str, atoms: Solution | Evidence | None) -> dict[str, str] | None:
        """A world or a truth, as a request holds it."""
        if atoms is None:
            return None
        if not isinstance(atoms, Solution):
            return {"name": name, "text": self._written(texts(name, atoms), with_evidence=False)}
        if atoms._world is None:
            raise ValueError(f"a solution with the status `{atoms.status}` has no world")
        return {"name": name, "text": "\n".join(atoms._world)}

    def _ask(
        self,
        kind: type[R],
        request: dict[str, Any],
        threads: int | None,
        progress: Listener = False,
        recipe: dict[str, Any] | None = None,
    ) -> R:
        """Puts `request` to the loaded model, or to the texts of `recipe`."""
        subject = self._loaded() if recipe is None else to_json(recipe)
        with running(threads, progress) as runner:
            text, interruption = call(_engine.answer, to_json(request), subject, runner)
        reply = json.loads(text)
        result = kind(reply["result"], _diagnostics.read(reply["warnings"]))
        if interruption is not None:
            vars(interruption)["result"] = result
            raise interruption
        _diagnostics.warn(warning for warning in result.warnings if warning not in self.warnings)
        return result


def _each(formulas: Formulas) -> list[str]:
    return [formulas] if isinstance(formulas, str) else list(formulas)


def _search(task: str, options: Any, method: Method, solver: Solver | None) -> dict[str, Any]:
    # In a request, an ILP solver would overrule local search.
    chosen = _solver(solver) if method != "maxwalksat" else None
    return {"task": task, "options": options | {"method": method}, "solver": chosen}


def _solver(solver: Solver | None) -> Solver | None:
    if solver not in (None, "highs", "microlp"):
        raise ValueError(f'solver must be "highs" or "microlp", not {solver!r}')
    if solver == "highs" and not _engine.HAS_HIGHS:
        raise ValueError("this build has no HiGHS: docs/python.md says how to get one that has")
    return solver
