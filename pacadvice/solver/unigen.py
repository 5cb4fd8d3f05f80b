"""Almost uniform sampling of a CNF's models with UniGen, kept at arm's length.

pyunigen ends its process on some inputs and cannot be interrupted, so it runs in a process of its own. Between
us and that process stands this module, run as a program, which kills it as soon as our end of its input closes.
"""

import importlib.util
import json
import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from pacadvice.solver.cnf import Cnf
from pacadvice.solver.sat import Sat


class UniGenError(RuntimeError):
    """UniGen is missing, or it failed."""


def require_unigen() -> None:
    if importlib.util.find_spec("pyunigen") is None:
        raise UniGenError(
            "the unigen sampler needs pyunigen: run `pip install pyunigen` "
            "(it has no wheel for Apple silicon), or use --sampler sat"
        )


def sample_models(formula: Cnf, sampling_set: Sequence[int], count: int, seed: int) -> list[list[int]]:
    """`count` assignments to the sampling set, or none if the formula is unsatisfiable."""
    require_unigen()
    if not Sat(formula.clauses).solve():
        return []
    if not sampling_set:
        return [[] for _ in range(count)]
    request = json.dumps([formula.clauses, sampling_set, count, 1 + seed % (2**31 - 1)])
    with subprocess.Popen(
        [sys.executable, "-m", __spec__.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=Path(__file__).parents[2],
        text=True,
    ) as keeper:
        assert keeper.stdin and keeper.stdout
        print(request, file=keeper.stdin, flush=True)
        answer = keeper.stdout.readline()
    if not answer:
        raise UniGenError("UniGen stopped without an answer; try a shorter horizon, or --sampler sat")
    models: list[list[int]] = json.loads(answer)
    return models[:count]


def _sample(request: str, answer: Connection) -> None:
    import pyunigen

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # its C++ prints
    clauses, sampling_set, count, seed = json.loads(request)
    sampler = pyunigen.Sampler(seed=seed)
    for clause in clauses:
        sampler.add_clause(clause)
    answer.send(sampler.sample(num=count, sampling_set=sampling_set)[2])


def _keep() -> None:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    worker = context.Process(target=_sample, args=(sys.stdin.readline(), theirs), daemon=True)
    worker.start()
    theirs.close()

    def kill_when_abandoned() -> None:
        os.read(0, 1)
        worker.kill()

    threading.Thread(target=kill_when_abandoned, daemon=True).start()
    print(json.dumps(ours.recv()), flush=True)


if __name__ == "__main__":
    _keep()
