"""Benchmarks of one model, beside Storm where stormpy is installed (docs/results.md).

Each is run in a new process, so that its time includes starting up and its memory is its own.
"""

import importlib.util
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from random import Random
from typing import Any

from pacadvice.experiments.estimate import analyse, estimate
from pacadvice.experiments.plan import Trial
from pacadvice.experiments.runner import run
from pacadvice.planning.config import PlannerConfig
from pacadvice.workers.processes import WorkerProcess
from pacadvice.worlds.model import load_world
from pacadvice.worlds.prism.load import PrismWorld
from pacadvice.worlds.registry import PRISM
from pacadvice.worlds.spec import ModelSpec

Figures = dict[str, float]

_SIMULATED_SECONDS = 2.0
_PATH_CHOICES = 100  # after which a simulation starts again

# A program of its own, as a worker would first import this package.
_STORM = """
import sys, stormpy
program = stormpy.instantiate_constants(stormpy.parse_prism_program(sys.argv[1]), sys.argv[2])[0]
(formula,) = stormpy.parse_properties(sys.argv[3], program)
stormpy.model_checking(stormpy.build_model(program, [formula]), formula)
"""


def measure(spec: ModelSpec, config: PlannerConfig, episodes: int) -> Figures:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:

        def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
            started = time.perf_counter()
            with WorkerProcess(environment={"NUMBA_CACHE_DIR": empty}) as worker:
                return worker.call(function, spec, *arguments), time.perf_counter() - started

        (_, cold_memory), cold = timed(_first_decision, config)
        (solved, memory), warm = timed(_first_decision, config)
        figures = {"s to the first decision, from an empty cache": cold, "s to the first decision": warm}
        if memory:
            figures |= {"peak MB, from an empty cache": cold_memory, "peak MB": memory}
        if solved and (storm := _storm_seconds(spec)):
            figures["s for Storm to build and solve it"] = storm
        figures |= timed(_simulation)[0] | timed(_episodes, config, episodes)[0]
    return figures


def _first_decision(spec: ModelSpec, config: PlannerConfig) -> tuple[bool, float]:
    """Whether the model fits the budget, and the peak memory in MB, or 0 where the system does not tell."""
    world = load_world(spec)
    solved = analyse(world, config, range(1))[0].optimum is not None
    return solved, peak_megabytes()


def peak_megabytes() -> float:
    """The process's peak memory so far, or 0 where the system does not tell."""
    if sys.platform == "win32":
        return 0.0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _episodes(spec: ModelSpec, config: PlannerConfig, episodes: int) -> Figures:
    world, seeds = load_world(spec), range(episodes)
    analyses = analyse(world, config, seeds)
    found = estimate(run([Trial(world, config, seeds)], None, keep_moves=False)[0], analyses)
    figures = {"episodes": episodes, "their mean": found.mean, "that of random play": found.random_mean}
    figures |= {f"% that met {label}": 100 * share for label, share in found.labels.items()}
    return {
        name: value for name, value in (figures | {"ms a choice": found.ms_per_choice}).items() if value is not None
    }


def _simulation(spec: ModelSpec) -> Figures:
    """Times reading and compiling a PRISM model, and uniformly random paths through it."""
    from pacadvice.worlds.prism.native.compiler import Compiler
    from pacadvice.worlds.prism.native.kernels.paths import TerminalReward
    from pacadvice.worlds.prism.native.model import CompiledModel
    from pacadvice.worlds.prism.native.shield import compile_rules

    started = time.perf_counter()
    if not isinstance(world := load_world(spec), PrismWorld):
        return {}
    read = time.perf_counter()
    Compiler(world.objective, []).object_code()
    figures = {"s to read it": read - started, "s to compile it": time.perf_counter() - read}
    model = CompiledModel(world.objective)
    rules, rng = compile_rules(model, None, 1.0), Random(0)

    def simulate() -> int:
        model.place(world.starts[0][1], seed=rng.getrandbits(63))
        return model.draw_rollouts(rules, TerminalReward(), _PATH_CHOICES, 100, 100).transitions

    figures["million transitions a second"] = (ours := _rate(simulate)) / 1e6
    if importlib.util.find_spec("stormpy") and spec.kind() is PRISM and (theirs := _storm_rate(world)):
        figures |= {"transitions a second in stormpy's simulator": theirs, "times as fast as that": ours / theirs}
    return figures


def _rate(simulate: Callable[[], int]) -> float:
    simulate()
    started, transitions = time.perf_counter(), 0
    while (seconds := time.perf_counter() - started) < _SIMULATED_SECONDS:
        transitions += simulate()
    return transitions / seconds


def _storm_rate(world: PrismWorld) -> float:
    """The transitions a second of stormpy's simulator, or 0 if it refuses the model."""
    import stormpy
    from stormpy.simulator import create_simulator

    try:
        program = stormpy.parse_prism_program(world.spec.model)
        simulator = create_simulator(stormpy.instantiate_constants(program, _constants(world.spec))[0], 0)
    except RuntimeError:
        return 0.0
    rng = Random(0)

    def simulate() -> int:
        simulator.restart()
        transitions = 0
        while transitions < _PATH_CHOICES and not simulator.is_done():
            simulator.step(rng.randrange(simulator.nr_available_actions()))
            transitions += 1
        return transitions

    return _rate(simulate)


def _storm_seconds(spec: ModelSpec) -> float | None:
    """The time of Storm's sparse engine, with its default settings. None if it is missing or refuses the question."""
    if not (importlib.util.find_spec("stormpy") and (asked := spec.property_text())) or spec.max_steps:
        return None
    command = [sys.executable, "-c", _STORM, spec.model, _constants(spec), asked.text.replace("'", '"')]
    started = time.perf_counter()
    return None if subprocess.run(command, capture_output=True).returncode else time.perf_counter() - started


def _constants(spec: ModelSpec) -> str:
    """The constants as Storm takes them, with `true` and `false`."""
    return ",".join(f"{name}={str(value).lower()}" for name, value in spec.model_constants().items())
