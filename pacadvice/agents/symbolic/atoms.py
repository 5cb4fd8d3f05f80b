"""The atomic propositions that advice on Pac-Man is written in, and their meaning (docs/advice.md)."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from pacadvice.files.errors import suggestion
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import MOVES, OPPOSITE, STAY, Cell, Heading, Move
from pacadvice.game.rules import Rules, State
from pacadvice.search.advice import Advice
from pacadvice.solver.automaton import Automaton, compile_formula
from pacadvice.solver.temporal import Atom, FormulaError, atoms, parse

NO_CONTACT = "G !caught"
MAX_NEAR = 8
MAX_HORIZON = 100


class PacmanStep(NamedTuple):
    """Pac-Man's part of a step."""

    cell: Cell  # where the move ends
    move: Move
    previous: Heading  # the move before it
    exits: int  # the number of exits from that cell


# The atoms that depend on Pac-Man's move alone. The kernels and the encoding tabulate them from here.
_MOVE_ATOMS: dict[str, Callable[..., bool]] = {
    "at": lambda s, r, c: s.cell == (r, c),
    "inside": lambda s, r1, c1, r2, c2: (
        min(r1, r2) <= s.cell[0] <= max(r1, r2) and min(c1, c2) <= s.cell[1] <= max(c1, c2)
    ),
    "moved": lambda s, direction: s.move == direction.upper(),
    "reversed": lambda s: s.move == OPPOSITE[s.previous],
    "stayed": lambda s: s.move == STAY,
    "junction": lambda s: s.exits >= 3,
    "dead_end": lambda s: s.exits == 1,
}
_PARAMETERS = dict.fromkeys(["caught", "won", "ate", "ate_capsule", "ate_ghost", "scared", *_MOVE_ATOMS], "") | {
    "near": "k",
    "at": "r,c",
    "inside": "r1,c1,r2,c2",
    "moved": "N",
}
ATOMS = frozenset(_PARAMETERS)


@lru_cache(maxsize=64)
def compile_advice(text: str) -> Automaton:
    """The automaton of a formula over Pac-Man's atoms. Raises FormulaError."""
    formula = parse(text, ATOMS)
    for atom in atoms(formula):
        if cause := _atom_error(atom):
            raise FormulaError(cause, text, atom.column)
    return compile_formula(formula, text)


@lru_cache(maxsize=64)
def is_no_contact(text: str | None) -> bool:
    """Whether a formula means the default advice, however it is spelt. No formula at all counts too."""
    return text is None or text == NO_CONTACT or compile_advice(text) == compile_advice(NO_CONTACT)


def _atom_error(atom: Atom) -> str | None:
    if atom.name not in _PARAMETERS:
        return f"unknown atom {atom.name!r}: {suggestion(atom.name, _PARAMETERS)}"
    parameters = _PARAMETERS[atom.name]
    if len(atom.arguments) != len(parameters.replace(",", " ").split()):
        return f"write {atom.name}({parameters})" if parameters else f"{atom.name} takes no arguments"
    if atom.name == "moved":
        return None if str(atom.arguments[0]).upper() in MOVES else "moved takes N, S, E or W"
    if not all(isinstance(number, int) and number >= 0 for number in atom.arguments):
        return f"{atom.name}({parameters}) takes whole numbers from 0 up"
    if atom.name == "near" and int(atom.arguments[0]) > MAX_NEAR:
        return f"the limit for near(k) is k = {MAX_NEAR}"
    return None


