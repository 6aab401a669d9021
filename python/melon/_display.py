"""Results as text for a terminal, and as HTML for a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

MAX_ROWS = 20


@dataclass(frozen=True)
class Listing:
    """A heading over the first rows of a table."""

    heading: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: int

    def text(self) -> str:
        table = [self.columns, *self._cells()] if self.total else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join(map(_printable, [self.heading, *lines, *self._rest()]))

    def html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            inner = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{''.join(inner)}</tr>"

        body = "".join(row("td", cells) for cells in self._cells())
        table = f"<table><thead>{row('th', self.columns)}</thead><tbody>{body}</tbody></table>"
        rest = "".join(f"<p>{line}</p>" for line in self._rest())
        # The classes keep a notebook from typesetting what stands between two `$` in constants.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(self.heading)}</strong>'
            f"</p>{table if self.total else ''}{rest}</div>"
        )

    def _cells(self) -> list[list[str]]:
        return [[shown(value) for value in row] for row in self.rows[:MAX_ROWS]]

    def _rest(self) -> list[str]:
        return [f"and {self.total - MAX_ROWS:,} more"] if self.total > MAX_ROWS else []


class Displayed:
    def _listing(self) -> Listing:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.12g}"
    return "" if value is None else str(value)


def _printable(line: str) -> str:
    """A constant must not be able to command a terminal."""
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in line)
