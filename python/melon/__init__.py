"""Markov logic networks: the most probable world, probabilities, and weights from data.

>>> import melon
>>> text = "*Smokes(person)\\nCancer(person)\\n1.5 Smokes(x) => Cancer(x)"
>>> melon.Model(text, "Smokes(Anna)").solve().status
'optimal'
"""

from . import _engine
from ._diagnostics import Diagnostic, Error, Location, ModelWarning
from ._evidence import Evidence
from ._inspection import Check, Explanation, Export, Score
from ._layer import Layer, Sums
from ._model import Model
from ._results import Alternative, Learned, Marginals, Solution
from ._runner import Progress

__version__: str = _engine.VERSION
SOLVERS: tuple[str, ...] = ("highs", "microlp") if _engine.HAS_HIGHS else ("microlp",)
"""The ILP solvers in this build. The first is the default."""

__all__ = [
    "SOLVERS",
    "Alternative",
    "Check",
    "Diagnostic",
    "Error",
    "Evidence",
    "Explanation",
    "Export",
    "Layer",
    "Learned",
    "Location",
    "Marginals",
    "Model",
    "ModelWarning",
    "Progress",
    "Score",
    "Solution",
    "Sums",
]

# Tracebacks and pickles then name each class as users do, wherever it is defined.
for _name in set(__all__) - {"SOLVERS", "Evidence"}:
    globals()[_name].__module__ = __name__