class Alphabet:
    """Turns a game's steps into an automaton's letters, which have a bit for each atom. An unused atom's bit is 0."""

    def __init__(self, rules: Rules, used: tuple[Atom, ...]) -> None:
        self._rules = rules
        bits = {atom: 1 << index for index, atom in enumerate(used)}
        self.caught, self.won, self.ate = (bits.get(Atom(name), 0) for name in ("caught", "won", "ate"))
        classic = (
            bits.get(Atom(name), 0) if rules.name == "classic" else 0 for name in ("ate_capsule", "ate_ghost", "scared")
        )
        self.ate_capsule, self.ate_ghost, self.scared = classic
        self.near = {bit: int(atom.arguments[0]) for atom, bit in bits.items() if atom.name == "near"}
        self.move_atoms = {bit: atom for atom, bit in bits.items() if atom.name in _MOVE_ATOMS}
        self.reach = max(self.near.values(), default=0)  # no atom notices a ghost farther than this
        self.lost = self.caught | self.near_bits(0)  # all that the ghosts add to the letter of a capture
        self.around = lru_cache(maxsize=4096)(rules.maze.distances)  # the cells within so many steps of a cell
        self._can_touch = lru_cache(maxsize=65_536)(self._search_for_contact)
        self.ends_only = sum(bits.values()) == self.caught | self.won  # whether no other atom is in use

    def move_bits(self, cell: Cell, move: Move, previous: Heading) -> int:
        step = PacmanStep(cell, move, previous, len(self._rules.maze.exits[cell]))
        return sum(bit for bit, atom in self.move_atoms.items() if _MOVE_ATOMS[atom.name](step, *atom.arguments))

    def near_bits(self, distance: int) -> int:
        return sum(bit for bit, k in self.near.items() if distance <= k)

    def letter(self, before: State, after: State) -> int:
        outcome = after.outcome
        letter = self.lost if outcome == "loss" else self.won if outcome else 0
        if self.ends_only:
            return letter
        if after.pacman in before.pills:
            letter |= self.ate
        if after.pacman in before.capsules:
            letter |= self.ate_capsule
        if self.move_atoms and after.heading:
            letter |= self.move_bits(after.pacman, after.heading, before.heading)
        if outcome == "loss":
            return letter
        if after.ghosts_eaten:
            letter |= self.ate_ghost
        if any(ghost.timer for ghost in after.ghosts):
            letter |= self.scared
        if self.near:
            around, far = self.around(after.pacman, self.reach), self.reach + 1
            letter |= self.near_bits(min((around.get(g.cell, far) for g in after.ghosts if not g.timer), default=far))
        return letter

    def can_scare(self, state: State, steps: int) -> bool:
        """Whether a ghost is scared now, or can be within `steps`."""
        in_reach = state.capsules and not state.capsules.isdisjoint(self.around(state.pacman, steps))
        return bool(in_reach) or any(ghost.timer for ghost in state.ghosts)

    def matters(self, ghost: Ghost, state: State, steps: int) -> bool:
        """False if nothing that this ghost does in so many steps can end the game or change a letter."""
        can_scare = self.can_scare(state, steps)
        if can_scare and self.scared:
            return True
        radius = 2 * steps + self.reach + (1 if can_scare else 0)
        if ghost.cell not in self.around(state.pacman, radius):
            return False
        return can_scare or self._can_touch(ghost, state.pacman, steps)

    def _search_for_contact(self, ghost: Ghost, pacman: Cell, steps: int) -> bool:
        """Whether a ghost can get within reach in time. It cannot turn back, so a near one that is leaving may not."""
        around, reachable = self.around(pacman, steps + self.reach), {ghost}
        for step in range(1, steps + 1):
            before = reachable
            reachable = {option for ghost_at in before for option in self._rules.options(ghost_at)}
            if any(around.get(ghost_at.cell, math.inf) <= step + self.reach for ghost_at in before | reachable):
                return True
        return False

    @cached_property
    def possible_letters(self) -> tuple[set[int], set[int]]:
        """The letters of a step after which the game goes on, and of one that ends it."""
        moves, classic = {0}, self._rules.name == "classic"
        if self.move_atoms:
            arrivals = ((to, move) for exits in self._rules.destinations.values() for move, to in exits.items())
            moves = {self.move_bits(to, m, last) for to, m in arrivals for last in (m, OPPOSITE[m])}
        touching = self.near_bits(0)
        nearest = 0 if classic else 1  # an eaten ghost's home may be Pac-Man's cell
        apart = {self.near_bits(distance) for distance in range(nearest, self.reach + 2)}

        def combine(*choices: set[int]) -> set[int]:
            return {sum(bits) for bits in itertools.product(moves, *choices)}

        eating, ghosts = {0, self.ate, self.ate_capsule}, ({0, self.ate_ghost}, {0, self.scared})
        won = combine({self.won}, apart | {touching}, {self.ate}, *ghosts)
        return combine(apart, eating, *ghosts), combine({self.lost}, eating) | won


@dataclass(frozen=True, eq=False)
class GameAdvice(Advice[State]):
    """Advice for Pac-Man in one maze. The kernels and the encoding read the meaning of its atoms from `alphabet`."""

    alphabet: Alphabet
    text: str

    def can_hold(self, steps: int | None = None) -> bool:
        """Whether a game in this maze could satisfy the formula, wherever its ghosts and pills are, in `steps`."""
        return self.automaton.can_accept(steps, *self.alphabet.possible_letters)


@lru_cache(maxsize=16)
def game_advice(text: str, rules: Rules) -> GameAdvice:
    automaton = compile_advice(text)
    alphabet = Alphabet(rules, automaton.atoms)
    return GameAdvice(automaton.with_letters(*alphabet.possible_letters), alphabet.letter, alphabet, text)
