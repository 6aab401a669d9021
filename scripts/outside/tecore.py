"""The cost of a world under TeCoRe's rules for Wikidata, written out apart from any MLN engine."""

import itertools
import math
import re
from collections import defaultdict
from typing import NamedTuple

BIRTH, DEATH, TEAM, SPOUSE, COACH, EMPLOYER = "P569", "P570", "P54", "P26", "P286", "P108"
# What a certain fact weighs here, in place of 2^63, so that the cost keeps its digits.
CERTAIN = 1000.0
SOFT_RULE = 4.0


class Fact(NamedTuple):
    subject: str
    relation: str
    object: str
    start: int
    end: int
    valid: str


def arguments(atom: str) -> list[str]:
    return re.findall(r'[^\s",()]+', atom.partition("(")[2])


def fact(atom: str) -> Fact:
    subject, relation, target, start, end, valid = arguments(atom)[:6]
    return Fact(subject, relation, target, int(start), int(end), valid)


def are_disjoint(a: Fact, b: Fact) -> bool:
    return a.end < b.start or b.end < a.start


def pair_cost(a: Fact, b: Fact, is_same_object: bool) -> float:
    """Of two facts about one subject, in this order. They may be the same fact."""
    relations = a.relation, b.relation
    is_double = not is_same_object and not are_disjoint(a, b)
    if relations in ((BIRTH, BIRTH), (DEATH, DEATH)):
        return 0 if is_same_object else math.inf
    if relations in ((BIRTH, DEATH), (BIRTH, TEAM), (BIRTH, SPOUSE)):
        return 0 if a.end < b.start else math.inf
    # The published rule on marrying while alive names "570", and so never applies.
    if relations == (DEATH, TEAM):
        return 0 if b.end < a.start else math.inf
    if relations in ((TEAM, TEAM), (SPOUSE, SPOUSE)):
        return math.inf if is_double else 0
    if relations == (TEAM, COACH):
        return 0 if are_disjoint(a, b) else SOFT_RULE
    return SOFT_RULE if relations == (EMPLOYER, EMPLOYER) and is_double else 0


def cost(evidence: str, atoms: list[str]) -> float:
    """Infinite if the world breaks a hard rule."""
    world = {fact(atom) for atom in atoms if atom.startswith("pinst(")}
    lines = set(evidence.splitlines())
    same = {tuple(arguments(line)) for line in lines if line.startswith("sameAs(")}
    dropped = (line for line in lines if line.startswith("pinstConf(") and fact(line) not in world)
    costs = [min(float(arguments(line)[6]), CERTAIN) for line in dropped]

    by_subject, by_spouse = defaultdict(list), defaultdict(list)
    for held in world:
        costs.append(0 if held.start <= held.end else math.inf)
        by_subject[held.subject, held.valid].append(held)
        if held.relation == SPOUSE:
            by_spouse[held.object, held.valid].append(held)
    for facts in by_subject.values():
        pairs = itertools.product(facts, repeat=2)
        costs += (pair_cost(a, b, (a.object, b.object) in same) for a, b in pairs)
    for facts in by_spouse.values():
        pairs = itertools.product(facts, repeat=2)
        costs += (pair_cost(a, b, (a.subject, b.subject) in same) for a, b in pairs)
    return math.fsum(costs)
