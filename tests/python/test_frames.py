"""Values keep their meaning on the way in, and atoms are found by any spelling on the way out."""

import pickle
import subprocess
import sys

import melon
import numpy
import pandas
import polars
import pytest
from conftest import EVIDENCE, SMOKERS

SIZES = "Size(item, size!)\nSold(item)\n2 Size(i, 1) => Sold(i)\n2 Size(i, 2) => !Sold(i)\n"
FRUIT = "*Ripe(fruit)\nSweet(fruit)\n2 Ripe(f) => Sweet(f)\n"
WITH_GAP = pandas.DataFrame({"item": ["I1", "I2", "I3"], "size": [1, 2, None]}).dropna()


@pytest.mark.parametrize(
    "sizes",
    [
        WITH_GAP,
        WITH_GAP.set_index("item"),
        WITH_GAP.set_index("item")["size"],
        WITH_GAP.rename_axis("row"),
        polars.DataFrame({"item": ["I1", "I2"], "size": [1.0, 2.0]}),
        polars.LazyFrame({"item": ["I1", "I2"], "size": [1, 2]}),
        [("I1", numpy.float32(1)), ("I2", numpy.int8(2))],
    ],
)
def test_frames_give_the_answer_of_clean_evidence(sizes):
    found = melon.Model(SIZES, {"Size": sizes}, query="Sold").marginals().probabilities
    assert [round(found["Sold", item], 4) for item in ("I1", "I2")] == [0.8808, 0.1192]


@pytest.mark.parametrize(
    "ripe",
    [
        pandas.Series([True, False], index=["A", "B"]),
        pandas.Series([1.0, 0.0], index=pandas.Index(["A", "B"], name="fruit")),
        pandas.Series(["A"], index=pandas.Index([5], name="row")),
        polars.Series(["A"]),
    ],
)
def test_a_series_is_a_column_of_values_or_of_constants(ripe):
    found = melon.Model(FRUIT, {"Ripe": ripe}).marginals().probabilities
    assert round(found["Sweet(A)"], 4) == 0.8808


def test_strings_are_never_read_as_numbers_or_as_missing():
    names = ["1,2", "3.0", "'=x", "a\tb"]
    solution = melon.Model(FRUIT, {"Ripe": names}).solve()
    assert sorted(solution.to_frame()["arg1"]) == sorted(names)


def test_a_path_that_does_not_exist_is_not_parsed_as_a_model():
    with pytest.raises(TypeError, match="from_files"):
        melon.Model("model.mln")


def test_atoms_are_found_by_any_spelling():
    model = melon.Model(SMOKERS, EVIDENCE)
    found = pickle.loads(pickle.dumps(model.marginals().probabilities))
    atoms = model.solve().atoms
    for atom in ["Smokes(Anna)", 'Smokes( "Anna" )', ("Smokes", "Anna")]:
        assert atom in melon.Model(SMOKERS, EVIDENCE, query="Smokes").solve().atoms
    assert found["Smokes(Bob)"] == found['Smokes("Bob")'] == found.get(("Smokes", "Bob"))
    assert "Smokes(Nobody)" not in atoms and "Smokes(" not in found and found.get(3) is None
    with pytest.raises(KeyError):
        found["Smokes(Nobody)"]


def test_files_take_a_delimiter_and_columns(tmp_path):
    (tmp_path / "m.mln").write_text(SIZES)
    (tmp_path / "t.txt").write_text("size:note:item\n1:x:I1\n")
    tables, columns = {"Size": tmp_path / "t.txt"}, {"Size": ["item", "size"]}
    model = melon.Model.from_files(
        tmp_path / "m.mln", tables=tables, delimiter=":", columns=columns, query="Sold"
    )
    assert "Sold(I1)" in pickle.loads(pickle.dumps(model)).solve().atoms


def test_a_guess_that_changes_the_meaning_is_logged(caplog):
    melon.Model("Wind(day)\nKite(day)\n1 Wind(d) ^ Kite(d)", "Wind(A)\n!Kite(B)", query="Kite")
    assert "`Wind` has evidence" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says how much memory is left")
def test_what_will_not_fit_is_refused():
    program = """
import melon, resource
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
dense = melon.Model("n = {1, ..., 250}\\nR(n, n)\\n1 R(x, y) v R(y, z) v R(z, x)")
load = lambda: melon.Model("P(t)", "P(A)\\n" * 4_000_000)
for work in (load, lambda: dense.export("wcnf", threads=1)):
    try:
        work()
    except melon.Error as error:
        print(error.diagnostics[0].code)
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout.split() == ["out-of-memory"] * 2, ran.stderr
