"""The questions that a puzzle asks, put to the compiled shield. There is no search of its own here."""

from dataclasses import replace
from functools import lru_cache

from pacadvice.agents.context import DecisionContext
from pacadvice.agents.kernels.compiled import CompiledShieldBackend
from pacadvice.agents.settings import preset
from pacadvice.agents.symbolic.atoms import NO_CONTACT
from pacadvice.agents.symbolic.steps import RelevantReplies
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State
from pacadvice.puzzles.puzzle import MOST_OWN_STEPS, Kind
from pacadvice.search.strategy import StrategyBuilder
from pacadvice.solver.automaton import START

# Pac-Man's aim as advice. Neither formula has anything to remember while the game goes on.
ADVICE: dict[Kind, str] = {"escape": NO_CONTACT, "clear": "F won", "catch": NO_CONTACT}


class PuzzleSolver:
    """Plays either side perfectly, in any state under one set of rules. `left` is the number of steps to go."""

    def __init__(self, rules: Rules, advice: str) -> None:
        floor = rules.maze.floor  # the kernel's tables serve every state whose pills are among the first one's
        position = Position(rules, State(min(floor), None, (), floor))
        context = DecisionContext(position, preset("both"))
        self.rules, self._advice = context.rules, context.advice(advice)
        self._backend = CompiledShieldBackend(context.tables, self._advice, MOST_OWN_STEPS)
        self._shield = context.shield(self._advice, self._backend, self._backend)
        self._replies = RelevantReplies(self.rules, self._advice)
        self._position = position

    def winning_moves(self, state: State, left: int) -> tuple[Move, ...]:
        """Pac-Man's moves after which he can force his aim."""
        return self._backend.safe_moves(self._simplified(state, left), START, left, left)

    def _simplified(self, state: State, left: int) -> State:
        """Too many pills to eat in time are all alike. The shield keeps a table for each set that it is asked about."""
        return state._replace(pills=self._position.state.pills) if len(state.pills) > left else state

    def pacman_wins(self, state: State, left: int) -> bool:
        if state.outcome or not left:
            return state.outcome == "win" or (not state.outcome and self._advice.text == NO_CONTACT)
        return bool(self.winning_moves(state, left))

    def lost_in(self, state: State, left: int) -> dict[Move, int]:
        """For each losing move, the step at which the ghosts can have beaten it."""
        state = self._simplified(state, left)
        return replace(self._shield, steps_left=left).broken_in(state, START, self.rules.actions(state), left)

    def matters(self, state: State, ghost: int, left: int) -> bool:
        """Whether a ghost could still touch Pac-Man, if both wanted it."""
        return self._advice.alphabet.matters(state.ghosts[ghost], state, left)

    def replies(self, state: State, move: Move, left: int) -> list[State]:
        return [after for after, _ in self._replies.successors(state, move, left)]

    def hardest_reply(self, state: State, move: Move, left: int) -> State:
        """The ghosts' quickest win after a move. If they have none, the reply that leaves the fewest winning moves."""
        if move not in self.winning_moves(state, left):
            builder = StrategyBuilder(self._shield, self._replies)
            return builder.punishing_outcome(state, move, START, left, left)[0]

        def ease(after: State) -> tuple[float, float]:
            if after.outcome or left == 1:
                return 1, self._distance_to_ghosts(after)
            share = len(self.winning_moves(after, left - 1)) / len(self.rules.actions(after))
            return share, self._distance_to_ghosts(after)

        return min(self.replies(state, move, left), key=ease)

    def hardest_move(self, state: State, left: int) -> Move:
        """A winning move of Pac-Man's, or else the one that holds out longest and lets the ghosts slip most."""
        if winning := self.winning_moves(state, left):
            return max(winning, key=lambda move: self._distance_to_ghosts(self.rules.after_pacman(state, move)))
        lost_in = self.lost_in(state, left)

        def resistance(move: Move) -> tuple[float, ...]:
            replies, half = self.replies(state, move, left), self.rules.after_pacman(state, move)
            slips = sum(self.pacman_wins(after, left - 1) for after in replies) / len(replies)
            to_pill = min((self._position.distance(half.pacman, pill) for pill in half.pills), default=0)
            return lost_in[move], not half.outcome, slips, -len(half.pills), -to_pill

        return max(lost_in, key=resistance)

    def best_line(self, state: State, left: int) -> list[State]:
        """The states that follow when both sides play their hardest."""
        line: list[State] = []
        while not state.outcome and len(line) < left:
            remaining = left - len(line)
            line.append(state := self.hardest_reply(state, self.hardest_move(state, remaining), remaining))
        return line

    def _distance_to_ghosts(self, state: State) -> float:
        return sum(min(99, self._position.distance(state.pacman, ghost.cell)) for ghost in state.ghosts)


def solver_for(kind: Kind, position: Position) -> PuzzleSolver:
    return _solver(position.rules, ADVICE[kind])


_solver = lru_cache(maxsize=12)(PuzzleSolver)  # each has a transposition table of 8 MB
