"""A ground model under arrays, against enumeration and against one call per row."""

import itertools
import subprocess
import sys
from pathlib import Path

import melon
import numpy as np
import pytest

MODEL = """
thing = {A, B, C}
P(thing)
Q(thing)
Free(thing)
*Size(thing, float_)
1.5 P(x) => Q(x)
0 P(x) ^ P(y)
-0.5 * s: Size(x, s) => Q(x)
P(A) v P(B).
Q(A) <=> !Q(C).
!Q(B).
"""
SIZES = {"A": 2.0, "C": -0.25}


def model():
    return melon.Model(MODEL, {"Size": list(SIZES.items())})


def enumerate_worlds(layer):
    """Each valid world, and its true groundings of each formula."""
    worlds, counts = [], []
    for world in itertools.product([False, True], repeat=len(layer.atoms)):
        p, q = ({x: world[layer.index((name, x))] for x in "ABC"} for name in "PQ")
        if (p["A"] or p["B"]) and q["A"] != q["C"] and not q["B"]:
            worlds.append(world)
            implied = sum(not p[x] or q[x] for x in "ABC")
            counts.append([implied, sum(p.values()) ** 2, sum(s * q[x] for x, s in SIZES.items())])
    return np.array(worlds), np.array(counts)


def test_a_batch_agrees_with_enumeration():
    layer, random = model().layer(), np.random.default_rng(1)
    worlds, counts = enumerate_worlds(layer)
    scores, weights = random.normal(size=(40, 9)) * 3, random.normal(size=(40, 3))
    totals = scores @ worlds.T + weights @ counts.T
    chances = np.exp(totals) / np.exp(totals).sum(axis=1, keepdims=True)
    sums = layer.sums(scores, weights)
    # A conjunction counts as minus its negation, which shifts ln Z by a multiple of its weight.
    shift = np.array([0, -9, 0])
    assert np.allclose(sums.marginals, chances @ worlds)
    assert np.allclose(sums.gradient, chances @ counts + shift)
    assert np.allclose(sums.log_z, np.log(np.exp(totals).sum(axis=1)) + weights @ shift)
    assert (layer.solve(scores, weights) == worlds[totals.argmax(axis=1)]).all()


def test_it_agrees_with_the_model_and_with_finite_differences():
    layer, weights = model().layer(), np.array([0.7, -0.3, 1.1])
    marginals = model().with_weights(list(weights)).marginals()
    sums = layer.sums(weights=weights)
    assert sums.log_z == pytest.approx(marginals.log_z)
    assert sums.marginals == pytest.approx([marginals.probabilities[atom] for atom in layer.atoms])
    steps = 1e-5 * np.eye(3)
    slopes = layer.sums(weights=weights + steps).log_z - layer.sums(weights=weights - steps).log_z
    assert slopes / 2e-5 == pytest.approx(sums.gradient, abs=1e-5)


def test_batches_broadcast_and_wrong_arrays_are_refused():
    layer = model().layer()
    assert layer.sums(np.zeros((4, 1, 9)), np.zeros((5, 3))).marginals.shape == (4, 5, 9)
    assert layer.solve(np.zeros((0, 9))).shape == (0, 9)
    assert layer.sums().log_z.shape == ()
    with pytest.raises(ValueError, match="9 entries, one per atom"):
        layer.sums(np.zeros((9, 2)))
    with pytest.raises(melon.Error, match="NaN"):
        layer.solve(np.full(9, np.nan))
    with pytest.raises(melon.Error, match="no world satisfies"):
        melon.Model("P(t)\nP(A).\n!P(A).").layer()


def test_a_classifier_is_trained_through_a_hard_constraint():
    pytest.importorskip("jax", reason="the example needs JAX")
    example = Path(__file__).parents[2] / "examples/layer/digit_sums.py"
    code = f"import runpy; runpy.run_path({str(example)!r}, run_name='__main__')"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert float(ran.stdout.split()[-1]) > 0.95


def test_rules_are_found_and_clusters_listed():
    facts = {"Red": [(f"T{n}",) for n in range(30)], "Ripe": [(f"T{n}",) for n in range(30)]}
    facts["Big"] = [(f"T{n}",) for n in range(0, 60, 2)] + [("T59",)]
    learned = melon.Model("Red(t)\nBig(t)\nRipe(t)", query="Ripe").learn(facts, find_rules=True)
    [rule] = [weight for weight in learned.weights if "support" in weight]
    assert "Red" in rule["formula"] and rule["precision"] == 1 and rule["standard_error"] > 0
    solution = melon.Model("t = {A, B, C}\nS(t, t)\n-1 S(x, y)\n2 S(A, C)").solve(clusters="S")
    assert {it["item"]: it["cluster"] for it in solution.clusters} == {"A": 1, "B": 2, "C": 1}
