"""Trains a digit classifier that is never told a digit: only the sum of each pair.

A hard formula ties the two digits to their total. The loss is minus the log-probability of the true
total, which is a difference of two values of ln Z. It needs NumPy and JAX.
"""

from __future__ import annotations

import jax
import jax.numpy as jnp
import melon
import numpy as np

DIGITS, FEATURES, PAIRS = 5, 16, 256
MODEL = f"""
slot = {{Left, Right}}
digit = {{0, ..., {DIGITS - 1}}}
total = {{0, ..., {2 * DIGITS - 2}}}
Digit(slot, digit!)
Total(total!)
Digit(Left, a) ^ Digit(Right, b) => Total(a + b).
"""
layer = melon.Model(MODEL).layer()
DIGIT_ATOMS = np.array(
    [layer.index(("Digit", slot, digit)) for slot in ("Left", "Right") for digit in range(DIGITS)]
)
TOTAL_ATOMS = np.array([layer.index(("Total", total)) for total in range(2 * DIGITS - 1)])


@jax.custom_vjp
def log_z(scores: jax.Array) -> jax.Array:
    return jnp.asarray(layer.sums(scores).log_z)


def forward(scores: jax.Array) -> tuple[jax.Array, jax.Array]:
    sums = layer.sums(scores)
    return jnp.asarray(sums.log_z), jnp.asarray(sums.marginals)


def backward(marginals: jax.Array, upstream: jax.Array) -> tuple[jax.Array]:
    return (upstream[..., None] * marginals,)


log_z.defvjp(forward, backward)


def loss(weights: jax.Array, images: jax.Array, totals: jax.Array) -> jax.Array:
    logits = (images @ weights).reshape(len(images), 2 * DIGITS)
    free = jnp.zeros((len(images), len(layer.atoms))).at[:, DIGIT_ATOMS].set(logits)
    # A very low score rules out every other total.
    is_wrong = 1 - jax.nn.one_hot(totals, len(TOTAL_ATOMS))
    held = free.at[:, TOTAL_ATOMS].set(-50 * is_wrong)
    return jnp.mean(log_z(free) - log_z(held))


def main() -> None:
    random = np.random.default_rng(0)
    shapes = random.normal(size=(DIGITS, FEATURES))

    def draw(*shape: int) -> tuple[jax.Array, jax.Array]:
        """Noisy images, and their digits."""
        digits = random.integers(DIGITS, size=shape)
        images = shapes[digits] + 0.7 * random.normal(size=(*shape, FEATURES))
        return jnp.asarray(images), jnp.asarray(digits)

    images, digits = draw(PAIRS, 2)
    weights = jnp.zeros((FEATURES, DIGITS))
    for _ in range(60):
        weights -= 0.3 * jax.grad(loss)(weights, images, digits.sum(axis=1))

    images, digits = draw(1000)
    print(f"accuracy on single digits: {jnp.mean((images @ weights).argmax(axis=1) == digits):.3f}")


if __name__ == "__main__":
    main()
