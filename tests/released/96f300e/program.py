"""A program written against the Python package of commit 96f300e. It must go on passing, unchanged.

It uses every public name, keyword and field. `tests/python/test_released.py` runs it.
"""

import math
import pickle
import tempfile
import warnings
from pathlib import Path

import melon
import pandas

RAIN = "*cloudy(day)\nrain(day)\n1 cloudy(d) => rain(d)\n-0.5 rain(d)\n"
DAYS = "cloudy(Mon)\n!rain(Tue)"
MONDAY = 'rain("Mon")'
WET = "wet(A)\nwet(B)\nwet(C)\n!wet(D)"
SETTINGS = {
    "query": "rain",
    "dialect": "tuffy",
    "whole_formulas": True,
    "closed_world": ["cloudy"],
    "open_world": "rain",
    "limits": {
        "max_file_size": 1000,
        "max_clauses": 100,
        "max_range": 100,
        "max_computed": 100,
        "max_groundings": 100,
    },
}
RUN = {"time_limit": 600, "seed": 1, "solver": "microlp", "threads": 1, "progress": False}


def check_result(result, fields, columns):
    """What every kind of result offers."""
    as_dict = result.to_dict()
    for name in fields.split():
        assert getattr(result, name) == as_dict[name], name
    assert set(columns.split()) <= set(result.to_frame().columns), result.to_frame()
    assert isinstance(result.warnings, list)
    assert repr(result) and "<" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == as_dict


def has_keys(entry, keys):
    return set(keys.split()) <= set(entry)


def names():
    assert isinstance(melon.__version__, str) and "microlp" in melon.SOLVERS
    public = "SOLVERS Diagnostic Error Evidence Explanation Learned Location Marginals Model"
    for name in f"{public} ModelWarning Progress Score Solution".split():
        assert name in melon.__all__ and hasattr(melon, name), name


def evidence_in_every_form():
    forms: list[melon.Evidence] = [
        "cloudy(Mon)",
        ["cloudy(Mon)"],
        [("cloudy", "Mon"), ("rain", "Tue", False)],
        {"cloudy": ["Mon"], "rain": [("Tue", 0.25)]},
        {"cloudy": pandas.DataFrame({"day": ["Mon"]})},
    ]
    for evidence in forms:
        assert melon.Model(RAIN, evidence, "!rain(Wed)", **SETTINGS).solve().atoms == [MONDAY]
    model = melon.Model(model=RAIN, evidence=DAYS)
    assert (model.dialect, model.warnings) == ("tuffy", [])
    assert repr(model) and "<" in model._repr_html_()
    assert pickle.loads(pickle.dumps(model)).solve().cost == 0.5
    assert model.link(base="https://example.org/", title="Rain").startswith("https://example.org/#")


def files():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rain.mln").write_text(RAIN)
        (folder / "two.db").write_text("!rain(Wed)\n---\n!rain(Tue)\n")
        (folder / "cloudy.csv").write_text("Mon\n")
        model = melon.Model.from_files(
            folder / "rain.mln",
            str(folder / "two.db"),
            tables={"cloudy": folder / "cloudy.csv"},
            header=False,
            database=2,
            for_learning=False,
            **SETTINGS,
        )
    assert model.solve().atoms == [MONDAY]
    samples = Path(__file__).parent / "samples"
    learned = melon.Model.from_files(samples / "learned.mln", samples / "east.db")
    assert round(learned.marginals().probabilities["Ripe(E1)"], 4) == 0.8630


