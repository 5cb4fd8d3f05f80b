"""Where Pac-Man or one ghost is as the steps go by, as gates of a circuit.

The inputs are a few bits for each mover and step, which pick one of its options. Every setting of them picks some
legal option, so neither player can cheat, and all else is a function of them.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial

from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Cell
from pacadvice.solver.circuit import TRUE, Circuit
from pacadvice.solver.cnf import TooLargeError

Figure = Ghost  # a cell and a heading, Pac-Man's too
Options = tuple[Figure, ...]
Gate = Callable[[], int]  # made only when it is asked for

PACMAN = "Pac-Man"
_MAX_FIGURES = 60_000  # of one mover, over all steps; refuses at once what the limit on gates would refuse slowly

# For each number of options, the bits that pick each. A bit that is left out does not matter.
_CODES: dict[int, tuple[tuple[bool, ...], ...]] = {
    1: ((),),
    2: ((False,), (True,)),
    3: ((False,), (True, False), (True, True)),
    4: ((False, False), (False, True), (True, False), (True, True)),
    5: ((False, False), (False, True), (True, False), (True, True, False), (True, True, True)),
}


class Layer:
    """The figures that a mover can be at one point of a step, each with the ways in which it comes to be that."""

    def __init__(self, circuit: Circuit, name: str, ways: dict[Figure, list[Gate]]) -> None:
        self._circuit, self._name, self.ways = circuit, name, ways
        self._gates: dict[Figure, int] = {}
        self.cells: dict[Cell, list[Figure]] = {}  # of those that are not scared
        for figure in ways:
            if not figure.timer:
                self.cells.setdefault(figure.cell, []).append(figure)

    def at(self, figure: Figure) -> int:
        if figure not in self._gates:
            self._gates[figure] = self._circuit.any([way() for way in self.ways[figure]])
        return self._gates[figure]

    def among(self, figures: Iterable[Figure]) -> int:
        return self._circuit.any([self.at(figure) for figure in figures])

    def on(self, cell: Cell) -> int:
        return self._circuit.named(self.among(self.cells.get(cell, ())), self._name.format(cell))


class Mover:
    def __init__(self, circuit: Circuit, name: str, start: Figure, options: Callable[[int, Figure], Options]) -> None:
        self._circuit = circuit
        self._name = name
        self._options = options
        self._size = 0
        self._bits: dict[tuple[int, int], int] = {}  # by step and place
        self.now = self._layer({start: [lambda: TRUE]}, "after step 0")
        # For each step: the layer before its choice, and the figures there that face the same options.
        self.choosing: list[tuple[Layer, dict[Options, list[Figure]]]] = [(self.now, {})]

    def choose(self) -> Layer:
        """The next step's own move."""
        step, before, forks, ways = (
            len(self.choosing),
            self.now,
            defaultdict(list),
            defaultdict[Figure, list[Gate]](list),
        )
        for figure in before.ways:
            forks[self._options(step, figure)].append(figure)
        self.choosing.append((before, forks))
        for fork in forks:
            for figure in fork:
                ways[figure].append(partial(self._takes, step, fork, figure))
        self.now = self._layer(ways, f"after step {step}")
        return self.now

    def redirect(self, change: Callable[[Figure], tuple[Figure, Gate] | None], when: str) -> Layer:
        """What befalls it: `change` gives what a figure turns into and on what condition, if that can happen."""
        before, ways = self.now, defaultdict[Figure, list[Gate]](list)

        def way(figure: Figure, condition: Gate, sign: int) -> int:
            return self._circuit.all([before.at(figure), sign * condition()])

        for figure in before.ways:
            if changed := change(figure):
                ways[figure].append(partial(way, figure, changed[1], -1))
                ways[changed[0]].append(partial(way, figure, changed[1], 1))
            else:
                ways[figure].append(partial(before.at, figure))
        self.now = self._layer(ways, when)
        return self.now

    def assumptions(self, step: int, before: Figure, after: Figure) -> list[int]:
        """The bits that pick an option. It makes no input: one that is not there has no bearing on the formula."""
        fork = self._options(step, before)
        code = enumerate(_CODES[len(fork)][fork.index(after)])
        return [bit if value else -bit for place, value in code if (bit := self._bits.get((step, place)))]

    def picked(self, step: int, before: Figure, true: Collection[int]) -> Figure:
        values = tuple(self._bits.get((step, place)) in true for place in range(3))
        fork = self._options(step, before)
        return next(f for f, code in zip(fork, _CODES[len(fork)], strict=True) if values[: len(code)] == code)

    def step_of(self) -> dict[int, int]:
        """For each of its inputs."""
        return {bit: step for (step, _), bit in self._bits.items()}

    def idle_bits_are_zero(self, step: int, moving: int) -> Iterator[int]:
        uses = defaultdict(list)
        for fork in self.choosing[step][1]:
            for figure in fork:
                for literal in self._picks(step, fork, figure):
                    uses[abs(literal)].append(self._circuit.all([moving, self._takes(step, fork, figure)]))
        return (self._circuit.any([-bit, *cases]) for bit, cases in uses.items())

    def _layer(self, ways: dict[Figure, list[Gate]], when: str) -> Layer:
        self._size += len(ways)
        if self._size > _MAX_FIGURES:
            raise TooLargeError(f"{self._name} has over {_MAX_FIGURES:,} places to be: lower the depth or the horizon")
        return Layer(self._circuit, f"{self._name} is on {{}} {when}", ways)

    def _takes(self, step: int, fork: Options, figure: Figure) -> int:
        before, forks = self.choosing[step]
        return self._circuit.all([before.among(forks[fork]), *self._picks(step, fork, figure)])

    def _picks(self, step: int, fork: Options, figure: Figure) -> list[int]:
        code = _CODES[len(fork)][fork.index(figure)]
        return [self._bit(step, place) * (1 if value else -1) for place, value in enumerate(code)]

    def _bit(self, step: int, place: int) -> int:
        if (step, place) not in self._bits:
            level = 2 * (step - 1) + (self._name != PACMAN)
            name = f"{self._name}'s choice in step {step}, bit {place + 1}"
            self._bits[step, place] = self._circuit.input(name, level)
        return self._bits[step, place]
