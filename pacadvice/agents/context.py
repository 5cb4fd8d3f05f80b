"""What one decision starts from, and the back ends that its settings `shield` and `sampler` name."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial

from pacadvice.agents.causes import described
from pacadvice.agents.kernels.compiled import CompiledSampler, CompiledShieldBackend, DecisionTables
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning.evaluation import NetworkEvaluator, RevaluingSampler, evaluator_for, terminal_reward
from pacadvice.agents.learning.network_file import require_network
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, Settings
from pacadvice.agents.survival import SurvivalSolver
from pacadvice.agents.symbolic.atoms import GameAdvice, game_advice, is_no_contact
from pacadvice.agents.symbolic.qbf_shield import QbfShieldBackend
from pacadvice.agents.symbolic.sat_sampling import SatSampler, UniGenSampler
from pacadvice.agents.symbolic.steps import AllReplies, RelevantReplies
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, Rules, State
from pacadvice.search.advice import Monitor
from pacadvice.search.causes import TerminalTerms
from pacadvice.search.memory import GameMonitor
from pacadvice.search.python_backend import PythonBackend
from pacadvice.search.sampling import InspectableSimulator, RejectionSampler, RolloutSimulator, Sampler
from pacadvice.search.shield import OddsBackend, ShieldBackend, ShieldRule
from pacadvice.search.trace import Causes
from pacadvice.solver.automaton import START

GameShield = ShieldRule[State, Move]
GameShieldBackend = ShieldBackend[State, Move]

_AUTO_REFINEMENTS = 2_000  # after this many, `auto` leaves even the root to the compiled shield


def game_monitor(rules: Rules, settings: Settings) -> GameMonitor[State]:
    """What reads an agent's advice along a game."""
    return GameMonitor(game_advice(settings.selection_advice, rules) if settings.selection_advice else None)


class GameOdds:
    """The shield's odds in Pac-Man: by the expert's kernel for the default advice, and otherwise in plain Python."""

    odds_name = PythonBackend.odds_name

    def __init__(
        self, rules: Rules, advice: GameAdvice, quickest: GameShieldBackend, survival: Callable[[], SurvivalSolver]
    ) -> None:
        """`quickest` tells which states are safe. `survival` is called only when odds are needed, which is rare."""
        self._advice, self._survival = advice, survival
        self._in_python = PythonBackend(RelevantReplies(rules, advice), advice, faster=quickest)

    def risks(self, state: State, memory: int, steps_left: int, depth: int, outright: float) -> Mapping[Move, float]:
        has_kernel = is_no_contact(self._advice.text) and depth <= MAX_SURVIVAL_DEPTH
        odds: OddsBackend[State, Move] = self._survival() if has_kernel else self._in_python
        return odds.risks(state, memory, steps_left, depth, outright)


class DecisionContext:
    """The position, settings and memory of one decision. It makes the shields and simulators that they name."""

    def __init__(self, position: Position, settings: Settings, memory: int = START) -> None:
        if position.over:
            raise ValueError("there is nothing to decide: the game is over")
        self.position = position = settings.assumed(position)
        self.state = position.state
        self.settings = settings
        self.memory = memory
        self.numbers = numbering(position.rules)
        self.rules = self.numbers.rules  # equal to the position's, with its caches warm
        self.steps_left = position.steps_left
        self.horizon = min(settings.horizon, self.steps_left)

    @cached_property
    def tables(self) -> DecisionTables:
        return DecisionTables(self.numbers, self.position, self.settings.route_weight)

    @cached_property
    def survival(self) -> SurvivalSolver:
        return SurvivalSolver(self.numbers, self.state)

    def advice(self, formula: str) -> GameAdvice:
        return game_advice(formula, self.rules)

    def is_over_the_game(self, formula: str) -> bool:
        """Whether a formula is read over the whole game. Simulation advice that is given apart is asked anew."""
        return formula == self.settings.selection_advice

    def can_hold(self, formula: str) -> bool:
        """Whether any game in this maze could satisfy the formula, or any rollout if it is asked anew of those."""
        return self.advice(formula).can_hold(None if self.is_over_the_game(formula) else self.horizon)

    def monitor(self, advice: GameAdvice) -> Monitor[State, Move]:
        """A new monitor of the advice. Each search tree needs its own."""
        if self.is_over_the_game(advice.text):
            return Monitor(advice, self.horizon, self.memory, self.steps_left)
        return Monitor(advice, self.horizon, START, self.horizon)

    def shield(self, advice: GameAdvice, backend: GameShieldBackend, quickest: GameShieldBackend) -> GameShield:
        """The shield that asks `backend` which moves are safe. Odds are worked out with the help of `quickest`."""
        odds = GameOdds(self.rules, advice, quickest, lambda: self.survival)
        return ShieldRule(advice, self.rules.actions, backend, odds, self.settings.shield_options, self.steps_left)

    def tree_backend(self, advice: GameAdvice) -> GameShieldBackend:
        """The shield back end for the nodes of the tree."""
        rules = self.rules
        match self.settings.shield:
            case "qbf":
                return QbfShieldBackend(rules, advice)
            case "python":
                return PythonBackend(AllReplies(rules, advice), advice)
            case _:
                return CompiledShieldBackend(self.tables, advice, self.settings.depth)

    def root_backend(self, advice: GameAdvice) -> GameShieldBackend | None:
        """A back end to try first at the root, if that is not the tree's. It may give up with TooLargeError."""
        return QbfShieldBackend(self.rules, advice, _AUTO_REFINEMENTS) if self.settings.shield == "auto" else None

    def path_sampler(self, advice: GameAdvice) -> Sampler[State, Move]:
        """A sampler that returns whole paths, which the compiled one does not."""
        rules, monitor = self.rules, self.monitor(advice)
        match self.settings.sampler:
            case "sat":
                return SatSampler(rules, advice, monitor, self.state)
            case "unigen":
                return UniGenSampler(rules, advice, monitor)
            case _:
                return RejectionSampler(rules, rules.step, monitor)

    def simulator(self, advice: GameAdvice, keep: int) -> InspectableSimulator[State, Move]:
        """What values new nodes. The first `keep` rollouts of each node go into the trace."""
        settings, tables, rollouts = self.settings, self.tables, self.settings.rollouts
        evaluator = self._evaluator
        if settings.sampler == "rejection" and evaluator:
            return RevaluingSampler(tables, advice, self.monitor(advice), rollouts, keep, evaluator)
        if settings.sampler == "rejection":
            return CompiledSampler(tables, advice, self.monitor(advice), rollouts, keep)
        return RolloutSimulator(
            self.rules,
            self.path_sampler(advice),
            partial(terminal_reward, evaluator) if evaluator else tables.terminal_reward,
            self.horizon,
            rollouts,
            failure=lambda _: LOSS_REWARD,
            describe=partial(described, self._terminal_causes, keep) if keep else None,
        )

    def terminal_terms(self, state: State) -> TerminalTerms:
        """How the terminal reward comes about in a state at the horizon."""
        return TerminalTerms(self._terminal_causes(state), None if self._evaluator else self.tables.route_from(state))

    def _terminal_causes(self, state: State) -> Causes:
        if self._evaluator:
            return {"network": terminal_reward(self._evaluator, state)}
        return self.tables.terminal_causes(state)

    @cached_property
    def _evaluator(self) -> NetworkEvaluator | None:
        """The network that takes the route's place in the terminal reward, if the settings name one."""
        model = self.settings.model
        return evaluator_for(require_network(self.position, model), self.numbers) if model else None
