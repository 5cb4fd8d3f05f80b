"""A PRISM file and its property as a World."""

import hashlib
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pacadvice.files.errors import Notice, suggestion
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.engine import Evaluator
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.worlds.definition import ModelDefinition, ModelSpec
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.prism.advice import PrismAdvice
from pacadvice.worlds.prism.board import board_of
from pacadvice.worlds.prism.native.evaluator import QUICK_STATES, evaluator_for
from pacadvice.worlds.prism.program import PrismMDP, Program, Rewards
from pacadvice.worlds.prism.properties import Property, compile_property
from pacadvice.worlds.prism.property_text import OPTION
from pacadvice.worlds.prism.syntax import read_prism_text

_DEFAULT_STEPS, _STEPS_ON_A_BOARD = 100, 3_000  # without a property; on a board a move takes several


class PrismWorld(ModelWorld):
    """A PRISM model, whose Planner compiles it once it proves to be large."""

    objective: PrismMDP

    @property
    def skips_forced_moves(self) -> bool:
        return self.spec.by_choices and self.board is not None

    def new_problem(self, config: PlannerConfig) -> PlanningProblem[Any, Any]:
        model = CheckedMDP(self.objective, labelled=False)
        read = partial(PrismAdvice, program=self.objective.program, model=model, horizon=config.horizon)
        return PlanningProblem.of(model, config, read, must_end=self.must_end)

    def new_evaluator(self, problem: PlanningProblem[Any, Any]) -> Evaluator[Any, Any]:
        return evaluator_for(problem, self.objective, ModelContext(self.starts[0][1], self.steps))

    def dialect_notices(self, config: PlannerConfig) -> list[str]:
        """PRISM lets a deadlock go on earning its state's reward. For a small model, this gives PRISM's answer too."""
        from pacadvice.planning.exact.region import explore
        from pacadvice.planning.exact.solution import Solution, SolverOptions

        mdp = self.objective
        if not mdp.deadlocks_matter:
            return []
        answer = "may give another answer"
        as_in_prism = PrismMDP(mdp.program, mdp.query, mdp.rewards, deadlocks_earn=True)
        region = explore(as_in_prism.choices, self.starts[0][1], QUICK_STATES)
        solution = Solution(region.mdp, SolverOptions(config.discount))
        if region.complete and solution.can_count(self.steps):
            value = solution.bounds(0, self.steps).value
            answer = answer if value is None else f"gives {self.sign * value + 0.0:.6g}"
        return [f"a deadlock earns nothing here, as in Storm; PRISM lets it earn its state's reward, and {answer}"]

    @property
    def atoms(self) -> str:
        labels = ", ".join(self.objective.program.own_labels)
        return f"{labels}{', and ' if labels else ''}the model's formulas, and comparisons of its variables"


def load(spec: ModelSpec) -> ModelWorld:
    return load_file(spec, Path(spec.model), spec.board)


def load_file(spec: ModelSpec, path: Path, board: Sequence[str], hazard: str | None = None) -> ModelWorld:
    text = read_prism_text(path)
    program = Program(text, spec.model, spec.constant_values())
    scope = program.scope
    if (asked := spec.property_text()) is None:
        query = Property("R", True, last=spec.max_steps or (_STEPS_ON_A_BOARD if board else _DEFAULT_STEPS))
        what = "the most of the model's reward" if program.rewards else "nothing in particular"
        what += f" {next(iter(program.rewards))!r}" if len(program.rewards) > 1 else ""
        example = "Pmax=? [ F 'goal' ]"
        warnings.warn(f'without a --property such as "{example}", this seeks {what} in {query.last:,} steps', Notice, 2)
    else:
        query = compile_property(asked, scope.for_text(asked.source))
    rewards = _reward_structure(program, query) if query.measure == "R" and (spec.property or program.rewards) else None

    definition = ModelDefinition(
        Path(spec.model).name,
        PrismMDP(program, Property("R", True), rewards),
        [(1.0, program.initial)],
        labels=tuple(program.own_labels),
        variables=program.variables,
        grid=board_of(program, query, board) if board else None,
        hazard=hazard,
        digest=hashlib.sha256(text.encode()).hexdigest()[:16],
    )
    return PrismWorld(spec, definition, PrismMDP(program, query, rewards))


def _reward_structure(program: Program, query: Property) -> Rewards:
    names, wanted = list(program.rewards), query.structure or 1
    name = query.structure if isinstance(query.structure, str) else dict(enumerate(names, 1)).get(query.structure or 1)
    if name not in program.rewards:
        cause = suggestion(str(query.structure), names) if names else "the model has none"
        raise OPTION.error(None, f"no reward structure {wanted!r}: {cause}")
    return program.rewards[name]
