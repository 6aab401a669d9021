"""The four suites: how a case becomes files for Melon, and how a world of it is scored."""

import functools
import gzip
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import tecore
import uai


class Form(NamedTuple):
    """One way to give a problem to Melon."""

    files: list[Path]
    offset: float | None
    """A world's value less Melon's cost, if that is a constant."""


class Problem(NamedTuple):
    forms: dict[str, Form]
    """By the name of their column. A peer reads the first file of `Melon`."""
    score_atoms: Callable[[list[str]], float]
    """The value, to be minimised, of the world with these true atoms; infinite if it is invalid."""


class Suite(NamedTuple):
    description: str
    load: Callable[[Path, str, Path], Problem]
    """From the suite's folder, the name of the case, and a folder to write into."""
    peer: str | None = None
    sign: int = 1
    """-1 if the published values are to be maximised."""
    is_best_proven: bool = True


def read(path: Path) -> str:
    if path.exists():
        return path.read_text()
    return gzip.decompress(Path(f"{path}.gz").read_bytes()).decode()


def write(folder: Path, files: dict[str, str]) -> list[Path]:
    for name, text in files.items():
        (folder / name).write_text(text)
    return [folder / name for name in files]


def numbers(atom: str) -> list[int]:
    return [int(word) for word in re.findall(r"\d+", atom.partition("(")[2])]


def pairs(atoms: list[str]) -> list[tuple[int, int]]:
    return [(first, second) for first, second in map(numbers, atoms)]


def clustering(folder: Path, name: str, scratch: Path) -> Problem:
    """A CP-Lib file has the number of items, and then the upper triangle of scores by rows."""
    items, *triangle = map(int, read(folder / f"{name}.txt").split())
    all_pairs = itertools.combinations(range(items), 2)
    scores = {pair: score for pair, score in zip(all_pairs, triangle, strict=True) if score}

    def score_atoms(atoms: list[str]) -> float:
        clusters = defaultdict(set)
        for a, b in pairs(atoms):
            clusters[a].add(b)
        for item in {item for pair in scores for item in pair}:
            cluster = clusters[item]
            if item not in cluster or any(clusters[other] != cluster for other in cluster):
                return math.inf
        return -sum(score for (a, b), score in scores.items() if b in clusters[a])

    evidence = "".join(f"Score({a}, {b}, {score})\n" for (a, b), score in scores.items())
    files = write(scratch, {"m.mln": read(folder / "model.mln"), "e.db": evidence})
    offset = -sum(score for score in scores.values() if score > 0)
    return Problem({"Melon": Form(files, offset)}, score_atoms)


def temporal_kg(folder: Path, name: str, scratch: Path) -> Problem:
    evidence = read(folder / f"{name}.db")
    files = write(scratch, {"m.mln": read(folder / "model.mln"), "e.db": evidence})
    return Problem({"Melon": Form(files, None)}, functools.partial(tecore.cost, evidence))


def uai_map(folder: Path, name: str, scratch: Path) -> Problem:
    model, evidence = read(folder / f"{name}.uai"), read(folder / f"{name}.uai.evid")
    network = uai.read(model, evidence)
    native = write(scratch, {"m.uai": model, "m.uai.evid": evidence})
    as_mln = write(scratch, dict(zip(("m.mln", "e.db"), uai.as_mln(network), strict=True)))
    forms = {
        "Melon": Form(native, uai.least_energy(network)),
        "Melon on the MLN": Form(as_mln, uai.mln_offset(network)),
    }
    return Problem(forms, lambda atoms: uai.energy(network, pairs(atoms)))


def maxsat(folder: Path, name: str, scratch: Path) -> Problem:
    text = read(folder / f"{name}.wcnf")

    def score_atoms(atoms: list[str]) -> float:
        trues = {numbers(atom)[0] for atom in atoms}
        cost, top = 0.0, math.inf
        for words in map(str.split, text.splitlines()):
            if not words or words[0].startswith("c"):
                continue
            if words[0] == "p":
                top = int(words[4]) if words[4:] else math.inf
            elif not any(
                (abs(literal) in trues) == (literal > 0) for literal in map(int, words[1:-1])
            ):
                cost += math.inf if words[0] == "h" or int(words[0]) >= top else int(words[0])
        return cost

    return Problem({"Melon": Form(write(scratch, {"m.wcnf": text}), 0)}, score_atoms)


SUITES = {
    "clustering": Suite(
        "CP-Lib. The value is the sum of the scores within clusters, and higher is better.",
        clustering,
        sign=-1,
    ),
    "temporal-kg": Suite(
        "TeCoRe on Wikidata. The value is the cost, with a certain fact counted as 1,000.",
        temporal_kg,
    ),
    "uai-map": Suite(
        "The UAI 2014 competition. The value is the energy, and lower is better.",
        uai_map,
        peer="toulbar2",
        is_best_proven=False,
    ),
    "maxsat": Suite("Weighted MaxSAT. The value is the cost.", maxsat, peer="RC2"),
}
