"""These tests import the installed package: see `scripts/test python`."""

import random

import melon
import pytest

SMOKERS = """\
*Friends(person, person)
Smokes(person)
Cancer(person)
1.5 !Smokes(x) v Cancer(x)
1.1 !Friends(x, y) v !Smokes(x) v Smokes(y)
0.25 !Cancer(x)
0.25 !Smokes(x)
"""
EVIDENCE = "Friends(Anna, Bob)\nFriends(Chris, Bob)\nSmokes(Anna)\n"


@pytest.fixture
def smokers():
    return melon.Model(SMOKERS, EVIDENCE)


@pytest.fixture(scope="session")
def intractable():
    """A maximum cut that no solver proves, and whose probabilities must be sampled."""
    rng = random.Random(1)
    edges = [(f"N{rng.randrange(300)}", f"N{rng.randrange(300)}") for _ in range(3000)]
    model = """\
*edge(node, node)
left(node)
1 !edge(x, y) v left(x) v left(y)
1 !edge(x, y) v !left(x) v !left(y)
"""
    return melon.Model(model, {"edge": edges})
