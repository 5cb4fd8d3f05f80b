"""The next steps of a game, and an advice on them, as a Boolean circuit (docs/method.md)."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.agents.symbolic.movers import PACMAN, LazyGate, Mover, Options, Pose, PoseGates
from pacadvice.game.classic import ClassicRules, frightened, respawned
from pacadvice.game.maze import Cell, Move
from pacadvice.game.rules import Rules, State
from pacadvice.solver.automaton import START
from pacadvice.solver.circuit import FALSE, TRUE, Circuit
from pacadvice.solver.cnf import Cnf, Qbf


class _GhostStep(NamedTuple):
    """A ghost at four points of one step. If it cannot be scared, the first two are equal, and so are the last two."""

    approached: PoseGates  # when Pac-Man moves
    waiting: PoseGates  # after Pac-Man has eaten it, if he does
    moved: PoseGates  # after its own move
    settled: PoseGates  # after it has run into Pac-Man and been eaten, if it does


class Encoding:
    """A circuit that is true when, after `steps`, the advice can still be satisfied, or is if the trace has ended.

    `left` steps remain to the horizon, and `memory` is the state of the advice's automaton. A ghost or a pill that
    cannot matter gets no gate.
    """

    def __init__(
        self,
        rules: Rules,
        advice: GameAdvice,
        state: State,
        *,
        steps: int,
        left: int,
        memory: int = START,
        first_move: Move | None = None,
    ) -> None:
        self._rules = rules
        self._advice, self._alphabet = advice, advice.alphabet
        self._state = state
        self._steps = steps
        self._left = left
        self._circuit = circuit = Circuit()
        self._gates: dict[tuple[object, ...], int] = {}

        def pacman_options(step: int, pose: Pose) -> Options:
            exits = rules.destinations[pose.cell].items()
            return tuple(Pose(to, move) for move, to in exits if step > 1 or first_move in (None, move))

        self._pacman = Mover(circuit, PACMAN, Pose(state.pacman, state.heading), pacman_options)
        self._ghosts = [
            Mover(circuit, f"ghost {number}", ghost, lambda _, pose: rules.options(pose))
            for number, ghost in enumerate(state.ghosts, 1)
        ]
        self._pacman_at = [self._pacman.now, *(self._pacman.choose() for _ in range(steps))]
        self._ghost_steps = [
            [],
            *([self._ghost_step(ghost, step) for ghost in self._ghosts] for step in range(1, steps + 1)),
        ]
        self._output = self._holds(0, memory)

    def game(self) -> Qbf:
        """The paper's QBF: Pac-Man has a move such that, for all replies, he has a move... and the advice holds."""
        return self._circuit.qbf(self._output)

    def paths(self) -> Cnf:
        """A CNF that is satisfiable, assuming a path's first steps, when they can go on and keep to the advice."""
        return self._circuit.cnf(self._output)

    def counted_paths(self) -> tuple[Cnf, list[int]]:
        """A CNF with exactly one solution for each path that keeps to the advice, and its sampling set."""
        circuit, playing, conditions = self._circuit, TRUE, [self._output]
        for step in range(1, self._steps + 1):
            conditions += self._pacman.idle_bits_are_zero(step, playing)
            playing = replying = circuit.all([playing, -self._won(step), -self._close(step, "approached", 0)])
            for ghost, ghost_step in zip(self._ghosts, self._ghost_steps[step], strict=True):
                conditions += ghost.idle_bits_are_zero(step, playing if self._rules.name == "classic" else replying)
                playing = circuit.all([playing, -self._within(step, [ghost_step.moved], 0)])
        return circuit.cnf(circuit.all(conditions), exact=True), circuit.inputs

    def inputs(self) -> dict[int, int]:
        """Each choice bit's step."""
        return {bit: step for mover in (self._pacman, *self._ghosts) for bit, step in mover.step_of().items()}

    def move_assumptions(self, step: int, before: State, move: Move) -> list[int]:
        after = Pose(self._rules.destinations[before.pacman][move], move)
        return self._pacman.assumptions(step, Pose(before.pacman, before.heading), after)

    def reply_assumptions(self, step: int, half: State, options: Iterable[Pose]) -> list[int]:
        moves = zip(self._ghosts, half.ghosts, options, strict=False)
        return [literal for mover, ghost, option in moves for literal in mover.assumptions(step, ghost, option)]

    def step_assumptions(self, step: int, before: State, after: State) -> list[int]:
        assert after.heading
        half = self._rules.after_pacman(before, after.heading)
        replies = self.reply_assumptions(step, half, self._rules.replies(half, after))
        return self.move_assumptions(step, before, after.heading) + replies

    def decode(self, model: Sequence[int]) -> list[State]:
        """The states after each step of the path that an assignment to the inputs picks."""
        true, state, path = set(model), self._state, []
        for step in range(1, self._steps + 1):
            move = self._pacman.picked(step, Pose(state.pacman, state.heading), true).heading
            assert move
            state = self._rules.after_pacman(state, move)
            if not state.outcome:
                ghosts = (m.picked(step, g, true) for m, g in zip(self._ghosts, state.ghosts, strict=True))
                state = self._rules.after_ghosts(state, tuple(ghosts))
            path.append(state)
            if state.outcome:
                break
        return path

    def _ghost_step(self, ghost: Mover, step: int) -> _GhostStep:
        def if_eaten(pose: Pose) -> tuple[Pose, LazyGate] | None:
            eats = self._eats(step, pose)
            return (respawned(pose), eats) if eats else None

        def after_contact(when: str) -> PoseGates:
            if not any(pose.timer for pose in ghost.now.ways):
                return ghost.now
            return ghost.redirect(if_eaten, when)

        if not self._state.capsules.isdisjoint(self._pacman_at[step].cells):
            capsule = partial(self._eats_food, step, self._state.capsules)
            ghost.redirect(lambda pose: (frightened(pose), capsule), f"after any capsule in step {step}")
        return _GhostStep(
            ghost.now,
            after_contact(f"before its move in step {step}"),
            ghost.choose(),
            after_contact(f"as step {step} ends"),
        )

    def _eats(self, step: int, ghost: Pose) -> LazyGate | None:
        """The gate for Pac-Man touching this scared ghost after `step`, or None if that cannot happen."""
        if not (ghost.timer and isinstance(self._rules, ClassicRules)):
            return None
        cells = [cell for cell in self._rules.contact_cells(ghost) if cell in self._pacman_at[step].cells]
        return (lambda: self._circuit.any(map(self._pacman_at[step].on, cells))) if cells else None

    def _holds(self, done: int, memory: int) -> int:
        """The formula for the steps after the first `done`, if the game is still on."""
        if not self._advice.holds(memory, ended=done == self._left):
            return FALSE
        if done == self._steps:
            return TRUE
        if ("holds", done, memory) not in self._gates:
            step, alphabet, choose = done + 1, self._alphabet, self._circuit.choose

            def ended(after: int) -> int:
                return TRUE if self._advice.holds(after, ended=True) else FALSE

            contact = self._circuit.any([self._close(step, "approached", 0), self._close(step, "moved", 0)])
            contact = self._circuit.named(contact, f"contact in step {step}")
            going_on = self._read(step, memory, 0, "settled", lambda after: self._holds(step, after))
            gate = choose(contact, self._read(step, memory, alphabet.lost, None, ended), going_on)
            if (won := self._won(step)) != FALSE:
                gate = choose(won, self._read(step, memory, alphabet.won, "waiting", ended), gate)
            self._gates["holds", done, memory] = gate
        return self._gates["holds", done, memory]

    def _read(self, step: int, memory: int, known: int, when: str | None, then: Callable[[int], int]) -> int:
        """A decision tree over a step's letter. Its leaves are `then` of the advice's next state.

        `known` has the letter's bits that are set already. `when` names the field of `_GhostStep` at which the atoms
        about ghosts are read, if they are.
        """
        alphabet, ghost_steps = self._alphabet, self._ghost_steps[step]
        truth = {bit: self._move_atom(step, bit) for bit in alphabet.move_atoms}
        for bit, food in ((alphabet.ate, self._state.pills), (alphabet.ate_capsule, self._state.capsules)):
            if bit:
                truth[bit] = self._eats_food(step, food)
        if when:
            truth |= {bit: self._close(step, when, k) for bit, k in alphabet.near.items()}
        if when and alphabet.scared:
            ghost_gates: list[PoseGates] = [getattr(ghost_step, when) for ghost_step in ghost_steps]
            truth[alphabet.scared] = self._circuit.any(
                gates.among(pose for pose in gates.ways if pose.timer) for gates in ghost_gates
            )
        if when and alphabet.ate_ghost:
            ghost_gates = [ghost_step.approached for ghost_step in ghost_steps]
            if when == "settled":
                ghost_gates += [ghost_step.moved for ghost_step in ghost_steps]
            cases = ((gates, pose, self._eats(step, pose)) for gates in ghost_gates for pose in gates.ways)
            truth[alphabet.ate_ghost] = self._circuit.any(
                self._circuit.all([gates.at(pose), eats()]) for gates, pose, eats in cases if eats
            )

        def branch(letter: int, open_bits: list[int]) -> int:
            if not open_bits:
                return then(self._advice.automaton.successor[memory][letter])
            bit, *rest = open_bits
            if abs(truth[bit]) == TRUE:
                return branch(letter | bit if truth[bit] == TRUE else letter, rest)
            return self._circuit.choose(truth[bit], branch(letter | bit, rest), branch(letter, rest))

        return branch(known, list(truth))

    def _close(self, step: int, when: str, distance: int) -> int:
        """The gate for Pac-Man after `step` being within `distance` of an unscared ghost, at the point `when`."""
        if ("close", step, when, distance) not in self._gates:
            ghost_gates = [getattr(ghost_step, when) for ghost_step in self._ghost_steps[step]]
            self._gates["close", step, when, distance] = self._within(step, ghost_gates, distance)
        return self._gates["close", step, when, distance]

    def _within(self, step: int, ghosts: list[PoseGates], distance: int) -> int:
        pacman = self._pacman_at[step]
        return self._circuit.any(
            self._circuit.all([pacman.on(cell), ghost.on(there)])
            for cell in pacman.cells
            for there in self._alphabet.around(cell, distance)
            for ghost in ghosts
            if there in ghost.cells
        )

    def _move_atom(self, step: int, bit: int) -> int:
        if ("move", step, bit) not in self._gates:
            self._gates["move", step, bit] = self._circuit.any(
                self._circuit.all([self._pacman_at[step - 1].at(before), self._pacman_at[step].at(after)])
                for options, poses in self._pacman.choosing[step][1].items()
                for before in poses
                for after in options
                if after.heading and self._alphabet.move_bits(after.cell, after.heading, before.heading) & bit
            )
        return self._gates["move", step, bit]

    def _eaten(self, step: int, cell: Cell) -> int:
        return self._circuit.any([self._pacman_at[earlier].on(cell) for earlier in range(1, step + 1)])

    def _eats_food(self, step: int, food: frozenset[Cell]) -> int:
        """The gate for Pac-Man eating one of these cells in `step`."""
        if ("eats", step, food) not in self._gates:
            pacman = self._pacman_at[step]
            self._gates["eats", step, food] = self._circuit.any(
                self._circuit.all([pacman.on(cell), -self._eaten(step - 1, cell)])
                for cell in pacman.cells
                if cell in food
            )
        return self._gates["eats", step, food]

    def _won(self, step: int) -> int:
        if not winnable(self._rules, self._state, step):
            return FALSE
        won = self._circuit.all([self._eaten(step, pill) for pill in sorted(self._state.pills)])
        return self._circuit.named(won, f"every pill is eaten by step {step}")


def winnable(rules: Rules, state: State, steps: int) -> bool:
    """False if the pills are surely too many or too far to be eaten in so many steps."""
    return len(state.pills) <= steps and all(rules.maze.apart(pill, state.pacman) <= steps for pill in state.pills)
