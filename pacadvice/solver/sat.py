"""The SAT back ends: MiniSat as an incremental solver, and UniGen to sample solutions almost uniformly.

This is the only module that imports python-sat, which is slow to load. pyunigen ends its process on some inputs and
cannot be interrupted, so it runs in a worker process with a watchdog.
"""

import importlib.util
import os
from collections.abc import Iterable, Sequence

from pacadvice.files.errors import InputError
from pacadvice.solver.cnf import Clause, Cnf
from pacadvice.workers.processes import WorkerProcess


class SatSolver:
    """MiniSat. `add` adds a clause, and `prefer` gives the literals that the solver should try first."""

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        from pysat.solvers import Minisat22

        self._solver = Minisat22()
        self.add = self._solver.add_clause
        self.prefer = self._solver.set_phases
        for clause in clauses:
            self.add(clause)

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        # Called in this way, python-sat releases the GIL and leaves the handling of Ctrl-C alone.
        return bool(self._solver.solve_limited(assumptions, expect_interrupt=True))

    def model(self) -> list[int]:
        """After `solve` succeeds, return a literal for each variable from 1 to the highest that the solver has seen."""
        return self._solver.get_model() or []

    def core(self) -> list[int]:
        """After `solve` fails, return a subset of the assumptions that is enough to make it fail."""
        return self._solver.get_core() or []


class UniGenError(InputError):
    """UniGen is missing, or it failed."""


def require_unigen() -> None:
    if importlib.util.find_spec("pyunigen") is None:
        raise UniGenError(
            "the unigen sampler needs pyunigen: run `pip install pyunigen` "
            "(it has no wheel for Apple silicon), or use --sampler sat"
        )


def sample_models(formula: Cnf, sampling_set: Sequence[int], count: int, seed: int) -> list[list[int]]:
    """Returns `count` assignments to the sampling set, or none if the formula is unsatisfiable."""
    require_unigen()
    if not SatSolver(formula.clauses).solve():
        return []
    if not sampling_set:
        return [[] for _ in range(count)]
    try:
        with WorkerProcess(watchdog=True) as worker:
            return worker.call(_sample, formula, sampling_set, count, 1 + seed % (2**31 - 1))
    except Exception as error:
        raise UniGenError("UniGen stopped without an answer; try a shorter horizon, or --sampler sat") from error


def _sample(formula: Cnf, sampling_set: Sequence[int], count: int, seed: int) -> list[list[int]]:
    import pyunigen

    for stream in (1, 2):  # its C++ code prints
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    sampler = pyunigen.Sampler(seed=seed)
    for clause in formula.clauses:
        sampler.add_clause(list(clause))
    assignments: list[list[int]] = sampler.sample(num=count, sampling_set=list(sampling_set))[2]
    return assignments[:count]
