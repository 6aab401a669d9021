"""Error against time on UAI networks with known marginals, for Melon and for pygms.

pygms runs weighted mini-buckets with ever larger tables. Its answer at a limit is the last that it
had finished by then. All runs have one thread, and the error is the largest over all values.
"""

import argparse
import gzip
import itertools
import json
import multiprocessing
import re
import subprocess
import tempfile
import time
from multiprocessing.connection import Connection
from pathlib import Path

import uai

LIMITS = (1, 5, 20)
Marginals = dict[tuple[int, int], float]


def read(path: Path) -> str:
    if path.exists():
        return path.read_text()
    return gzip.decompress(Path(f"{path}.gz").read_bytes()).decode()


def read_reference(text: str) -> Marginals:
    words, reference = iter(text.split()[1:]), {}
    for variable in range(int(next(words))):
        for value in range(int(next(words))):
            reference[variable, value] = float(next(words))
    return reference


def melon(binary: str, arguments: list[str], reference: Marginals) -> str:
    """Marks the values that are further off than their standard errors allow."""
    command = [binary, "marginals", *arguments, "--threads", "1", "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    largest, overconfident = 0.0, 0
    for marginal in answer.get("marginals", []):
        variable, value = map(int, re.findall(r"\d+", marginal["atom"].partition("(")[2]))
        error = abs(marginal["probability"] - reference[variable, value])
        largest = max(largest, error)
        overconfident += marginal["error"] is not None and error > 0.01 + 5 * marginal["error"]
    if not answer.get("marginals"):
        return "none"
    cell = (
        f"exact in {answer['seconds']:.2f} s" if answer["status"] == "exact" else f"{largest:.3f}"
    )
    return cell + f", {overconfident} overconfident" * (overconfident > 0)


def mini_buckets(network: uai.Network, answers: Connection) -> None:
    import numpy
    import pygms
    from pygms.wmb import WMB

    numpy.seterr(all="ignore")
    started = time.process_time()
    variables = [pygms.Var(label, size) for label, size in enumerate(network.sizes)]
    factors = []
    for scope, entries in zip(network.scopes, network.tables, strict=True):
        table = numpy.reshape(entries, [network.sizes[variable] for variable in scope])
        # Its logarithms do not take zeros.
        table = numpy.maximum(table.transpose(numpy.argsort(scope)), 1e-100)
        factors.append(pygms.Factor([variables[variable] for variable in sorted(scope)], table))
    model = pygms.GraphModel(factors)
    model.condition(network.observed)
    order, _ = pygms.eliminationOrder(model, "wtminfill")
    for bits in itertools.count(6, 3):
        buckets = WMB(model, order, iBound=100, sBound=2**bits)
        for _ in range(3):
            buckets.msgForward(0.5, 0.1)
            beliefs = buckets.msgBackward(beliefs=[pygms.VarSet([it]) for it in model.X])
        found = {
            (scope[0].label, value): float(chance)
            for scope, belief in beliefs.items()
            for value, chance in enumerate(belief.table / belief.table.sum())
        }
        answers.send((time.process_time() - started, found))
        if bits >= 24 or all(len(bucket) <= 1 for bucket in buckets.buckets):
            return


def peer(network: uai.Network, reference: Marginals) -> list[str]:
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=mini_buckets, args=(network, theirs))
    process.start()
    end, cells = time.monotonic() + LIMITS[-1] + 1, ["none"] * len(LIMITS)
    while time.monotonic() < end and (process.is_alive() or ours.poll()):
        if ours.poll(0.1):
            seconds, found = ours.recv()
            error = max(abs(chance - reference[key]) for key, chance in found.items())
            cells = [
                f"{error:.3f}" if seconds <= limit else cell
                for limit, cell in zip(LIMITS, cells, strict=True)
            ]
    process.kill()
    return cells


def row(binary: str, path: Path, folder: Path) -> list[str]:
    model, evidence = read(path), read(Path(f"{path}.evid"))
    network, reference = uai.read(model, evidence), read_reference(read(Path(f"{path}.MAR")))
    texts = [model, evidence, *uai.as_mln(network)]
    files = [str(folder / name) for name in ("model.uai", "model.evid", "model.mln", "evidence.db")]
    for file, text in zip(files, texts, strict=True):
        Path(file).write_text(text)
    cells = [path.stem, melon(binary, [*files[:2], "--method", "approximate"], reference)]
    for limit in LIMITS:
        is_done = cells[-1].startswith("exact")
        arguments = [*files[:2], "--time-limit", str(limit)]
        cells.append("exact" if is_done else melon(binary, arguments, reference))
    cells.append(melon(binary, [*files[2:], "--time-limit", str(LIMITS[-1])], reference))
    return cells + peer(network, reference)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default="../shared/workloads/uai-marginals", type=Path)
    parser.add_argument("--melon", required=True)
    parser.add_argument("--only", nargs="+")
    arguments = parser.parse_args()
    limits = [f"{limit} s" for limit in LIMITS]
    headings = ["Network", "Melon, approximate", *(f"Melon, {limit}" for limit in limits)]
    headings += [f"As an MLN, {limits[-1]}", *(f"pygms, {limit}" for limit in limits)]
    print("|", " | ".join(headings), "|\n" + "|---" * len(headings) + "|")
    for evidence in sorted(arguments.folder.glob("*.uai.evid")):
        path = evidence.with_suffix("")
        if not arguments.only or path.stem in arguments.only:
            with tempfile.TemporaryDirectory() as folder:
                print("|", " | ".join(row(arguments.melon, path, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main()
