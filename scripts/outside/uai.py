"""UAI networks: reading one, scoring its assignments, and writing it as an MLN."""

import itertools
import math
from collections import Counter
from typing import NamedTuple


class Network(NamedTuple):
    """Each variable's number of values, a scope and a table per factor, and the observed values."""

    sizes: list[int]
    scopes: list[list[int]]
    tables: list[list[float]]
    observed: dict[int, int]


def read(model: str, evidence: str) -> Network:
    words = iter(model.split()[1:])

    def counted() -> list[str]:
        return list(itertools.islice(words, int(next(words))))

    sizes = list(map(int, counted()))
    scopes = [list(map(int, counted())) for _ in range(int(next(words)))]
    tables = [list(map(float, counted())) for _ in scopes]
    numbers = list(map(int, evidence.split()))
    # The older form starts with the number of samples, which makes its length even.
    pairs = numbers[1:] if len(numbers) % 2 else numbers[2:]
    return Network(sizes, scopes, tables, dict(zip(pairs[::2], pairs[1::2], strict=True)))


def energy(network: Network, assignment: list[tuple[int, int]]) -> float:
    """Minus the logarithm of the product of the tables; infinite if the assignment is not valid."""
    values = dict(assignment)
    is_whole = sorted(variable for variable, _ in assignment) == list(range(len(network.sizes)))
    if not is_whole or any(values[v] != value for v, value in network.observed.items()):
        return math.inf
    total = 0.0
    for scope, table in zip(network.scopes, network.tables, strict=True):
        index = 0
        for variable in scope:
            index = index * network.sizes[variable] + values[variable]
        total += -math.log(table[index]) if table[index] > 0 else math.inf
    return total


def least_energy(network: Network) -> float:
    """That of each table's greatest entry. Melon's cost of a UAI file counts from here."""
    return -sum(math.log(max(table)) for table in network.tables)


def as_mln(network: Network) -> tuple[str, str]:
    """A model and its evidence. `X3(12, 0)` gives variable 12, which has 3 values, the first."""
    model = ["// melon: dialect tuffy"]
    for size in sorted(set(network.sizes)):
        variables = ", ".join(str(v) for v, values in enumerate(network.sizes) if values == size)
        values = ", ".join(map(str, range(size)))
        model += [f"var{size} = {{{variables}}}", f"value{size} = {{{values}}}"]
        model.append(f"X{size}(var{size}, value{size}!)")
    evidence = [f"X{network.sizes[v]}({v}, {value})" for v, value in network.observed.items()]
    shapes: dict[tuple[bool, tuple[int, ...]], str] = {}
    for factor, (scope, table) in enumerate(zip(network.scopes, network.tables, strict=True)):
        sizes, base = tuple(network.sizes[variable] for variable in scope), unlisted_entry(table)
        for row, entry in zip(itertools.product(*map(range, sizes)), table, strict=True):
            if entry != base:
                name = shapes.setdefault((entry == 0, sizes), f"T{len(shapes)}")
                weight = [f"{math.log(base) - math.log(entry):.9f}"] if entry else []
                cells = [f"{variable}, {value}" for variable, value in zip(scope, row, strict=True)]
                evidence.append(f"{name}({', '.join([f'F{factor}', *cells, *weight])})")
    for (is_hard, sizes), name in shapes.items():
        types = ", ".join(f"var{size}, value{size}" for size in sizes)
        places = ", ".join(f"x{i}, a{i}" for i in range(len(sizes)))
        clause = " v ".join(f"!X{size}(x{i}, a{i})" for i, size in enumerate(sizes))
        if is_hard:
            model += [f"*{name}(factor, {types})", f"!{name}(f, {places}) v {clause}."]
        else:
            model += [f"*{name}(factor, {types}, float_)", f"w: !{name}(f, {places}, w) v {clause}"]
    return "\n".join(model) + "\n", "\n".join(evidence) + "\n"


def unlisted_entry(table: list[float]) -> float:
    """The entry that the MLN leaves out: one that fills most of a large table, or the greatest."""
    common, count = Counter(entry for entry in table if entry > 0).most_common(1)[0]
    return common if 2 * count > len(table) > 8 else max(table)


def mln_offset(network: Network) -> float:
    """An assignment's energy less its cost in the MLN.

    An entry above the unlisted one has a negative weight, and so costs unless it is chosen.
    """
    offset = 0.0
    for table in network.tables:
        base = math.log(unlisted_entry(table))
        offset -= base + sum(max(math.log(entry) - base, 0) for entry in table if entry > 0)
    return offset
