"""Formulas and evidence, and the questions that can be put to them."""

from __future__ import annotations

import json
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from . import _diagnostics, _engine
from ._diagnostics import Diagnostic, Error, call
from ._display import Displayed, Sheet
from ._evidence import Evidence, Text, plain, texts
from ._results import Explanation, Learned, Marginals, Score, Solution
from ._task import Progress, Task, running

Dialect: TypeAlias = Literal["rockit", "tuffy", "alchemy", "pracmln", "lomrf"]
Solver: TypeAlias = Literal["highs", "microlp"]
Listener: TypeAlias = bool | Callable[[Progress], object]
Names: TypeAlias = str | Iterable[str]
Path: TypeAlias = str | os.PathLike[str]
R = TypeVar("R", Solution, Marginals, Learned)


class Model(Displayed):
    """A Markov logic network with its evidence. It never changes, and it pickles.

    `model` is text, and `evidence` is text, tuples or data frames: see `Evidence`. The keywords are
    the command line's flags. A fault in the input raises `Error`.

    `solve`, `marginals` and `learn` share three keywords: `threads` (by default all cores),
    `solver`, and `progress`, which is `True` for a live line or a function that takes a `Progress`.
    An exception that stops them, such as `KeyboardInterrupt`, has the best so far as its `result`.
    """

    warnings: list[Diagnostic]
    """The warnings and notes from loading."""

    def __init__(
        self,
        model: str,
        evidence: Evidence | None = None,
        *more_evidence: Evidence,
        query: Names = (),
        dialect: Dialect | None = None,
        whole_formulas: bool = False,
        closed_world: Names = (),
        open_world: Names = (),
        limits: Mapping[str, int] | None = None,
    ) -> None:
        main = plain("<model>", model)
        for text in (model, evidence, *more_evidence):
            if isinstance(text, str) and "(" not in text and os.path.isfile(text):
                raise TypeError(f"{text!r} is a path, and this takes text: use Model.from_files")
        parts = [] if evidence is None else texts("<evidence>", evidence)
        for number, more in enumerate(more_evidence, 2):
            parts += texts(f"<evidence {number}>", more)
        recipe = {"models": [main], "evidence": parts, "includes": [], "limits": _limits(limits)}
        self._start(recipe, query, dialect, whole_formulas, closed_world, open_world)

    @classmethod
    def from_files(
        cls,
        model: Path,
        *evidence: Path,
        tables: Mapping[str, Path] | None = None,
        header: bool = True,
        database: int | None = None,
        for_learning: bool = False,
        query: Names = (),
        dialect: Dialect | None = None,
        whole_formulas: bool = False,
        closed_world: Names = (),
        open_world: Names = (),
        limits: Mapping[str, int] | None = None,
    ) -> Model:
        """Reads every file now, included ones too, so the model works where they are not.

        `tables` names a CSV file per predicate, whose first row is a `header` or data. `database`
        picks one of those that `---` separates, from 1. A `.pracmln` project brings its settings
        for inference, or those `for_learning`.
        """
        paths = {
            "model": os.fspath(model),
            "evidence": [os.fspath(path) for path in evidence],
            "tables": [(name, os.fspath(path)) for name, path in (tables or {}).items()],
            "header": header,
            "database": database,
            "for_learning": for_learning,
            "limits": _limits(limits),
        }
        recipe = json.loads(call(_engine.read_files, _json(paths), Task()))
        self = cls.__new__(cls)
        self._start(recipe, query, dialect, whole_formulas, closed_world, open_world)
        return self

    def _start(
        self,
        recipe: dict[str, Any],
        query: Names,
        dialect: Dialect | None,
        whole_formulas: bool,
        closed_world: Names,
        open_world: Names,
    ) -> None:
        queries = [
            plain("<query>", text) for text in ([query] if isinstance(query, str) else query)
        ]
        recipe["queries"] = queries or recipe.get("queries", [])
        recipe["dialect"] = dialect or recipe.get("dialect")
        recipe["whole_formulas"] = whole_formulas or recipe.get("whole_formulas", False)
        recipe["closed_world"] = recipe.get("closed_world", []) + _names(closed_world)
        recipe["open_world"] = recipe.get("open_world", []) + _names(open_world)
        self.__setstate__({"recipe": recipe, "warnings": []})
        try:
            self.warnings = _diagnostics.read(json.loads(self._loaded().warnings()))
        except Error as error:
            # A template, or several databases, can be learned from. The error is for `solve`.
            errors = [own for own in error.diagnostics if own.severity == "error"]
            if not all("`Model.learn`" in (own.hint or "") for own in errors):
                raise
        _diagnostics.warn(self.warnings)

    def __getstate__(self) -> dict[str, Any]:
        return {"recipe": self._recipe, "warnings": self.warnings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._recipe: dict[str, Any] = state["recipe"]
        self.warnings = state["warnings"]
        self._cache: _engine.Loaded | None = None

    def _loaded(self) -> _engine.Loaded:
        if self._cache is None:
            self._cache = call(_engine.Loaded, _json(self._recipe), Task())
        return self._cache

    @property
    def dialect(self) -> Dialect:
        """The dialect that the texts are read in."""
        dialect: Dialect = json.loads(self._loaded().dialect())
        return dialect

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        best: int = 0,
        relax: bool = False,
        method: Literal["full", "plain", "maxwalksat"] = "full",
        cpi: bool = True,
        cpa: bool = True,
        seed: int = 0,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Solution:
        """Finds a most probable world, or with `best` that many of them."""
        options = _json(
            {"time_limit": time_limit, "gap": gap, "best": best, "relax": relax}
            | {"method": method, "cpi": cpi, "cpa": cpa, "seed": seed}
        )
        with running(threads, solver, progress) as task:
            outcome = call(self._loaded().solve, options, task)
        return _finish(Solution, outcome, dialect=self.dialect)

    def marginals(
        self,
        *,
        time_limit: float | None = 60.0,
        method: Literal["auto", "exact", "sample"] = "auto",
        tolerance: float = 0.005,
        seed: int = 0,
        solver: Solver | None = None,
        threads: int | None = None,
        progress: Listener = False,
    ) -> Marginals:
        """Finds each query atom's probability, exactly or to a standard error of `tolerance`."""
        options = {"time_limit": time_limit, "method": method, "tolerance": tolerance, "seed": seed}
        with running(threads, solver, progress) as task:
            outcome = call(self._loaded().marginals, _json(options), task)
        return _finish(Marginals, outcome, dialect=self.dialect)

    def learn(
        self,
        *databases: Evidence,
        method: Literal["auto", "exact", "sampled", "pseudo", "margin"] = "auto",
        prior_sd: float | None = None,
        unit_formulas: bool = True,
        join: bool = False,
        cross_validate: bool = False,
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
        worlds = [
            plain(f"<database {n}>", self._written(texts(f"<database {n}>", own), with_own=True))
            for n, own in enumerate(databases, 1)
        ]
        recipe = self._recipe | {"evidence": worlds or self._recipe["evidence"]}
        options = _json(
            {"method": method, "prior_sd": prior_sd, "unit_formulas": unit_formulas, "join": join}
            | {"cross_validate": cross_validate, "time_limit": time_limit, "seed": seed}
        )
        with running(threads, solver, progress) as task:
            outcome = call(_engine.learn, _json(recipe), options, task)
        return _finish(Learned, outcome)

    def score(self, world: Solution | Evidence, *, violations: int = 0) -> Score:
        """The cost of a solution, or of the world in which the atoms given and the evidence hold.

        Each formula lists up to `violations` of its violated groundings.
        """
        return Score(json.loads(call(self._loaded().score, self._world(world), violations, Task())))

    def explain(
        self, atom: str, world: Solution | Evidence | None = None, *, most: int = 100
    ) -> Explanation:
        """Why `atom` has its value in `world`, by default a most probable one.

        It lists at `most` that many groundings each way.
        """
        atoms = self._world(self.solve() if world is None else world)
        return Explanation(json.loads(call(self._loaded().explain, atoms, atom, most, Task())))

    def link(self, base: str | None = None, *, title: str = "") -> str:
        """The address that opens this model in the playground at `base`.

        That is by default `$MELON_PLAYGROUND`, or else where `scripts/playground` serves it.
        """
        if self._recipe["includes"]:
            raise ValueError("a link cannot hold an `#include`: join the files into one")
        base = base or os.environ.get("MELON_PLAYGROUND") or "http://127.0.0.1:8080/"
        return call(_engine.link, _json(self._recipe), title, base)

    def _world(self, world: Solution | Evidence) -> str:
        if not isinstance(world, Solution):
            return self._written(texts("<world>", world), with_own=False)
        if world._world is None:
            raise ValueError(f"a solution with the status `{world.status}` has no world")
        return "\n".join(world._world)

    def _written(self, parts: list[Text], *, with_own: bool) -> str:
        """Evidence as one text."""
        recipe = self._recipe | {"evidence": parts + (self._recipe["evidence"] if with_own else [])}
        reply = json.loads(call(_engine.write_out, _json(recipe)))
        _diagnostics.warn(_diagnostics.read(reply["warnings"]))
        return str(reply["result"])

    def _sheet(self) -> Sheet:
        heading = f"Model {self._recipe['models'][0]['name']}"
        try:
            predicates = json.loads(self._loaded().predicates())
        except Error:
            return Sheet(f"{heading}, to learn weights with", [], [], 0)
        rows = [
            [f"{own['name']}({', '.join(own['types'])})", "false" if own["closed"] else "unknown"]
            for own in predicates
        ]
        heading += f", in the dialect {self.dialect}"
        return Sheet(heading, ["predicate", "unlisted atoms"], rows, len(rows))


def _finish(kind: type[R], outcome: tuple[str, BaseException | None], **more: object) -> R:
    reply, interruption = json.loads(outcome[0]), outcome[1]
    result = kind(reply["result"] | more, _diagnostics.read(reply["warnings"]))
    if interruption is not None:
        vars(interruption)["result"] = result
        raise interruption
    _diagnostics.warn(result.warnings)
    return result


def _names(names: Names) -> list[str]:
    return [name.strip() for name in (names.split(",") if isinstance(names, str) else names)]


def _limits(limits: Mapping[str, int] | None) -> dict[str, int]:
    known = json.loads(_engine.defaults())
    for name in limits or {}:
        if name not in known:
            raise ValueError(f"there is no limit {name!r}; there are {', '.join(known)}")
    return dict(limits or {})


def _json(settings: Mapping[str, object]) -> str:
    def number(value: object) -> int | float:
        """NumPy's numbers are not Python's."""
        if not isinstance(value, numbers.Real):
            raise TypeError(f"expected a number, not {type(value).__name__}")
        return int(value) if isinstance(value, numbers.Integral) else float(value)

    for name, value in settings.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(f"{name} must be finite")
    return json.dumps(settings, default=number)
