"""The compiled shield, sampler and terminal reward, as the search sees them."""

from random import Random

from pacadvice.agents.kernels.attractor import make_stack, safe_moves
from pacadvice.agents.kernels.board import Numbering, Pantry
from pacadvice.agents.kernels.jit import direct
from pacadvice.agents.kernels.rollouts import make_batch, roll_out
from pacadvice.agents.kernels.route import plan_route, terminal_reward
from pacadvice.agents.kernels.watch import tabulate
from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, State
from pacadvice.search.advice import Monitor
from pacadvice.search.sampling import ATTEMPTS_PER_ROLLOUT
from pacadvice.search.search import Node
from pacadvice.search.trace import Rollout, Simulation

GameNode = Node[State, Move]

_safe_moves, _roll_out = direct(safe_moves), direct(roll_out)


class Tables:
    """What the kernels of one decision share."""

    def __init__(self, numbers: Numbering, root: State, route_weight: float) -> None:
        self.numbers = numbers
        self.pantry = Pantry(numbers, root)
        self.route = plan_route(numbers, root, route_weight)

    def terminal_reward(self, state: State) -> float:
        return terminal_reward(self.route, self.numbers.cell_number[state.pacman], self.pantry.pills(state))


class CompiledJudge:
    backend = "compiled"

    def __init__(self, tables: Tables, advice: GameAdvice, max_depth: int) -> None:
        self._numbers = tables.numbers
        self._pantry = tables.pantry
        self._watch = tabulate(advice, tables.numbers)
        self._stack = make_stack(max_depth, len(tables.numbers.rules.kinds))
        self._start = self._stack.figures.data

    def safe_moves(self, state: State, memory: int, left: int, depth: int) -> tuple[Move, ...]:
        numbers, pills = self._numbers, self._pantry.pills(state)
        numbers.write_figures(state, self._start)
        bits = _safe_moves(numbers.board, self._watch, self._stack, pills, len(state.pills), memory, left, depth, 0)
        return tuple([move for index, move in enumerate(numbers.rules.actions(state)) if bits >> index & 1])


class CompiledSampler:
    """Rejection sampling. The first `keep` rollouts accepted at each node go into the trace."""

    def __init__(
        self, tables: Tables, advice: GameAdvice, monitor: Monitor[State, Move], rollouts: int, keep: int
    ) -> None:
        self._tables = tables
        self._watch = tabulate(advice, tables.numbers)
        self._monitor = monitor
        self._rollouts = rollouts
        self._keep = keep
        self._batch = make_batch(keep, monitor.horizon, len(tables.numbers.rules.kinds))
        self._start = self._batch.start.data

    def __call__(self, node: GameNode, rng: Random) -> Simulation:
        wanted = self._rollouts if self._monitor.left(node) else 1
        total, accepted, rejected, steps = self._roll(node, wanted, wanted * ATTEMPTS_PER_ROLLOUT, rng)
        if not accepted:
            return Simulation(LOSS_REWARD, 0, rejected, steps)
        kept = self._kept(min(accepted, self._keep)) if self._keep else ()
        return Simulation(total / accepted, accepted, rejected, steps, kept)

    def paths(self, node: GameNode, attempts: int, rng: Random) -> list[list[State]]:
        """Up to `keep` whole rollouts."""
        _, accepted, _, _ = self._roll(node, self._keep, attempts, rng, every_ghost=True)
        rows = zip(self._batch.kept[:accepted].tolist(), self._batch.results.tolist(), strict=False)
        return [self._tables.numbers.states(node.state, row[: int(length)]) for row, (length, _) in rows]

    def _roll(
        self, node: GameNode, wanted: int, attempts: int, rng: Random, *, every_ghost: bool = False
    ) -> tuple[float, int, int, int]:
        tables, state = self._tables, node.state
        tables.numbers.write_figures(state, self._start)
        return _roll_out(
            tables.numbers.board,
            self._watch,
            tables.route,
            self._batch,
            tables.pantry.pills(state),
            len(state.pills),
            self._monitor.memory(node),
            self._monitor.left(node),
            wanted,
            attempts,
            rng.getrandbits(63),
            every_ghost,
        )

    def _kept(self, count: int) -> tuple[Rollout, ...]:
        cell_at = self._tables.numbers.cells.__getitem__
        rows = zip((self._batch.kept[:count, :, 0] >> 3).tolist(), self._batch.results.tolist(), strict=False)
        return tuple(Rollout(tuple(map(cell_at, row[: int(length)])), value) for row, (length, value) in rows)
