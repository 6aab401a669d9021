"""From Python's data to texts that the engine reads."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

Evidence: TypeAlias = str | Mapping[str, Iterable[Any]] | Iterable[Sequence[Any] | str]
"""One of these:

- text, as in a `.db` file, or a list of its lines;
- tuples that start with a predicate: `[("Friends", "Anna", "Bob"), ("Smokes", "Bob", False)]`;
- each predicate's rows, as tuples or a data frame: `{"Friends": frame, "Smokes": ["Anna"]}`.

A row holds the arguments in order, and perhaps then a truth value or a probability.
"""

# The engine takes one apostrophe off such a cell, as it is what guards a spreadsheet's formula.
_GUARDED = re.compile(r"'+[=+\-@\t\r]")


class Text(TypedDict):
    name: str
    text: str
    # The predicate, and whether there is a header.
    table: tuple[str, bool] | None


def plain(name: str, text: str) -> Text:
    if isinstance(text, os.PathLike):
        raise TypeError("this takes text; use Model.from_files for paths")
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {type(text).__name__}")
    return {"name": name, "text": text, "table": None}


def texts(name: str, evidence: Evidence) -> list[Text]:
    if isinstance(evidence, str | bytes | os.PathLike):
        return [plain(name, evidence)]
    if isinstance(evidence, Mapping):
        return _tables(
            (predicate, row) for predicate, rows in evidence.items() for row in _rows(rows)
        )
    if hasattr(evidence, "itertuples"):
        raise TypeError('name the predicate of a data frame, as in {"Friends": frame}')
    items = list(evidence)
    lines = [item for item in items if isinstance(item, str)]
    atoms = [tuple(item) for item in items if not isinstance(item, str)]
    if any(len(atom) < 2 or not isinstance(atom[0], str) for atom in atoms):
        raise TypeError('a tuple is a predicate and its arguments, as in ("Smokes", "Anna")')
    tables = _tables((atom[0], atom[1:]) for atom in atoms)
    return [plain(name, "\n".join(lines)), *tables] if lines else tables


def _rows(rows: Iterable[Any]) -> Iterable[tuple[Any, ...]]:
    if isinstance(rows, str | bytes | os.PathLike | Mapping):
        raise TypeError(f"a predicate's rows are a list or a data frame, not {type(rows).__name__}")
    if hasattr(rows, "itertuples"):
        rows = rows.itertuples(index=False, name=None)
    for row in rows:
        yield tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else (row,)


def _tables(atoms: Iterable[tuple[str, tuple[Any, ...]]]) -> list[Text]:
    """A table's rows are all as long, so those with a truth value get a table of their own."""
    groups: dict[tuple[str, int], list[list[str]]] = {}
    for predicate, row in atoms:
        if not row or any(map(_is_missing, row)):
            raise ValueError(f"the row {row!r} of {predicate} lacks a value")
        groups.setdefault((predicate, len(row)), []).append([_cell(value) for value in row])
    tables: list[Text] = []
    for (predicate, _), rows in groups.items():
        out = io.StringIO()
        csv.writer(out, delimiter="\t", quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
        tables.append(
            {"name": f"<{predicate}>", "text": out.getvalue(), "table": (predicate, False)}
        )
    return tables


def _is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA has no truth value.
        return True


def _cell(value: object) -> str:
    text = str(value)
    return f"'{text}" if _GUARDED.match(text) else text
