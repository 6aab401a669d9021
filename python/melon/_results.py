"""What a model answers. Each field is the one of that name in the command line's JSON."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _engine
from ._atoms import AtomDict, AtomList
from ._diagnostics import Diagnostic, call
from ._display import MAX_ROWS, Displayed, Listing, shown

if TYPE_CHECKING:
    import pandas


class _Result(Displayed):
    """Plain data, so it pickles."""

    def __init__(self, json: dict[str, Any], warnings: Sequence[Diagnostic] = ()) -> None:
        self._json = json
        self.__dict__.update(json)
        self.warnings = list(warnings)

    def to_dict(self) -> dict[str, Any]:
        """All of the result, as in the JSON."""
        return copy.deepcopy(self._json)


class Solution(_Result):
    """A most probable world. Only the status `optimal` says that this is proven."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: float | None
    open_cost: float | None
    certain: dict[str, float] | None = None
    """With certain weights, how many are `violated`, and the `other_cost`."""
    fixed_cost: float
    weight: float | None
    lower_bound: float
    gap: float | None
    atoms: list[str]
    """The query atoms that are true. `in` takes any spelling of an atom, or a tuple."""
    probability: float | None = None
    """With `sum_others`, that of the query atoms' values, if it is known. There is then no cost."""
    worlds: list[dict[str, Any]] | None = None
    """With `best`, the cheapest worlds."""
    conflict: list[dict[str, Any]]
    """Hard groundings and evidence that cannot all hold."""
    hard_violated: int
    broken: list[dict[str, Any]]
    seconds: float
    dialect: str
    values: list[dict[str, Any]] | None = None
    """With `all_atoms`, every query atom with its `text` and `value`."""
    clusters: list[dict[str, Any]] | None = None
    """With `clusters`, each `item` with the number of its `cluster`."""
    score: dict[str, Any] | None = None
    """With `violations`, the fields of a `Score`."""
    truth: dict[str, Any] | None = None
    """With `truth`, the `precision`, `recall` and `f1`."""

    def __init__(self, json: dict[str, Any], warnings: Sequence[Diagnostic] = ()) -> None:
        self._world: list[str] | None = json.pop("whole_world", None)
        super().__init__(json, warnings)
        self.atoms = AtomList(self.atoms, json.get("dialect"))

    def to_frame(self, predicate: str | None = None) -> pandas.DataFrame:
        """A row per true atom. With a `predicate`, only its arguments, which are evidence again."""
        return _atom_frame(self.dialect, self.atoms, predicate, {})

    def _listing(self) -> Listing:
        rows = [[atom] for atom in self.atoms[:MAX_ROWS]]
        if self.cost is None and self.status in ("optimal", "feasible"):
            chance = "unknown" if self.probability is None else shown(self.probability)
            heading = f"{self.status}: probability {chance}"
            return Listing(heading, ["true atom"], rows, len(self.atoms))
        if self.cost is None:
            causes = [[cause["text"]] for cause in self.conflict]
            return Listing(f"{self.status}: no valid world", ["in conflict"], causes, len(causes))
        heading = f"{self.status}: cost {shown(self.cost)}"
        if self.status == "feasible":
            heading += f", not proven optimal (lower bound {shown(self.lower_bound)})"
        return Listing(heading, ["true atom"], rows, len(self.atoms))


class Alternative(_Result):
    """The best world in which an atom has a given value. It has a `Solution`'s figures too."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    assumed: dict[str, Any]
    """The atom's `text`, and the `value` that it was held at."""
    cost: float | None
    base_cost: float
    """That of the world that it is compared with."""
    extra_cost: float | None
    changes: dict[str, Any]
    """The other atoms that change: the first `items`, with their new `value`, and the `total`."""
    atoms: list[str]
    conflict: list[dict[str, Any]]

    _COLUMNS = ("text", "value")

    def to_frame(self) -> pandas.DataFrame:
        """A row per other atom that changes."""
        return _frame(self.changes["items"], self._COLUMNS)

    def _listing(self) -> Listing:
        value = str(self.assumed["value"]).lower()
        heading = f"{self.status}: with {self.assumed['text']} {value}, "
        if self.cost is None:
            return Listing(heading + "no valid world", [], [], 0)
        heading += f"the cost goes from {shown(self.base_cost)} to {shown(self.cost)}"
        rows = [[change["text"], change["value"]] for change in self.changes["items"]]
        return Listing(heading, ["other atom", "becomes"], rows, len(rows))


