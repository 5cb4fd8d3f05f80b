"""The next steps of a game, and an advice on them, as a Boolean circuit (docs/method.md).

The inputs are at most two bits for each mover and step, which pick one of its options. Every setting of them
picks some legal option, so neither player can cheat, and all else is a function of them.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Cell, Move, manhattan, neighbour
from pacadvice.game.rules import Rules, State
from pacadvice.solver.automaton import START
from pacadvice.solver.circuit import FALSE, TRUE, Circuit
from pacadvice.solver.cnf import Cnf, Qbf, TooLargeError

Figure = Ghost  # a cell and a heading, Pac-Man's too
Options = tuple[Figure, ...]

_PACMAN = "Pac-Man"
_MAX_FIGURES = 60_000  # of one mover, over all steps; refuses at once what the limit on gates would refuse slowly

# For each number of options, the bits that pick each. A bit that is left out does not matter.
_CODES: dict[int, tuple[tuple[bool, ...], ...]] = {
    1: ((),),
    2: ((False,), (True,)),
    3: ((False,), (True, False), (True, True)),
    4: ((False, False), (False, True), (True, False), (True, True)),
}


class _Mover:
    """Where Pac-Man or one ghost is after each step. Gates are made only when asked for."""

    def __init__(
        self, circuit: Circuit, name: str, start: Figure, options: Callable[[int, Figure], Options], steps: int
    ) -> None:
        self._circuit = circuit
        self._name = name
        self.options = options
        self.bits: dict[tuple[int, int], int] = {}  # by step and place
        self._gates: dict[tuple[int, Figure], int] = {(0, start): TRUE}
        # For each step: the figures that face the same options, and the figures possible in each cell.
        self.forks: list[dict[Options, list[Figure]]] = [{}]
        self.cells: list[dict[Cell, list[Figure]]] = [{start.cell: [start]}]
        self._sources: list[dict[Figure, list[Options]]] = [{start: []}]
        for step in range(1, steps + 1):
            forks, sources, cells = defaultdict(list), defaultdict(list), defaultdict(list)
            for figure in self._sources[-1]:
                forks[options(step, figure)].append(figure)
            for fork in forks:
                for figure in fork:
                    sources[figure].append(fork)
            for figure in sources:
                cells[figure.cell].append(figure)
            self.forks.append(forks)
            self._sources.append(sources)
            self.cells.append(dict(cells))
            if sum(map(len, self._sources)) > _MAX_FIGURES:
                raise TooLargeError(f"{name} has over {_MAX_FIGURES:,} places to be: lower the depth or the horizon")

    def at(self, step: int, figure: Figure) -> int:
        if (step, figure) not in self._gates:
            self._gates[step, figure] = self._circuit.any(
                self._circuit.all([self.facing(step, fork), *self.picks(step, fork, figure)])
                for fork in self._sources[step][figure]
            )
        return self._gates[step, figure]

    def on(self, step: int, cell: Cell) -> int:
        gate = self._circuit.any([self.at(step, figure) for figure in self.cells[step].get(cell, ())])
        return self._circuit.named(gate, f"{self._name} is on {cell} after step {step}")

    def facing(self, step: int, fork: Options) -> int:
        return self._circuit.any([self.at(step - 1, figure) for figure in self.forks[step][fork]])

    def picks(self, step: int, fork: Options, figure: Figure) -> list[int]:
        code = _CODES[len(fork)][fork.index(figure)]
        return [self._bit(step, place) * (1 if value else -1) for place, value in enumerate(code)]

    def assumptions(self, step: int, before: Figure, after: Figure) -> list[int]:
        """Like `picks`, but makes no input: one that is not there has no bearing on the formula."""
        fork = self.options(step, before)
        code = enumerate(_CODES[len(fork)][fork.index(after)])
        return [bit if value else -bit for place, value in code if (bit := self.bits.get((step, place)))]

    def picked(self, step: int, before: Figure, true: Collection[int]) -> Figure:
        values = tuple(self.bits.get((step, place)) in true for place in (0, 1))
        fork = self.options(step, before)
        return next(f for f, code in zip(fork, _CODES[len(fork)], strict=True) if values[: len(code)] == code)

    def idle_bits_are_zero(self, step: int, moving: int) -> Iterator[int]:
        uses = defaultdict(list)
        for fork in self.forks[step]:
            for figure in fork:
                picks = self.picks(step, fork, figure)
                for literal in picks:
                    uses[abs(literal)].append(self._circuit.all([moving, self.facing(step, fork), *picks]))
        return (self._circuit.any([-bit, *cases]) for bit, cases in uses.items())

    def _bit(self, step: int, place: int) -> int:
        if (step, place) not in self.bits:
            level = 2 * (step - 1) + (self._name != _PACMAN)
            name = f"{self._name}'s choice in step {step}, bit {place + 1}"
            self.bits[step, place] = self._circuit.input(name, level)
        return self.bits[step, place]


class Encoding:
    """True when, `steps` on, the advice can still be satisfied, and is satisfied if the trace has ended.

    `left` steps remain to the horizon, and `memory` is the advice's state. A ghost or a pill that cannot
    matter gets no gate.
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
        self._advice, self._alphabet = advice
        self._state = state
        self._steps = steps
        self._left = left
        self._circuit = circuit = Circuit()

        def pacman_options(step: int, figure: Figure) -> Options:
            if step == 1 and first_move:
                return (Figure(neighbour(figure.cell, first_move), first_move),)
            return rules.options(Figure(figure.cell))

        self._pacman = _Mover(circuit, _PACMAN, Figure(state.pacman, state.heading), pacman_options, steps)
        self._ghosts = [
            _Mover(circuit, f"ghost {number}", ghost, lambda _, figure: rules.options(figure), steps)
            for number, ghost in enumerate(state.ghosts, 1)
        ]
        self._gates: dict[tuple[object, ...], int] = {}
        self._output = self._holds(0, memory)

    def game(self) -> Qbf:
        """For Pac-Man's first move and all replies there is a move such that...: the QBF lemma."""
        return self._circuit.qbf(self._output)

    def paths(self) -> Cnf:
        """Satisfiable, under the assumptions of a prefix, when a path that keeps to the advice begins so."""
        return self._circuit.cnf(self._output)

    def counted_paths(self) -> tuple[Cnf, list[int]]:
        """A formula with exactly one model for each path that keeps to the advice, and its sampling set."""
        circuit, playing, conditions = self._circuit, TRUE, [self._output]
        for step in range(1, self._steps + 1):
            conditions += self._pacman.idle_bits_are_zero(step, playing)
            replying = circuit.all([playing, -self._won(step), -self._close(step, step - 1, 0)])
            for ghost in self._ghosts:
                conditions += ghost.idle_bits_are_zero(step, replying)
            playing = circuit.all([replying, -self._close(step, step, 0)])
        return circuit.cnf(circuit.all(conditions), exact=True), circuit.inputs

    def move_assumptions(self, step: int, before: State, move: Move) -> list[int]:
        after = Figure(neighbour(before.pacman, move), move)
        return self._pacman.assumptions(step, Figure(before.pacman, before.heading), after)

    def step_assumptions(self, step: int, before: State, after: State) -> list[int]:
        assert after.heading
        literals = self.move_assumptions(step, before, after.heading)
        if before.ghosts != after.ghosts:
            for mover, ghost, moved in zip(self._ghosts, before.ghosts, after.ghosts, strict=True):
                literals += mover.assumptions(step, ghost, moved)
        return literals

    def decode(self, model: Sequence[int]) -> list[State]:
        """The states after each step of the path that an assignment to the inputs picks."""
        true, state, path = set(model), self._state, []
        for step in range(1, self._steps + 1):
            move = self._pacman.picked(step, Figure(state.pacman, state.heading), true).heading
            assert move
            state = self._rules.after_pacman(state, move)
            if not state.outcome:
                ghosts = (m.picked(step, g, true) for m, g in zip(self._ghosts, state.ghosts, strict=True))
                state = self._rules.after_ghosts(state, tuple(ghosts))
            path.append(state)
            if state.outcome:
                break
        return path

    def _holds(self, done: int, memory: int) -> int:
        """The formula for the steps after the first `done`, if the game is still on."""
        if not self._advice.holds(memory, self._left - done, ended=False):
            return FALSE
        if done == self._steps:
            return TRUE
        if ("holds", done, memory) not in self._gates:
            step, alphabet, choose = done + 1, self._alphabet, self._circuit.choose

            def ended(after: int) -> int:
                return TRUE if self._advice.holds(after, 0, ended=True) else FALSE

            contact = self._circuit.any([self._close(step, step - 1, 0), self._close(step, step, 0)])
            contact = self._circuit.named(contact, f"contact in step {step}")
            going_on = self._read(step, memory, 0, step, lambda after: self._holds(step, after))
            caught = self._read(step, memory, alphabet.caught | alphabet.near_bits(0), None, ended)
            gate = choose(contact, caught, going_on)
            if (won := self._won(step)) != FALSE:
                gate = choose(won, self._read(step, memory, alphabet.won, step - 1, ended), gate)
            self._gates["holds", done, memory] = gate
        return self._gates["holds", done, memory]

    def _read(self, step: int, memory: int, known: int, ghosts_after: int | None, then: Callable[[int], int]) -> int:
        """A decision tree over the rest of a step's letter. Its leaves are `then` of the advice's next state."""
        alphabet = self._alphabet
        truth = {bit: self._stride(step, bit) for bit in alphabet.strides}
        if alphabet.ate:
            truth[alphabet.ate] = self._ate(step)
        if ghosts_after is not None:
            truth |= {bit: self._close(step, ghosts_after, k) for bit, k in alphabet.near.items()}

        def branch(letter: int, open_bits: list[int]) -> int:
            if not open_bits:
                return then(self._advice.automaton.successor[memory][letter])
            bit, *rest = open_bits
            if abs(truth[bit]) == TRUE:
                return branch(letter | bit if truth[bit] == TRUE else letter, rest)
            return self._circuit.choose(truth[bit], branch(letter | bit, rest), branch(letter, rest))

        return branch(known, list(truth))

    def _close(self, step: int, ghosts_after: int, distance: int) -> int:
        """Pac-Man after `step` is within `distance` of where a ghost is after `ghosts_after`."""
        if ("close", step, ghosts_after, distance) not in self._gates:
            cases = []
            for cell in self._pacman.cells[step]:
                around = self._alphabet.around(cell, distance)
                for ghost in self._ghosts:
                    for there in around:
                        if there in ghost.cells[ghosts_after]:
                            pair = self._pacman.on(step, cell), ghost.on(ghosts_after, there)
                            cases.append(self._circuit.all(pair))
            self._gates["close", step, ghosts_after, distance] = self._circuit.any(cases)
        return self._gates["close", step, ghosts_after, distance]

    def _stride(self, step: int, bit: int) -> int:
        if ("stride", step, bit) not in self._gates:
            pacman = self._pacman
            self._gates["stride", step, bit] = self._circuit.any(
                self._circuit.all([pacman.at(step - 1, before), pacman.at(step, after)])
                for fork, figures in pacman.forks[step].items()
                for before in figures
                for after in fork
                if after.heading and self._alphabet.stride_bits(after.cell, after.heading, before.heading) & bit
            )
        return self._gates["stride", step, bit]

    def _eaten(self, step: int, pill: Cell) -> int:
        return self._circuit.any([self._pacman.on(earlier, pill) for earlier in range(1, step + 1)])

    def _ate(self, step: int) -> int:
        pills = [cell for cell in self._pacman.cells[step] if cell in self._state.pills]
        return self._circuit.any(
            self._circuit.all([self._pacman.on(step, pill), -self._eaten(step - 1, pill)]) for pill in pills
        )

    def _won(self, step: int) -> int:
        if not winnable(self._state, step):
            return FALSE
        won = self._circuit.all([self._eaten(step, pill) for pill in sorted(self._state.pills)])
        return self._circuit.named(won, f"every pill is eaten by step {step}")


def winnable(state: State, steps: int) -> bool:
    """False if the pills are surely too many or too far to be eaten in so many steps."""
    return len(state.pills) <= steps and all(manhattan(pill, state.pacman) <= steps for pill in state.pills)
