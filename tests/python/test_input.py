"""Tuples, data frames and files, and what is said of bad ones."""

import gzip
import subprocess
import sys

import melon
import numpy
import pandas
import pytest
from conftest import EVIDENCE, SMOKERS

PAIRS = [("Anna", "Bob"), ("Chris", "Bob")]
COPY = "*given(t)\nchosen(t)\n1 !given(x) v chosen(x)\n0.5 !chosen(x)"


@pytest.mark.parametrize(
    "evidence",
    [
        EVIDENCE.splitlines(),
        [("Friends", *pair) for pair in PAIRS] + [("Smokes", "Anna")],
        [("Friends", *PAIRS[0]), ("Friends", *PAIRS[1], True), "Smokes(Anna)"],
        {"Friends": PAIRS, "Smokes": ["Anna"]},
        {"Friends": numpy.array(PAIRS), "Smokes": pandas.Series(["Anna"])},
        {
            "Friends": pandas.DataFrame(PAIRS, index=[7, 9]),
            "Smokes": pandas.DataFrame({"who": ["Anna"], "smokes": [True]}),
        },
    ],
)
def test_every_form_of_evidence_means_the_same(smokers, evidence):
    expected, found = smokers.solve(), melon.Model(SMOKERS, evidence).solve()
    assert (found.cost, found.atoms) == (expected.cost, expected.atoms)


def test_a_last_column_may_hold_probabilities():
    frame = pandas.DataFrame({"id": [1, 2], "p": [0.25, 0.9]})
    result = melon.Model("P(t)", {"P": frame}).marginals().to_frame("P")
    assert list(result["arg1"]) == ["1", "2"]
    assert list(result["probability"]) == pytest.approx([0.25, 0.9])


def test_constants_stay_text_on_their_way_there_and_back():
    names = ["=1+1", "'=x", 'a, "b"', "x;y", "back\\slash", "Zoë", "p) v q(", "// no", "lower"]
    frame = melon.Model(COPY, {"given": names}).solve().to_frame("chosen")
    assert sorted(frame["arg1"]) == sorted(names)
    assert melon.Model(COPY, {"given": frame}).solve().to_frame("chosen").equals(frame)


@pytest.mark.parametrize("missing", [None, float("nan"), pandas.NA, pandas.NaT, ""])
def test_a_missing_value_is_no_constant(missing):
    with pytest.raises(ValueError, match="lacks a value"):
        melon.Model(SMOKERS, {"Friends": [("Anna", missing)]})


def test_files_with_includes_and_tables(smokers, tmp_path):
    (tmp_path / "rules.mln").write_text(SMOKERS)
    (tmp_path / "m.mln").write_text('#include "rules.mln"\n')
    (tmp_path / "e.db.gz").write_bytes(gzip.compress(b"Smokes(Anna)"))
    (tmp_path / "f.csv").write_text("from;to\nAnna;Bob\nChris;Bob\n", encoding="utf-16")
    model = melon.Model.from_files(
        tmp_path / "m.mln", str(tmp_path / "e.db.gz"), tables={"Friends": tmp_path / "f.csv"}
    )
    assert model.solve().cost == smokers.solve().cost
    (tmp_path / "rules.mln").unlink()
    with pytest.raises(melon.Error, match="cannot include"):
        melon.Model.from_files(tmp_path / "m.mln")
    with pytest.raises(TypeError, match="from_files"):
        melon.Model(str(tmp_path / "m.mln"))


def test_text_reads_no_file(tmp_path):
    (tmp_path / "rules.mln").write_text(SMOKERS)
    with pytest.raises(melon.Error, match="from_files"):
        melon.Model(f'#include "{tmp_path}/rules.mln"')


def test_one_of_several_databases_is_chosen(tmp_path):
    model, data = tmp_path / "m.mln", tmp_path / "m.db"
    model.write_text("Wet(day)\n1 Wet(d)")
    data.write_text("Wet(Mon)\n---\nWet(Tue)")
    assert melon.Model.from_files(model, data, database=2).solve().atoms == ["Wet(Tue)"]
    with pytest.raises(melon.Error, match="`database`"):
        melon.Model.from_files(model, data).solve()


def test_an_error_has_its_place():
    with pytest.raises(melon.Error) as caught:
        melon.Model(SMOKERS + "1 Smoks(x)", EVIDENCE)
    first = caught.value.diagnostics[0]
    assert first.location == melon.Location("<model>", 8, 3)
    assert first.hint == "did you mean `Smokes`?"
    assert "1 Smoks(x)" in str(caught.value)


def test_a_hint_names_keywords_and_not_flags():
    with pytest.raises(melon.Error, match=r'limits=\{"max_range"') as caught:
        melon.Model("n = {1, ..., 50}\nP(n)", limits={"max_range": 10})
    assert "--max" not in str(caught.value)


def test_a_warning_is_issued_at_the_callers_line():
    with pytest.warns(melon.ModelWarning, match="no constants") as caught:
        melon.Model("P(t)\n1 P(x)")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "settings",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"gap": -1},
        {"best": -1},
        {"method": "magic"},
        {"solver": "gurobi"},
        {"threads": 0},
    ],
)
def test_a_bad_setting_is_a_value_error(smokers, settings):
    with pytest.raises(ValueError):
        smokers.solve(**settings)


def test_pandas_is_optional():
    script = f"""
import sys
sys.modules["pandas"] = None
import melon
solution = melon.Model({COPY!r}, [("given", "A")]).solve()
print(solution.status, len(solution._repr_html_()) > 0)
solution.to_frame()
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.stdout == "optimal True\n"
    assert "pip install pandas" in ran.stderr


def test_a_uai_file_is_taken_with_its_evidence(tmp_path):
    (tmp_path / "m.uai").write_text("MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2\n0.3 0.7\n6\n1 2 3 4 5 6\n")
    (tmp_path / "m.uai.evid").write_text("1 0 0")
    model = melon.Model.from_files(tmp_path / "m.uai", tmp_path / "m.uai.evid")
    solution = model.solve()
    assert solution.atoms == ["X(0, 0)", "X(1, 2)"]
    assert model.score(solution).cost == pytest.approx(solution.cost)
    assert model.marginals().probabilities["X(1, 2)"] == pytest.approx(0.5)
