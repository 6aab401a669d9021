"""From Python's data to what the engine reads: texts, and rows of values as lines of JSON."""

from __future__ import annotations

import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

Evidence: TypeAlias = str | Mapping[str, Iterable[Any]] | Iterable[Sequence[Any] | str]
"""One of these:

- text, as in a `.db` file, or a list of its lines;
- tuples that start with a predicate: `[("Friends", "Anna", "Bob"), ("Smokes", "Bob", False)]`;
- each predicate's rows, as tuples, or a frame or series of pandas or Polars:
  `{"Friends": frame, "Smokes": ["Anna"]}`.

A row holds the arguments in order, and perhaps then a truth value or a probability.
"""

_Row: TypeAlias = tuple[Any, ...]
_encode = json.JSONEncoder(ensure_ascii=False).encode


class _Text(TypedDict):
    name: str
    text: str
    # The predicate, and whether there is a header.
    table: tuple[str, bool] | None


class Text(_Text, total=False):
    # If the table holds values and not CSV: how many of each row are an index.
    index_columns: int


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
        tables = (_table(predicate, *_rows(rows)) for predicate, rows in evidence.items())
        return [table for table in tables if table["text"]]
    if hasattr(evidence, "columns"):
        raise TypeError('name the predicate of a data frame, as in {"Friends": frame}')
    items = list(evidence)
    lines = [item for item in items if isinstance(item, str)]
    by_predicate: dict[str, list[_Row]] = {}
    for atom in (tuple(item) for item in items if not isinstance(item, str)):
        if len(atom) < 2 or not isinstance(atom[0], str):
            raise TypeError('a tuple is a predicate and its arguments, as in ("Smokes", "Anna")')
        by_predicate.setdefault(atom[0], []).append(atom[1:])
    parts = [plain(name, "\n".join(lines))] if lines else []
    return parts + [_table(predicate, rows, 0) for predicate, rows in by_predicate.items()]


def _rows(rows: Any) -> tuple[Iterable[_Row], int]:
    """The rows, and how many values at the start of each are an index."""
    if isinstance(rows, str | bytes | os.PathLike | Mapping):
        raise TypeError(f"a predicate's rows are a list or a data frame, not {type(rows).__name__}")
    if hasattr(rows, "collect_schema"):  # A frame of Polars, which would iterate over its columns.
        return rows.lazy().collect().iter_rows(), 0
    is_frame = hasattr(rows, "itertuples")
    values = rows.itertuples(index=False, name=None) if is_frame else map(_as_row, rows)
    if hasattr(rows, "iloc") and _has_meaningful_index(rows, is_frame=is_frame):
        keyed = zip(rows.index, values, strict=True)
        return (_as_row(key) + row for key, row in keyed), rows.index.nlevels
    return values, 0


def _as_row(row: Any) -> _Row:
    return tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else (row,)


def _has_meaningful_index(data: Any, *, is_frame: bool) -> bool:
    """Whether the index of pandas' data may hold arguments, and does not merely number the rows."""
    is_named = any(name is not None for name in data.index.names)
    is_boolean = not is_frame and data.dtype.kind == "b"
    return is_named or is_boolean or data.index.dtype.kind not in "iu"


def _table(predicate: str, rows: Iterable[_Row], index_columns: int) -> Text:
    lines = []
    for row in rows:
        values = [_plain_value(value) for value in row]
        if not values or None in values[index_columns:]:
            raise ValueError(f"the row {row!r} of {predicate} lacks a value")
        lines.append(_encode(values))
    table = (predicate, False)
    text = "\n".join(lines)
    return {"name": f"<{predicate}>", "text": text, "table": table, "index_columns": index_columns}


def _plain_value(value: Any) -> str | int | float | None:
    """A string, a number or a truth value; or `None` if it is missing."""
    if isinstance(value, str):
        return value if value.strip() else None
    if isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "b":
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 2**63 else str(value)
    try:
        if value is None or value != value:
            return None
    except TypeError:  # pandas.NA has no truth value.
        return None
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        # Through its text, so that a 32-bit 0.1 does not become 0.10000000149.
        return float(str(value)) if math.isfinite(value) else str(value)
    return str(value)
