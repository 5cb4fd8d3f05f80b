"""A PRISM file and its property as a World."""

import hashlib
import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from pacadvice.files.errors import Notice, suggestion
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.planning.problem import PlanningProblem
from pacadvice.worlds.definition import ModelDefinition
from pacadvice.worlds.model import ModelWorld, load_world
from pacadvice.worlds.prism.advice import PrismAdvice
from pacadvice.worlds.prism.board import board_of
from pacadvice.worlds.prism.native.evaluator import QUICK_STATES, evaluator_for
from pacadvice.worlds.prism.program import PrismMDP, Program, Rewards
from pacadvice.worlds.prism_language.properties import Property, compile_property
from pacadvice.worlds.prism_language.property_text import OPTION
from pacadvice.worlds.prism_language.syntax import read_prism_text
from pacadvice.worlds.spec import ModelSpec
from pacadvice.worlds.world import Vocabulary

_DEFAULT_STEPS, _STEPS_ON_A_BOARD = 100, 3_000  # without a property; on a board a move takes several


class PrismWorld(ModelWorld):
    """A PRISM model, whose Planner compiles it once it proves to be large."""

    objective: PrismMDP

    @property
    def skips_forced_moves(self) -> bool:
        return self.spec.for_learner or (self.spec.by_choices and self.board is not None)

    def _with_spec(self, spec: ModelSpec) -> ModelWorld:
        return load_world(spec)  # from the text that the spec holds

    def all_actions(self) -> tuple[Any, ...]:
        """Returns the actions of the choices near the start, and those that may come later, in the file's order."""
        offered = [self.checked.actions(state) for state in self.survey.number]
        seen = {action for actions in offered for action in actions}
        chosen = dict.fromkeys(action for actions in offered if len(actions) > 1 for action in actions)
        commands = {command.name: command for command in self.objective.program.commands}
        if not self.survey.complete:
            # A command without an action is most often chance's, unless the model has shown a choice between such.
            chooses_unnamed = any(name in commands and not commands[name].action for name in chosen)
            chosen |= dict.fromkeys(
                name for name, one in commands.items() if name not in seen and (one.action or chooses_unnamed)
            )
        order = {name: place for place, name in enumerate(commands)}
        return tuple(sorted(chosen or seen, key=lambda name: (order.get(name.partition(" #")[0], len(order)), name)))

    def reward_names(self) -> list[str]:
        return list(self.objective.program.rewards) or super().reward_names()

    def rewards(self, state: Any, action: Any) -> list[float]:
        program = self.objective.program
        taken = {name: synchronised for name, synchronised, _ in program.moves(state)}
        earned = [one.earned(state, taken[action]) if action in taken else 0.0 for one in program.rewards.values()]
        return earned or [0.0]

    def new_problem(self, config: PlannerConfig, labels: Collection[str] | None = None) -> PlanningProblem[Any, Any]:
        model = CheckedMDP(self.objective, labelled=False)
        read = partial(PrismAdvice, program=self.objective.program)
        return PlanningProblem.of(model, config, read, **self._problem_options)

    def new_evaluator(self, problem: PlanningProblem[Any, Any]) -> Evaluator[Any, Any]:
        return evaluator_for(problem, self.objective, problem.first_context(self.starts[0][1], self.steps))

    def dialect_notices(self, config: PlannerConfig) -> list[str]:
        """PRISM lets a deadlock go on earning its state's reward. For a small model, this gives PRISM's answer too."""
        from pacadvice.planning.exact.region import explore
        from pacadvice.planning.exact.solution import OptimalPolicy, SolverOptions

        mdp = self.objective
        if not mdp.deadlocks_matter:
            return []
        answer = "may give another answer"
        as_in_prism = PrismMDP(mdp.program, mdp.query, mdp.rewards, deadlocks_earn=True)
        region = explore(as_in_prism.choices, self.starts[0][1], QUICK_STATES)
        solution = OptimalPolicy(region.mdp, SolverOptions(config.discount))
        if region.complete and solution.can_count(self.steps):
            value = solution.bounds(0, self.steps).value
            answer = answer if value is None else f"gives {self.sign * value + 0.0:.6g}"
        return [f"a deadlock earns nothing here, as in Storm; PRISM lets it earn its state's reward, and {answer}"]

    @cached_property
    def vocabulary(self) -> Vocabulary:
        words = super().vocabulary
        return replace(words, endings={**words.endings, "limit": "out of steps"}) if self.steps else words

    @property
    def atoms(self) -> str:
        labels = ", ".join(self.objective.program.own_labels)
        return f"{labels}{', and ' if labels else ''}the model's formulas, and comparisons of its variables"


def load(spec: ModelSpec) -> ModelWorld:
    return load_file(spec, Path(spec.model), spec.board)


def load_file(spec: ModelSpec, path: Path, board: Sequence[str], hazard: str | None = None) -> ModelWorld:
    text = spec.source or read_prism_text(path)
    if spec.from_python:  # a program may ask its model further questions long after the file has changed
        spec = replace(spec, source=text)
    program = Program(text, spec.model, spec.model_constants())
    if asked := spec.property_text():
        query = compile_property(asked, program.scope.for_text(asked.source))
    else:
        query = Property("R", True, last=_default_limit(spec, program, board) if spec.default_limit else None)
    query = query._replace(loops_end=spec.for_learner)
    rewards = _reward_structure(program, query) if query.measure == "R" and (spec.property or program.rewards) else None

    definition = ModelDefinition(
        Path(spec.model).name,
        PrismMDP(program, Property("R", True), rewards),
        [(1.0, program.initial)],
        labels=tuple(program.own_labels),
        variables=program.variables,
        state_with=lambda _, values: program.state_with(values),
        ranges=[(variable.low, variable.high) for variable in program.scope.variables.values()],
        grid=board_of(program, query, board) if board else None,
        hazard=hazard,
        digest=hashlib.sha256(text.encode()).hexdigest()[:16],
    )
    return PrismWorld(spec, definition, PrismMDP(program, query, rewards))


def _default_limit(spec: ModelSpec, program: Program, board: Sequence[str]) -> int:
    """Returns the steps for which a model without a property is played, and says what is then sought."""
    steps = spec.max_steps or (_STEPS_ON_A_BOARD if board else _DEFAULT_STEPS)
    what = "the most of the model's reward" if program.rewards else "nothing in particular"
    what += f" {next(iter(program.rewards))!r}" if len(program.rewards) > 1 else ""
    example = "Pmax=? [ F 'goal' ]"
    warnings.warn(f'without a --property such as "{example}", this seeks {what} in {steps:,} steps', Notice, 2)
    return steps


def _reward_structure(program: Program, query: Property) -> Rewards:
    names, wanted = list(program.rewards), query.structure or 1
    name = query.structure if isinstance(query.structure, str) else dict(enumerate(names, 1)).get(query.structure or 1)
    if name not in program.rewards:
        cause = suggestion(str(query.structure), names) if names else "the model has none"
        raise OPTION.error(None, f"no reward structure {wanted!r}: {cause}")
    return program.rewards[name]
