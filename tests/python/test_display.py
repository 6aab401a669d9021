"""What a notebook, a terminal and pandas show."""

import doctest
import pathlib
import re

import melon

ROOT = pathlib.Path(__file__).parents[2]
COPY = "*given(t)\nchosen(t)\n1 !given(x) v chosen(x)"


def test_constants_are_escaped_and_long_lists_are_cut():
    names = ["<script>alert(1)</script>", *(f"N{n}" for n in range(99))]
    model = melon.Model(COPY, {"given": names})
    for result in [model.solve(), model.marginals()]:
        html = result._repr_html_()
        assert "&lt;script&gt;" in html and "<script>" not in html
        assert html.count("<tr>") == 21 and "and 80 more" in html
        assert repr(result).endswith("and 80 more")
        assert len(result.to_frame()) == 100


def test_everything_displays_as_a_table(smokers):
    shown = {
        "Friends(person, person)": smokers,
        "optimal: cost 1": smokers.solve(),
        "expected_count": melon.Model("P(t)\nP(x)", "P(A)\n!P(B)").learn(),
        "violated": smokers.score(""),
        "is true": smokers.explain("Cancer(Bob)"),
    }
    for text, value in shown.items():
        assert text in repr(value) and text in value._repr_html_()
        assert "<table>" in value._repr_html_()


def test_frames_have_a_column_per_argument():
    solution = melon.Model("t = {A}\nP(t, t)\nQ(t)\n1 P(x, y) ^ Q(x)").solve()
    assert solution.to_frame().fillna("").to_dict("list") == {
        "predicate": ["P", "Q"],
        "arg1": ["A", "A"],
        "arg2": ["A", ""],
    }
    assert solution.to_frame("Q").to_dict("list") == {"arg1": ["A"]}


def test_the_examples_in_the_docs_hold(monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "python.md", None, 0)
    for outcome in [doctest.DocTestRunner().run(examples), doctest.testmod(melon)]:
        assert outcome.attempted and not outcome.failed
