"""`peers.py PEER FILE LIMIT` runs an outside solver, and prints its answer as a line of JSON.

The world is spelled in the atoms that Melon gives such a file, so that one function scores both.
"""

import json
import math
import os
import sys
import threading
import time
from typing import NoReturn


def finish(status: str, world: list[str] | None, started: float) -> NoReturn:
    answer = {"status": status, "cpu": time.process_time() - started, "world": world}
    print(f"\n{json.dumps(answer)}", flush=True)
    os._exit(0)


def toulbar2(path: str, limit: float) -> NoReturn:
    """With virtual arc consistency in preprocessing. It finds the `.evid` file by its name."""
    import pytoulbar2

    started = time.process_time()
    network = pytoulbar2.CFN(vac=1, resolution=7)
    network.Read(path)
    solution = network.Solve(timeLimit=math.ceil(limit))
    # It stops early only at its limit, but its timer may fire a little before this clock says so.
    is_complete = time.process_time() - started < 0.95 * limit
    if solution is None:
        finish("infeasible" if is_complete else "unknown", None, started)
    world = [f"X({variable}, {value})" for variable, value in enumerate(solution[0])]
    finish("optimal" if is_complete else "feasible", world, started)


def rc2(path: str, limit: float) -> NoReturn:
    """As in the MaxSAT Evaluation 2018: stratified, with at-most-one sets and reduced cores."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    started = time.process_time()

    def watch() -> None:
        while time.process_time() - started < limit:
            time.sleep(0.05)
        finish("unknown", None, started)

    threading.Thread(target=watch, daemon=True).start()
    formula = WCNF(from_file=path)
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    solver = kind(formula, solver="g4", adapt=True, exhaust=True, minz=True)
    model = solver.compute(expect_interrupt=True)
    if model is None:
        finish("infeasible", None, started)
    finish("optimal", [f"X({literal})" for literal in model if literal > 0], started)


if __name__ == "__main__":
    {"toulbar2": toulbar2, "RC2": rc2}[sys.argv[1]](sys.argv[2], float(sys.argv[3]))
