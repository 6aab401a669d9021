"""What a model answers without a search. The fields are those of the command line's JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from ._display import MAX_ROWS, Listing, shown
from ._results import _frame, _listing, _Result

if TYPE_CHECKING:
    import pandas


class Score(_Result):
    """What a world costs."""

    cost: float
    open_cost: float
    certain: dict[str, float] | None = None
    """With certain weights, how many are `violated`, and the `other_cost`."""
    weight: float
    hard_violated: int
    formulas: list[dict[str, Any]]

    _COLUMNS = ("formula", "groundings", "violated", "cost")

    def to_frame(self) -> pandas.DataFrame:
        """A row per formula."""
        return _frame(self.formulas, (*self._COLUMNS, "hard"))

    def _listing(self) -> Listing:
        heading = f"cost {shown(self.cost)}; violated hard groundings: {self.hard_violated}"
        return _listing(heading, self._COLUMNS, self.formulas)


class Explanation(_Result):
    """The groundings that push an atom each way, given the other atoms of a world."""

    atom: dict[str, Any]
    """Its `text`, its `value`, and whether `evidence` gives that."""
    towards_true: dict[str, Any]
    """The first `items`, each with `text` and `weight` (`None` if hard), and their `total`."""
    towards_false: dict[str, Any]
    influences: dict[str, Any] | None = None
    """With `probability`, that of the atom, and the `evidence` ranked by its `change`."""

    _COLUMNS = ("towards", "weight", "grounding")

    def to_frame(self) -> pandas.DataFrame:
        """A row per grounding. A hard one has an infinite weight."""
        return _frame(self._pushes(), self._COLUMNS)

    def _pushes(self) -> list[dict[str, Any]]:
        sides = ((True, self.towards_true), (False, self.towards_false))
        return [
            {
                "towards": value,
                "weight": float("inf") if push["weight"] is None else push["weight"],
                "grounding": push["text"],
            }
            for value, side in sides
            for push in side["items"]
        ]

    def _listing(self) -> Listing:
        if self.influences and self.influences["probability"] is not None:
            heading = f"{self.atom['text']} has probability {shown(self.influences['probability'])}"
            pieces = self.influences["evidence"]["items"]
            return _listing(heading, ("change", "without", "text"), pieces)
        heading = f"{self.atom['text']} is {str(self.atom['value']).lower()}"
        heading += " by the evidence" if self.atom["evidence"] else ""
        return _listing(heading, self._COLUMNS, self._pushes())


class Check(_Result):
    """The size of a model."""

    dialect: str
    formulas: list[dict[str, Any]]
    """Each has `clauses`, with their `groundings` and how many of those are `open`."""
    predicates: list[dict[str, Any]]
    soft_formulas: list[dict[str, Any]]

    _COLUMNS = ("clause", "groundings", "open")

    def to_frame(self) -> pandas.DataFrame:
        """A row per clause."""
        return _frame(self._clauses(), self._COLUMNS)

    def _clauses(self) -> list[dict[str, Any]]:
        return [clause for formula in self.formulas for clause in formula["clauses"]]

    def _listing(self) -> Listing:
        return _listing(f"read in the dialect {self.dialect}", self._COLUMNS, self._clauses())


class Export(_Result):
    """A ground problem for another solver, whose `cost` is `offset + objective / scale`."""

    format: Literal["lp", "mps", "wcnf"]
    problem: str
    """The text of the file."""
    atoms: list[str]
    """`atoms[i]` is the variable `x{i + 1}` in LP and MPS, and `i + 1` in WCNF."""
    offset: float
    scale: float

    _COLUMNS = ("variable", "atom")

    def to_frame(self) -> pandas.DataFrame:
        """A row per atom, with the number of its variable."""
        rows = [{"variable": n, "atom": atom} for n, atom in enumerate(self.atoms, 1)]
        return _frame(rows, self._COLUMNS)

    def _listing(self) -> Listing:
        heading = f"{self.format}: cost = {shown(self.offset)} + objective / {shown(self.scale)}"
        rows = list(enumerate(self.atoms[:MAX_ROWS], 1))
        return Listing(heading, self._COLUMNS, rows, len(self.atoms))
