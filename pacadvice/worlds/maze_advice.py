"""Advice on a maze that is a model. Its atoms are Pac-Man's, and its shield is Pac-Man's compiled one."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

from pacadvice.agents.context import GameOdds
from pacadvice.agents.kernels.compiled import CompiledShieldBackend, DecisionTables
from pacadvice.agents.survival import SurvivalSolver
from pacadvice.agents.symbolic.atoms import ATOMS, MAX_HORIZON, GameAdvice, game_advice
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.planning.choices import ShieldState
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.labels import ModelFormula
from pacadvice.planning.problem import PlanningProblem
from pacadvice.search.advice import Advice
from pacadvice.search.shield import WorkLimitError
from pacadvice.solver.dialects import ambiguity_notices
from pacadvice.solver.temporal import FormulaError
from pacadvice.worlds.maze_mdp import MazeMDP, MazeState
from pacadvice.worlds.property_mdp import model_state

_MOST_FOOD_STATES = 1_000  # that the kernel's tables keep; a game meets a new one with each pill


class MazeAdvice(ModelFormula[Any]):
    """A `ModelFormula` over Pac-Man's atoms."""

    def __init__(self, text: str, mdp: MazeMDP) -> None:
        self.text = text
        in_game = game_advice(text, mdp.rules)
        if not in_game.can_hold():
            raise FormulaError(f"{text!r} can never hold in this maze")

        def letter(_: Any, after: Any) -> int:
            state: MazeState = model_state(after)
            return state.letter(in_game.alphabet)

        # As in the game, the first position is not read, and the move out of a dead end counts towards the depth.
        self.advice = Advice(in_game.automaton, letter)

    def notices(self) -> Iterator[str]:
        yield from ambiguity_notices(self.text, ATOMS)


class MazeEvaluator(Evaluator[MazeState, Move]):
    """Brings the game's kernels as the shield's back end. Those know the game's own ends, and not a property's."""

    def __init__(self, problem: PlanningProblem[MazeState, Move], mdp: MazeMDP) -> None:
        super().__init__(problem)
        self._mdp = mdp

    def is_known_not_to_fit(self, state: MazeState) -> bool:
        return self._mdp.has_more_states_than(state, self.problem.config.states)

    def shield_backend(self, effort: float) -> "MazeBackend":
        """The kernel has no budget of work, so one back end serves for every effort."""
        return self._backend

    @cached_property
    def _backend(self) -> "MazeBackend":
        assert self.problem.selection
        return MazeBackend(self._mdp, game_advice(self.problem.selection.text, self._mdp.rules))


class _LastingTables(DecisionTables):
    """The tables of a maze's start, which serve any number of games in a bounded memory."""

    def food_state(self, state: State) -> Any:
        if len(self._food_states) > _MOST_FOOD_STATES:
            self._food_states.clear()
        return super().food_state(state)


class MazeBackend:
    """Hands a model's questions to the game's own back ends."""

    odds_name = GameOdds.odds_name

    def __init__(self, mdp: MazeMDP, advice: GameAdvice) -> None:
        self._mdp, self._advice = mdp, advice
        self._kernel = CompiledShieldBackend(_LastingTables(mdp.numbers, mdp.position, 0.0), advice, MAX_HORIZON)

    @property
    def name(self) -> str:
        return self._kernel.name

    def safe_moves(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> tuple[Move, ...]:
        return self._kernel.safe_moves(state.state, memory, *_limits(state, steps_left, depth))

    def risks(
        self, state: ShieldState, memory: int, steps_left: int, depth: int, outright: float
    ) -> Mapping[Move, float]:
        survival = partial(SurvivalSolver, self._mdp.numbers, state.state)
        odds = GameOdds(self._mdp.rules, self._advice, self._kernel, survival)
        return odds.risks(state.state, memory, *_limits(state, steps_left, depth), outright)


def _limits(state: ShieldState, steps_left: int, depth: int) -> tuple[int, int]:
    """Returns the steps to the end and the depth for the kernel. Past the depth, every end is the same to it."""
    steps_left = min(steps_left, state.steps_left or steps_left, depth + 1)
    depth = min(depth, steps_left)
    if depth > MAX_HORIZON:
        raise WorkLimitError(f"Pac-Man's shield looks at most {MAX_HORIZON} steps ahead")
    return steps_left, depth
