"""A ground model as a function of NumPy arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _engine
from ._atoms import AtomDict
from ._diagnostics import call
from ._runner import running

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Sums:
    """Exact sums, with the batch's shape before their own."""

    log_z: NDArray[numpy.float64]
    marginals: NDArray[numpy.float64]
    """One per atom. They are also the gradient of `log_z` in the scores."""
    gradient: NDArray[numpy.float64]
    """That of `log_z` in the weights: the expected count of each soft formula."""


class Layer:
    """A model that is grounded once, and then solved or summed under a batch of arrays.

    `scores` has a last axis over `atoms`. An atom's score is added to the weight of each world in
    which it is true. `weights` has a last axis over the model's `formulas`, and replaces theirs.
    The axes before those are the batch, and broadcast. `Model.layer` makes one.
    """

    atoms: list[str]
    """The query atoms that the evidence leaves open."""

    def __init__(self, engine: _engine.Layer, written: Sequence[float], dialect: str) -> None:
        self._engine, self._written = engine, written
        self.atoms = engine.atoms()
        self._places = AtomDict(((atom, at) for at, atom in enumerate(self.atoms)), dialect)

    def index(self, atom: str | tuple[object, ...]) -> int:
        """The place of an atom, in any spelling or as a tuple such as `("Digit", "A", 3)`."""
        key: Any = atom
        return int(self._places[key])

    def solve(
        self,
        scores: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        *,
        threads: int | None = None,
    ) -> NDArray[numpy.bool_]:
        """The value of each atom in a world that is proven to be most probable."""
        shape, arguments = self._batch(scores, weights)
        with running(threads, False) as runner:
            worlds = call(self._engine.best, *arguments, runner)
        return _array(worlds, "bool", (*shape, len(self.atoms)))

    def sums(
        self,
        scores: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        *,
        threads: int | None = None,
    ) -> Sums:
        """ln Z and its gradients. A model that is too dense for exact sums raises `Error`."""
        shape, arguments = self._batch(scores, weights)
        with running(threads, False) as runner:
            log_z, marginals, gradient = call(self._engine.sums, *arguments, runner)
        return Sums(
            _array(log_z, "float64", shape),
            _array(marginals, "float64", (*shape, len(self.atoms))),
            _array(gradient, "float64", (*shape, len(self._written))),
        )

    def _batch(
        self, scores: ArrayLike | None, weights: ArrayLike | None
    ) -> tuple[tuple[int, ...], tuple[int, bytes, bytes]]:
        """The batch's shape, and its rows, scores and weights as the engine takes them."""
        import numpy

        given = {
            "scores": (scores, [0.0] * len(self.atoms), "atom"),
            "weights": (weights, self._written, "soft formula"),
        }
        arrays = []
        for name, (values, default, each) in given.items():
            array = numpy.asarray(default if values is None else values, dtype="float64")
            if array.shape[-1:] != (len(default),):
                raise ValueError(
                    f"{name} has the shape {array.shape}, but its last axis must have "
                    f"{len(default)} entries, one per {each}"
                )
            arrays.append(array)
        shape = numpy.broadcast_shapes(*(array.shape[:-1] for array in arrays))
        whole = [numpy.broadcast_to(array, shape + array.shape[-1:]) for array in arrays]
        return shape, (math.prod(shape), whole[0].tobytes(), whole[1].tobytes())


def _array(data: bytes, dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
    import numpy

    return numpy.frombuffer(data, dtype=dtype).reshape(shape).copy()