def solving():
    model = melon.Model(RAIN, DAYS)
    for method in ["full", "plain", "maxwalksat"]:
        assert model.solve(method=method, gap=0.0, cpi=True, cpa=False, **RUN).cost == 0.5
    solution = model.solve(best=2)
    assert isinstance(solution, melon.Solution) and solution.status == "optimal"
    fields = "status cost open_cost fixed_cost weight lower_bound gap atoms worlds tied conflict"
    check_result(solution, f"{fields} hard_violated broken seconds dialect", "predicate arg1")
    assert [world["cost"] for world in solution.worlds] == [0.5, 1.0]
    assert model.solve().worlds is None
    assert solution.to_frame(predicate="rain").values.tolist() == [["Mon"]]
    relaxed = melon.Model("P\nP.\n!P.").solve(relax=True)
    assert (relaxed.status, relaxed.hard_violated) == ("infeasible", 1)
    for causes in [relaxed.broken, melon.Model("P\nP.\n!P.").solve().conflict]:
        assert has_keys(causes[0], "text evidence location")

    score = model.score(world=solution, violations=1)
    assert isinstance(score, melon.Score) and (score.cost, model.score("").cost) == (0.5, 1.0)
    check_result(score, "cost open_cost weight hard_violated formulas", "formula cost")
    assert has_keys(score.formulas[0], "formula location hard groundings violated cost violations")

    why = model.explain(atom="rain(Mon)", world=solution, most=5)
    assert isinstance(why, melon.Explanation) and model.explain("rain(Mon)").atom["value"]
    check_result(why, "atom towards_true towards_false", "weight")
    assert (why.towards_true["items"][0]["weight"], why.towards_false["total"]) == (1.0, 1)


def probabilities():
    model = melon.Model(RAIN, DAYS)
    for method in ["sample", "auto", "exact"]:
        answer = model.marginals(method=method, tolerance=0.005, **RUN)
        assert abs(answer.probabilities[MONDAY] - 1 / (1 + math.exp(-0.5))) < 0.03
    assert isinstance(answer, melon.Marginals) and answer.status == "exact"
    fields = "status marginals log_z samples conflict seconds dialect"
    check_result(answer, fields, "predicate arg1 probability")
    assert has_keys(answer.marginals[0], "atom probability error")
    assert len(answer.to_frame(predicate="rain")) == 1


def learning():
    template = melon.Model("wet(day)\nwet(d)")
    options = {"prior_sd": 100, "unit_formulas": False, "join": False, "cross_validate": True}
    for method in ["margin", "sampled", "pseudo", "auto", "exact"]:
        learned = template.learn(WET, WET, method=method, **options, **RUN)
        assert learned.weights[0]["weight"] > 0
    assert isinstance(learned, melon.Learned) and learned.status == "converged"
    assert abs(learned.weights[0]["weight"] - math.log(3)) < 0.01
    check_result(learned, "status method model weights objective folds seconds", "formula weight")
    assert has_keys(learned.folds[0], "database status atoms true_atoms cll auc_pr")
    assert melon.Model(learned.model, "wet(A)").solve().status == "optimal"


def progress():
    seen = []
    melon.Model(RAIN, DAYS).solve(progress=seen.append)
    assert all(isinstance(report, melon.Progress) for report in seen)
    report = melon.Progress(1.0, 2.0, 1.0, 0.5, 10, 0.1, "exact", -1.0)
    assert (report.seconds, report.cost, report.lower_bound, report.gap) == (1.0, 2.0, 1.0, 0.5)
    assert (report.samples, report.error, report.method) == (10, 0.1, "exact")
    assert report.objective == -1.0 and str(melon.Progress(seconds=1.0))


def diagnostics():
    try:
        melon.Model("p(t)\n1 q(x)")
    except melon.Error as error:
        assert isinstance(error, ValueError) and "`q`" in str(error)
        [found] = error.diagnostics
    assert isinstance(found, melon.Diagnostic) and found.severity == "error"
    assert found.message in found.text and found.hint in str(found)
    assert found.location == melon.Location(found.location.file, line=2, column=3)
    assert str(found.location).endswith(":2:3")
    made = melon.Diagnostic("error", "what", None, "how", "all of it")
    assert str(melon.Error([made])) == "all of it"

    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        model = melon.Model("p(t)\n1 EXIST y p(A)")
    assert issued[0].category is melon.ModelWarning and model.warnings[0].severity == "warning"
    assert issubclass(melon.ModelWarning, UserWarning)


PARTS = [
    names,
    evidence_in_every_form,
    files,
    solving,
    probabilities,
    learning,
    progress,
    diagnostics,
]

if __name__ == "__main__":
    for part in PARTS:
        part()
