"""Each question, against an enumeration of the worlds."""

import base64
import itertools
import json
import math
import zlib

import melon
import pytest
from conftest import EVIDENCE, SMOKERS

PEOPLE = ["Anna", "Bob", "Chris"]
OPEN = [("Smokes", "Bob"), ("Smokes", "Chris")] + [("Cancer", name) for name in PEOPLE]


def cost(world):
    smokes = {name for predicate, name in world if predicate == "Smokes"}
    cancer = {name for predicate, name in world if predicate == "Cancer"}
    unfollowed = sum(name in smokes and "Bob" not in smokes for name in ["Anna", "Chris"])
    return 1.5 * len(smokes - cancer) + 1.1 * unfollowed + 0.25 * len(world)


WORLDS = [
    [("Smokes", "Anna"), *itertools.compress(OPEN, values)]
    for values in itertools.product([False, True], repeat=len(OPEN))
]


def text(atom):
    return f'{atom[0]}("{atom[1]}")'


@pytest.mark.parametrize("solver", melon.SOLVERS)
@pytest.mark.parametrize("method", ["full", "plain"])
def test_solve(smokers, solver, method):
    best = min(WORLDS, key=cost)
    solution = smokers.solve(solver=solver, method=method)
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(cost(best))
    assert solution.atoms == sorted(map(text, best))
    assert json.loads(json.dumps(solution.to_dict()))["atoms"] == solution.atoms


def test_the_best_worlds(smokers):
    costs = [world["cost"] for world in smokers.solve(best=5).worlds]
    assert costs == pytest.approx(sorted(map(cost, WORLDS))[:5])


def test_marginals(smokers):
    marginals = smokers.marginals()
    assert marginals.status == "exact"
    total = sum(math.exp(-cost(world)) for world in WORLDS)
    for atom in OPEN:
        expected = sum(math.exp(-cost(world)) for world in WORLDS if atom in world) / total
        assert marginals.probabilities[text(atom)] == pytest.approx(expected)


def test_questions_conditions_counts_and_samples(smokers):
    def chance(holds, given=lambda _: True):
        masses = [(math.exp(-cost(world)), holds(world)) for world in WORLDS if given(world)]
        return sum(mass for mass, held in masses if held) / sum(mass for mass, _ in masses)

    def smokes(world):
        return ("Smokes", "Bob") in world

    def ill(world):
        return sum(predicate == "Cancer" for predicate, _ in world)

    answer = smokers.marginals(ask="EXIST x Cancer(x)", count="Cancer", given="Smokes(Bob)")
    assert (answer.status, answer.marginals) == ("exact", [])
    assert answer.questions[0]["probability"] == pytest.approx(chance(ill, smokes))
    expected = [chance(lambda world, n=n: ill(world) == n, smokes) for n in range(4)]
    assert answer.counts[0]["probabilities"] == pytest.approx(expected)
    assert "count(Cancer) = 3" in repr(answer)

    worlds = smokers.marginals(samples=2000).worlds
    share = sum('Smokes("Bob")' in world["atoms"] for world in worlds) / 2000
    assert share == pytest.approx(chance(smokes), abs=0.05)
    assert smokers.marginals(method="approximate").marginals[0]["error"] is None

    likeliest = melon.Model(SMOKERS, EVIDENCE, query="Smokes(Bob)").solve(sum_others=True)
    assert likeliest.probability == pytest.approx(max(chance(smokes), 1 - chance(smokes)))
    influences = smokers.explain("Cancer(Anna)", probability=True).influences
    assert influences["evidence"]["items"][0]["text"] == 'Smokes("Anna")'


def test_score(smokers):
    for world in WORLDS:
        assert smokers.score(world).cost == pytest.approx(cost(world))
    first = smokers.score("", violations=5).formulas[0]
    assert first["violated"] == len(first["violations"]) == 1


def test_a_solution_keeps_the_atoms_outside_its_query():
    model = melon.Model(SMOKERS, EVIDENCE, query="Cancer(Anna)")
    solution = model.solve()
    assert solution.atoms == ['Cancer("Anna")']
    assert model.score(solution).cost == pytest.approx(solution.cost)
    assert model.score(solution.atoms).cost > solution.cost


def test_explain(smokers):
    why = smokers.explain("Cancer(Bob)")
    assert why.atom["value"] is True
    assert [push["weight"] for push in why.towards_true["items"]] == [1.5]
    assert [push["weight"] for push in why.towards_false["items"]] == [0.25]
    assert smokers.explain("Cancer(Bob)", "").atom["value"] is False


def test_a_conflict_is_a_result():
    model = melon.Model("P(t)\nP(x).", "!P(A)", query="P")
    solution = model.solve()
    assert (solution.status, solution.cost, len(solution.conflict)) == ("infeasible", None, 2)
    with pytest.raises(ValueError, match="no world"):
        model.score(solution)


def test_learning_finds_the_log_odds_and_its_model_loads():
    tosses = [("Heads", f"T{n}", n < 30) for n in range(40)]
    learned = melon.Model("Heads(toss)\nHeads(t)", tosses).learn(prior_sd=1000)
    assert learned.weights[0]["weight"] == pytest.approx(math.log(3), abs=1e-3)
    model = melon.Model("toss = {New}\n" + learned.model)
    assert list(model.marginals().probabilities.values()) == pytest.approx([0.75], abs=1e-3)


def test_each_argument_of_learn_is_a_database():
    template = melon.Model("Wet(day)\nCold(day)\nWet(d) => Cold(d)", query="Cold")
    first = {"Wet": ["Mon"], "Cold": ["Mon", ("Tue", False)]}
    second = "Wet(Tue)\nCold(Tue)\n!Cold(Mon)"
    learned = template.learn(first, second, cross_validate=True)
    assert {fold["database"] for fold in learned.folds} == {"<database 1>", "<database 2>"}
    # Only the two wet days can go against the formula.
    assert learned.weights[0]["count"] == 2
    with pytest.raises(melon.Error, match=r"Model\.learn"):
        template.solve()


def test_a_link_holds_tables_as_atoms():
    link = melon.Model(SMOKERS, {"Smokes": ["Anna"]}).link("https://site.test/m/", title="Mine")
    base, _, packed = link.partition("#v1.")
    content = json.loads(zlib.decompress(base64.urlsafe_b64decode(packed + "==")))
    assert base == "https://site.test/m/"
    assert (content["title"], content["model"]) == ("Mine", SMOKERS)
    assert content["evidence"].strip() == "Smokes(Anna)"
