"""Errors and warnings about a model."""

from __future__ import annotations

import functools
import inspect
import json
import logging
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from . import _engine

T = TypeVar("T")

# The notes which say that a guessed dialect has changed what the model means.
_GUESSES = ("assumed-closed", "assumed-open", "dialect-difference")


@dataclass(frozen=True)
class Location:
    """A place in a text. Lines and columns count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Diagnostic:
    """An error, a warning or a note. `text` has all of it, with the line that it points at."""

    severity: str
    message: str
    location: Location | None
    hint: str | None
    text: str
    code: str = "unclassified"
    """Its kind, such as `unknown-predicate`. Codes are stable, and the wording is not."""
    fixes: list[dict[str, Any]] = field(default_factory=list, compare=False)
    """Changes that may settle it, as in the JSON."""

    def __str__(self) -> str:
        return self.text


class Error(ValueError):
    """Melon cannot use a model, its evidence or a setting."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class ModelWarning(UserWarning):
    """The model loads or the run ends, but perhaps not as was meant."""


def read(entries: list[dict[str, Any]]) -> list[Diagnostic]:
    return [_diagnostic(entry) for entry in entries]


def _diagnostic(entry: dict[str, Any]) -> Diagnostic:
    place = entry["location"]
    return Diagnostic(
        severity=entry["severity"],
        message=entry["message"],
        location=place and Location(place["file"], place["line"], place["column"]),
        hint=entry["hint"],
        text=entry["text"],
        code=entry["code"],
        fixes=entry.get("fixes", []),
    )


def call(function: Callable[..., T], *arguments: object) -> T:
    """Calls the engine, and raises what it refuses as an `Error`."""
    try:
        return function(*arguments)
    except _engine.Refused as refused:
        diagnostics = read(json.loads(refused.args[0]))
    raise Error(diagnostics)


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Issues the warnings at the user's own line. Of the notes, it logs those on a guess."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for diagnostic in diagnostics:
        if diagnostic.severity == "warning":
            text = diagnostic.text.removeprefix("warning: ")
            warnings.warn(text, ModelWarning, stacklevel=level)
        elif diagnostic.code in _GUESSES:
            _log_once(diagnostic.text)


@functools.lru_cache(maxsize=256)
def _log_once(text: str) -> None:
    logging.getLogger("melon").warning("%s", text)
