"""How one call runs: its threads, and who hears of its progress."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

MAX_THREADS = 1024


@dataclass(frozen=True)
class Progress:
    """The state of a run. What does not apply to it is `None`."""

    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    samples: int | None = None
    error: float | None = None
    method: str | None = None
    objective: float | None = None
    rules: int | None = None

    def __str__(self) -> str:
        parts = [f"{self.seconds:.1f} s"]
        for field in fields(self)[1:]:
            if (value := getattr(self, field.name)) is not None:
                shown = f"{value:.6g}" if isinstance(value, float) else value
                parts.append(f"{field.name.replace('_', ' ')} {shown}")
        return ", ".join(parts)


@dataclass(frozen=True)
class Runner:
    threads: int = 0
    report: Callable[[str], object] | None = None


class _Line:
    """One line on standard error that is written over, in a terminal or a notebook."""

    width = 0

    def __call__(self, progress: Progress) -> None:
        self.width = max(self.width, len(str(progress)))
        print(f"\r{progress!s:{self.width}}", end="", file=sys.stderr, flush=True)

    def end(self) -> None:
        if self.width:
            print(file=sys.stderr)


@contextmanager
def running(threads: int | None, progress: bool | Callable[[Progress], object]) -> Iterator[Runner]:
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise ValueError(f"threads must be from 1 to {MAX_THREADS}")
    line = _Line()
    listener = progress if callable(progress) else line

    def report(text: str) -> None:
        state = json.loads(text)
        listener(Progress(**{field.name: state.get(field.name) for field in fields(Progress)}))

    try:
        yield Runner(threads or 0, None if not progress else report)
    finally:
        line.end()
