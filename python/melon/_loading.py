"""A model's texts, from which it is loaded, revised and pickled."""

from __future__ import annotations

import json
import math
import numbers
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from . import _diagnostics, _engine
from ._diagnostics import Diagnostic, Error, call
from ._display import Displayed, Listing
from ._evidence import Evidence, Text, plain, texts
from ._runner import Runner

Dialect: TypeAlias = Literal["rockit", "tuffy", "alchemy", "pracmln", "lomrf"]
Names: TypeAlias = str | Iterable[str]
Path: TypeAlias = str | os.PathLike[str]
Self = TypeVar("Self", bound="Loadable")

# A template, or several databases, can be learned from. These errors wait for the other tasks.
_ONLY_FOR_LEARNING = ("missing-weight", "several-databases")
_FILE_ENDINGS = (".mln", ".db", ".csv", ".tsv", ".gz", ".uai", ".evid", ".wcnf", ".pracmln")


class Loadable(Displayed):
    """All of `Model` but its tasks."""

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
        query_evidence: bool = False,
        limits: Mapping[str, int] | None = None,
    ) -> None:
        main = plain("<model>", model)
        _refuse_path(model)
        parts = _evidence_texts([evidence, *more_evidence])
        recipe: dict[str, Any] = {"models": [main], "evidence": parts, "includes": []}
        recipe |= {"limits": _limits(limits), "query_evidence": query_evidence}
        self._start(recipe, query, dialect, whole_formulas, closed_world, open_world)

    @classmethod
    def from_files(
        cls: type[Self],
        model: Path,
        *evidence: Path,
        tables: Mapping[str, Path] | None = None,
        header: bool = True,
        delimiter: str | None = None,
        columns: Mapping[str, Iterable[str]] | None = None,
        database: int | None = None,
        for_learning: bool = False,
        query: Names = (),
        dialect: Dialect | None = None,
        whole_formulas: bool = False,
        closed_world: Names = (),
        open_world: Names = (),
        query_evidence: bool = False,
        limits: Mapping[str, int] | None = None,
    ) -> Self:
        """Reads every file now, included ones too, so the model works where they are not.

        `tables` names a CSV file per predicate, whose first row is a `header` or data. By default
        the `delimiter` is detected, and all `columns` of a predicate's table are read in order.
        `database` picks one of those that `---` separates, from 1. A `.pracmln` project brings its
        settings for inference, or those `for_learning`. `model` may also be a `.wcnf` file, or a
        `.uai` file with its `.evid` as evidence.
        """
        if strays := set(columns or {}) - set(tables or {}):
            raise ValueError(f"there are columns for {min(strays)}, but no table")
        paths = {
            "model": os.fspath(model),
            "evidence": [os.fspath(path) for path in evidence],
            "tables": [(name, os.fspath(path)) for name, path in (tables or {}).items()],
            "header": header,
            "delimiter": delimiter,
            "columns": {name: _names(names) for name, names in (columns or {}).items()},
            "database": database,
            "for_learning": for_learning,
            "limits": _limits(limits),
        }
        recipe = json.loads(call(_engine.read_files, to_json(paths), Runner()))
        self = cls.__new__(cls)
        recipe["query_evidence"] = query_evidence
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
        self.__setstate__({"recipe": recipe, "weights": {}, "warnings": []})
        self._load_now(known=[])

    def _load_now(self, known: list[Diagnostic]) -> None:
        """Raises the model's errors, and issues those of its warnings that are not `known`."""
        try:
            self.warnings = _diagnostics.read(json.loads(self._loaded().warnings()))
        except Error as error:
            _raise_unless_for_learning(error)
        _diagnostics.warn(warning for warning in self.warnings if warning not in known)

    def __getstate__(self) -> dict[str, Any]:
        return {"recipe": self._recipe, "weights": self._weights, "warnings": self.warnings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._recipe: dict[str, Any] = {"query_evidence": False} | state["recipe"]
        self._weights: dict[int, float] = state.get("weights", {})
        self.warnings = state["warnings"]
        self._cache: _engine.Loaded | None = None

    def _loaded(self) -> _engine.Loaded:
        if self._cache is None:
            loaded = call(_engine.Loaded, to_json(self._recipe), Runner())
            if self._weights:
                loaded = call(loaded.with_weights, list(self._weights.items()), Runner())
            self._cache = loaded
        return self._cache

    @property
    def dialect(self) -> Dialect:
        """The dialect that the texts are read in."""
        dialect: Dialect = json.loads(self._loaded().dialect())
        return dialect

    @property
    def formulas(self) -> list[dict[str, Any]]:
        """The formulas that have a weight, each with its `text`, `weight` and `location`."""
        formulas: list[dict[str, Any]] = json.loads(self._loaded().formulas())
        return formulas

    def with_weights(self: Self, weights: Mapping[int, float] | Iterable[float]) -> Self:
        """The same model with other weights: one for each of `formulas`, or some by their index.

        Nothing is parsed again, and the evidence keeps its indexes.
        """
        if not isinstance(weights, Mapping):
            weights = dict(enumerate(weights))
            if len(weights) != (wanted := len(self.formulas)):
                raise ValueError(f"there are {wanted} formulas, but {len(weights)} weights")
        changes = {operator.index(index): float(weight) for index, weight in weights.items()}
        if any(index < 0 for index in changes):
            raise ValueError("formulas are counted from 0")
        loaded = call(self._loaded().with_weights, list(changes.items()), Runner())
        return self._revised(self._recipe, self._weights | changes, loaded)

    def with_evidence(self: Self, *evidence: Evidence) -> Self:
        """The same formulas, not parsed again, with this evidence in place of the model's."""
        recipe = self._recipe | {"evidence": _evidence_texts(evidence), "database": None}
        try:
            loaded = self._loaded()
        except Error:
            return self._revised(recipe, self._weights, None)
        try:
            revised = call(loaded.with_evidence, to_json(recipe), Runner())
        except Error as error:
            _raise_unless_for_learning(error)
            revised = None
        return self._revised(recipe, self._weights, revised)

    def _revised(
        self: Self, recipe: dict[str, Any], weights: dict[int, float], loaded: _engine.Loaded | None
    ) -> Self:
        other = type(self).__new__(type(self))
        other.__setstate__({"recipe": recipe, "weights": weights, "warnings": []})
        other._cache = loaded
        other._load_now(known=self.warnings)
        return other

    def _written(self, parts: list[Text], *, with_evidence: bool) -> str:
        """Evidence as one text."""
        if with_evidence:
            parts = parts + self._recipe["evidence"]
        elif not any(part["table"] for part in parts):
            return "\n".join(part["text"] for part in parts)
        database = self._recipe.get("database") if with_evidence else None
        recipe = self._recipe | {"evidence": parts, "database": database}
        reply = json.loads(call(_engine.write_out, to_json(recipe)))
        _diagnostics.warn(_diagnostics.read(reply["warnings"]))
        return str(reply["result"])

    def _listing(self) -> Listing:
        heading = f"Model {self._recipe['models'][0]['name']}"
        try:
            predicates = json.loads(self._loaded().predicates())
        except Error:
            return Listing(f"{heading}, to learn weights with", [], [], 0)
        rows = [
            [f"{p['name']}({', '.join(p['types'])})", "false" if p["closed"] else "unknown"]
            for p in predicates
        ]
        heading += f", in the dialect {self.dialect}"
        return Listing(heading, ["predicate", "unlisted atoms"], rows, len(rows))


def _evidence_texts(evidence: Iterable[Evidence | None]) -> list[Text]:
    parts = []
    for number, part in enumerate(evidence, 1):
        _refuse_path(part)
        if part is not None:
            parts += texts("<evidence>" if number == 1 else f"<evidence {number}>", part)
    return parts


def _refuse_path(text: object) -> None:
    if not isinstance(text, str) or "(" in text or "\n" in text:
        return
    if os.path.isfile(text) or text.lower().endswith(_FILE_ENDINGS):
        raise TypeError(f"{text!r} is a path, and this takes text: use Model.from_files")


def _raise_unless_for_learning(error: Error) -> None:
    codes = [found.code for found in error.diagnostics if found.severity == "error"]
    if not all(code in _ONLY_FOR_LEARNING for code in codes):
        raise error


def _names(names: Names) -> list[str]:
    return [name.strip() for name in (names.split(",") if isinstance(names, str) else names)]


def _limits(limits: Mapping[str, int] | None) -> dict[str, int]:
    known = json.loads(_engine.defaults())
    for name in limits or {}:
        if name not in known:
            raise ValueError(f"there is no limit {name!r}; there are {', '.join(known)}")
    return dict(limits or {})


def to_json(settings: Mapping[str, object]) -> str:
    def number(value: object) -> int | float:
        """NumPy's numbers are not Python's."""
        if not isinstance(value, numbers.Real):
            raise TypeError(f"expected a number, not {type(value).__name__}")
        return int(value) if isinstance(value, numbers.Integral) else float(value)

    options = settings.get("options")
    for name, value in [*settings.items(), *(options.items() if isinstance(options, dict) else ())]:
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(f"{name} must be finite")
    return json.dumps(settings, default=number)
