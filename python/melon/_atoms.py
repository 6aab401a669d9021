"""Collections of atoms, in which an atom is found however it is spelled."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any

from . import _engine

_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def _key(parts: Iterable[object]) -> tuple[str, ...]:
    """The predicate and the constants. A whole number is the same with `.0` after it."""
    texts = map(str, parts)
    return tuple(match[1] if (match := _WHOLE_FLOAT.fullmatch(text)) else text for text in texts)


class _Spellings:
    """Finds the result's own spelling of an atom. The index is made when it is first needed."""

    _dialect: str
    _by_key: dict[Hashable, str] | None = None

    def _own(self, atoms: Iterable[str], atom: object) -> str | None:
        if isinstance(atom, str):
            try:
                [(predicate, constants)] = _engine.split_atoms(self._dialect, [atom])
            except _engine.Refused:
                return None
            atom = (predicate, *constants)
        if not isinstance(atom, tuple):
            return None
        if self._by_key is None:
            atoms = list(atoms)
            split = zip(_engine.split_atoms(self._dialect, atoms), atoms, strict=True)
            self._by_key = {}
            for (predicate, constants), text in split:
                # `1` and `1.0` may both be there, and each is then found by its own spelling.
                self._by_key.setdefault(_key((predicate, *constants)), text)
                self._by_key[(predicate, *constants)] = text
        return self._by_key.get(tuple(map(str, atom))) or self._by_key.get(_key(atom))


class AtomList(list[str], _Spellings):
    """`"Cancer(Bob)"`, `'Cancer("Bob")'` and `("Cancer", "Bob")` are all `in` it, or none is."""

    def __init__(self, atoms: Iterable[str] = (), dialect: str | None = None) -> None:
        super().__init__(atoms)
        self._dialect = dialect or "tuffy"

    def __contains__(self, atom: object) -> bool:
        return super().__contains__(atom) or super().__contains__(self._own(self, atom))


class AtomDict(dict[str, float], _Spellings):
    """`"Cancer(Bob)"`, `'Cancer("Bob")'` and `("Cancer", "Bob")` are one key."""

    def __init__(self, items: Any = (), dialect: str | None = None) -> None:
        super().__init__(items)
        self._dialect = dialect or "tuffy"

    def __missing__(self, atom: object) -> float:
        own = self._own(self, atom)
        if own is None or not super().__contains__(own):
            raise KeyError(atom)
        return self[own]

    def __contains__(self, atom: object) -> bool:
        return super().__contains__(atom) or super().__contains__(self._own(self, atom))

    def get(self, atom: Any, default: Any = None) -> Any:
        return self[atom] if atom in self else default  # noqa: SIM401
