"""The program that was written against a released package still runs."""

import runpy
from pathlib import Path

import pytest

PROGRAM = Path(__file__).parents[1] / "released" / "96f300e" / "program.py"


@pytest.mark.parametrize("part", runpy.run_path(str(PROGRAM))["PARTS"])
def test_the_program_for_commit_96f300e_passes(part):
    part()
