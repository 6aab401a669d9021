"""Other weights and other evidence, and the tasks that ask about a model or a world."""

import math
import pickle

import melon
import pytest
from conftest import EVIDENCE, SMOKERS

# Costs: 2 with neither, 4 with rain alone, 3 with a wet street alone, and 1 with both.
WEATHER = "Rain\nWet\n2 Rain\n4 Rain => Wet\n-1 Wet\n"


def test_other_weights_give_what_writing_them_gives(smokers):
    assert [formula["weight"] for formula in smokers.formulas] == [1.5, 1.1, 0.25, 0.25]
    written = melon.Model(SMOKERS.replace("1.1 ", "-3 "), EVIDENCE).marginals().probabilities
    for revised in (smokers.with_weights({1: -3}), smokers.with_weights([1.5, -3, 0.25, 0.25])):
        assert revised.marginals().probabilities == written
        assert pickle.loads(pickle.dumps(revised)).marginals().probabilities == written
    assert smokers.marginals().probabilities != written


@pytest.mark.parametrize("weights", [[1.0], {9: 1}, {-1: 1}, {0: math.nan}, {0: math.inf}])
def test_wrong_weights_are_refused(smokers, weights):
    with pytest.raises(ValueError, match=r"weight|formula"):
        smokers.with_weights(weights)


def test_other_weights_are_never_dropped_in_silence(smokers):
    revised = smokers.with_weights({0: -1})
    for task in (revised.link, revised.learn):
        with pytest.raises(ValueError, match="weights"):
            task()


def test_other_evidence_replaces_the_models_and_keeps_its_weights(smokers):
    revised = smokers.with_weights({0: 3}).with_evidence({"Friends": [("A", "B")]}, "Smokes(A)")
    written = melon.Model(SMOKERS.replace("1.5 ", "3 "), "Friends(A, B)\nSmokes(A)")
    for model in (revised, pickle.loads(pickle.dumps(revised))):
        assert model.marginals().probabilities == written.marginals().probabilities
    with pytest.raises(melon.Error) as caught:
        smokers.with_evidence("Smoks(A)")
    assert caught.value.diagnostics[0].code == "unknown-predicate"


def test_a_template_takes_other_evidence_to_learn_from():
    template = melon.Model("Heads(toss)\nHeads(t)", "Heads(T1)\n!Heads(T2)")
    learned = template.with_evidence("Heads(T1)\nHeads(T2)\n!Heads(T3)").learn()
    assert learned.weights[0]["count"] == 2


def test_what_if_gives_the_price_and_the_other_changes():
    alternative = melon.Model(WEATHER).what_if("Wet")
    assert (alternative.base_cost, alternative.cost, alternative.extra_cost) == (1, 2, 1)
    assert alternative.to_frame().to_dict("records") == [{"text": "Rain", "value": False}]
    assert "from 1 to 2" in repr(alternative)
    assert melon.Model(WEATHER).what_if("Rain", True, world="").extra_cost == -1


def test_a_truth_scores_a_world_and_probabilities(smokers):
    truth = [("Cancer", "Bob", True), ("Smokes", "Chris", False)]
    assert smokers.solve(truth=truth).truth["f1"] == 1
    answer = smokers.marginals(truth=truth)
    chances = answer.probabilities
    likelihood = chances['Cancer("Bob")'] * (1 - chances['Smokes("Chris")'])
    assert answer.truth["cll"] == pytest.approx(math.log(likelihood) / 2)


def test_check_and_export_show_the_ground_problem():
    model = melon.Model(WEATHER)
    assert model.check().to_frame()["open"].tolist() == [1, 1, 1]
    exported = model.export("wcnf-classic")
    assert "p wcnf 2 3" in exported.problem
    assert exported.to_frame()["atom"].tolist() == ["Rain", "Wet"]
    assert "Rain" in repr(exported)
