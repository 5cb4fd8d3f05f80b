"""The two samplers that draw rollouts from the CNF encoding."""

from random import Random

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.agents.symbolic.encoding import Encoding
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State, reward, with_rewards
from pacadvice.search.advice import Monitor
from pacadvice.search.sampling import SampledPaths
from pacadvice.search.search import Node
from pacadvice.solver.sat import SatSolver, sample_models

_REDRAWS = 20  # draws of the ghosts' reply, after which all the replies are listed instead

_Path = list[tuple[State, float]]


class SatSampler:
    """Draws random walks in the pruned MDP. One solver serves a whole decision, with each prefix as assumptions."""

    def __init__(self, rules: Rules, advice: GameAdvice, monitor: Monitor[State, Move], root: State) -> None:
        self._rules = rules
        self._monitor = monitor
        memory = monitor.memory(Node(0, root))
        self._encoding = Encoding(rules, advice, root, steps=monitor.horizon, left=monitor.trace_steps, memory=memory)
        self._sat = SatSolver(self._encoding.paths().clauses)
        # The future depends only on the step, the state and the advice's memory, so answers can be shared.
        self._answers: dict[tuple[int, State, int, Move | None], bool] = {}

    def __call__(self, node: Node[State, Move], count: int, rng: Random) -> SampledPaths[State]:
        prefix, memory = self._prefix(node), self._monitor.memory(node)
        if not self._continues(prefix, node.depth, node.state, memory):
            return SampledPaths([])
        refused: list[_Path] = []
        paths = [self._walk(prefix, node.depth, node.state, memory, rng, refused) for _ in range(count)]
        return SampledPaths(paths, refused=refused)

    def _prefix(self, node: Node[State, Move]) -> list[int]:
        if node.via is None:
            return []
        parent = node.via.node
        return self._prefix(parent) + self._encoding.step_assumptions(node.depth, parent.state, node.state)

    def _walk(
        self, prefix: list[int], done: int, state: State, memory: int, rng: Random, refused: list[_Path]
    ) -> _Path:
        path: _Path = []
        while done < self._monitor.horizon and not state.outcome:
            # The first move of a random order that has a safe continuation is uniform among those that do.
            moves = self._rules.actions(state)
            for move in rng.sample(moves, len(moves)):
                unsafe_replies: list[State] = []
                after = self._reply(prefix, done, state, memory, move, rng, unsafe_replies)
                refused += ([*path, (bad, reward(state, bad))] for bad in unsafe_replies)
                if after:
                    break
            assert after
            done += 1
            prefix = prefix + self._encoding.step_assumptions(done, state, after)
            path.append((after, reward(state, after)))
            state, memory = after, self._monitor.advice.read(memory, state, after)
        return path

    def _reply(
        self,
        prefix: list[int],
        done: int,
        state: State,
        memory: int,
        move: Move,
        rng: Random,
        unsafe_replies: list[State],
    ) -> State | None:
        """Draws the next state by its true odds among those with a safe continuation. None if there are none."""

        def is_safe(after: State) -> bool:
            remembered = self._monitor.advice.read(memory, state, after)
            known = self._answers.get((done + 1, after, remembered, None))
            if known is not None:
                return known
            longer = prefix + self._encoding.step_assumptions(done + 1, state, after)
            return self._continues(longer, done + 1, after, remembered)

        for _ in range(_REDRAWS):
            after, _ = self._rules.step(state, move, rng)
            if is_safe(after):
                return after
            unsafe_replies.append(after)
            with_move = prefix + self._encoding.move_assumptions(done + 1, state, move)
            if not self._continues(with_move, done, state, memory, move):
                return None
        replies, odds = zip(*(pair for pair in self._rules.successors(state, move) if is_safe(pair[0])), strict=True)
        chosen: State = rng.choices(replies, odds)[0]
        return chosen

    def _continues(self, prefix: list[int], done: int, state: State, memory: int, move: Move | None = None) -> bool:
        key = done, state, memory, move
        if key not in self._answers:
            self._answers[key] = self._sat.solve(prefix)
        return self._answers[key]


class UniGenSampler:
    """Draws almost uniformly from the paths that keep to the advice, as in the paper's experiments."""

    def __init__(self, rules: Rules, advice: GameAdvice, monitor: Monitor[State, Move]) -> None:
        self._rules = rules
        self._advice = advice
        self._monitor = monitor

    def __call__(self, node: Node[State, Move], count: int, rng: Random) -> SampledPaths[State]:
        steps, memory = self._monitor.steps_left(node), self._monitor.memory(node)
        left = self._monitor.trace_steps - node.depth
        encoding = Encoding(self._rules, self._advice, node.state, steps=steps, left=left, memory=memory)
        models = sample_models(*encoding.counted_paths(), count, rng.getrandbits(31))
        return SampledPaths([with_rewards(node.state, encoding.decode(model)) for model in models])