class Marginals(_Result):
    """The probability of each query atom."""

    status: Literal["exact", "estimated", "unconverged", "approximate", "infeasible", "unknown"]
    marginals: list[dict[str, Any]]
    """Each has an `atom`, its `probability`, and the standard `error` of that."""
    questions: Sequence[dict[str, Any]] = ()
    """With `ask`, each `formula` with its `probability` and `error`."""
    counts: Sequence[dict[str, Any]] = ()
    """With `count`, each `pattern` with the `probabilities` of 0, 1, 2 and more true atoms."""
    worlds: Sequence[dict[str, Any]] = ()
    """With `samples`, the true query `atoms` of each."""
    log_z: float | None
    log_z_estimate: float | None = None
    samples: int
    conflict: list[dict[str, Any]]
    seconds: float
    dialect: str
    truth: dict[str, Any] | None = None
    """With `truth`, the `cll` and `auc_pr`."""

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """By atom, in any spelling or as a tuple such as `("Cancer", "Bob")`."""
        pairs = ((entry["atom"], entry["probability"]) for entry in self.marginals)
        return AtomDict(pairs, self.dialect)

    def to_frame(self, predicate: str | None = None) -> pandas.DataFrame:
        """A row per atom, of one `predicate` or of all, with its probability and error."""
        atoms = [entry["atom"] for entry in self.marginals]
        more = {key: [entry[key] for entry in self.marginals] for key in ("probability", "error")}
        return _atom_frame(self.dialect, atoms, predicate, more)

    def _listing(self) -> Listing:
        columns = ["probability"] + ["error"] * (self.status in ("estimated", "unconverged"))
        if not self.questions and not self.counts:
            return _listing(self.status, ["atom", *columns], self.marginals)
        entries = [entry | {"question": entry["formula"]} for entry in self.questions]
        entries += [
            count | {"question": f"count({count['pattern']}) = {number}", "probability": chance}
            for count in self.counts
            for number, chance in enumerate(count["probabilities"])
            if chance > 0
        ]
        entries += [entry | {"question": entry["atom"]} for entry in self.marginals]
        return _listing(self.status, ["question", *columns], entries)


class Learned(_Result):
    """Weights that fit the data."""

    status: Literal["converged", "stopped"]
    method: str
    model: str
    """The text of the template with the weights filled in, for `Model`."""
    weights: list[dict[str, Any]]
    """Each has a `formula`, `weight` and `standard_error`, a `count` and an `expected_count`."""
    objective: float | None
    folds: list[dict[str, Any]]
    """With `cross_validate`, each `database` with the `cll` and `auc_pr` of its prediction."""
    seconds: float

    _COLUMNS = ("formula", "weight", "count", "expected_count")

    def to_frame(self) -> pandas.DataFrame:
        """A row per weight."""
        return _frame(self.weights, self._COLUMNS)

    def _listing(self) -> Listing:
        columns = (*self._COLUMNS, "standard_error")
        return _listing(f"{self.status}: method {self.method}", columns, self.weights)


def _listing(heading: str, columns: Sequence[str], entries: list[dict[str, Any]]) -> Listing:
    rows = [[entry[column] for column in columns] for entry in entries[:MAX_ROWS]]
    return Listing(heading, columns, rows, len(entries))


def _frame(entries: list[dict[str, Any]], columns: Sequence[str]) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError as missing:
        raise ImportError("to_frame needs pandas: pip install pandas") from missing
    return pandas.DataFrame(entries, columns=list(columns))


def _atom_frame(
    dialect: str, atoms: list[str], wanted: str | None, more: dict[str, list[float]]
) -> pandas.DataFrame:
    entries, width = [], 0
    for index, (predicate, constants) in enumerate(call(_engine.split_atoms, dialect, atoms)):
        if wanted in (None, predicate):
            entry: dict[str, Any] = {f"arg{n}": text for n, text in enumerate(constants, 1)}
            entry |= {column: values[index] for column, values in more.items()}
            entries.append({"predicate": predicate, **entry})
            width = max(width, len(constants))
    arguments = [f"arg{n}" for n in range(1, width + 1)]
    return _frame(entries, ["predicate"] * (wanted is None) + arguments + list(more))
