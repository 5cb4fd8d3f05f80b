"""A compiled PRISM model, as Python sees it: it converts states, runs the kernels, and raises their errors."""

import itertools
import struct
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from pacadvice.native.jit import entry, is_uncompiled
from pacadvice.planning.exact.region import Region, transition_budget
from pacadvice.planning.exact.sparse import SparseMDP
from pacadvice.search.advice import Advice
from pacadvice.worlds.prism.native.compiler import Compiler
from pacadvice.worlds.prism.native.expression_pool import ExpressionTooLargeError
from pacadvice.worlds.prism.native.kernels import expectimax, paths, state_space
from pacadvice.worlds.prism.native.kernels.expectimax import MOST_NESTED, ExpectimaxQuery, Goal, Limits
from pacadvice.worlds.prism.native.kernels.machine import (
    ABSORBED,
    FREE,
    LONGEST_PATH,
    START,
    WALKER,
    Machine,
    PathRules,
    Transpositions,
)
from pacadvice.worlds.prism.native.kernels.paths import TerminalReward
from pacadvice.worlds.prism.native.kernels.state_space import (
    CHOICE_COUNT,
    EXPANDED,
    FOUND,
    HASHED,
    TRANSITION_COUNT,
    StateSpace,
)
from pacadvice.worlds.prism.program import PrismMDP, unique_names
from pacadvice.worlds.prism_language.terms import Term
from pacadvice.worlds.property_mdp import DEADLOCK, ChoiceList, SearchState, WaitingState, model_state

UNLIMITED = 2**62

_ROWS = 1 << 16  # which bounds the outcomes of one state, for the shield and the state space
_SLOTS = 1 << 16  # of the transposition table
_MOST_TRANSITIONS = 2**31 - 2 * _ROWS  # the solver's indices have 32 bits
_ROOM_GROWTH = 4  # the factor by which the room for states or transitions grows whenever it is full
_FIRST_TRANSITIONS = 20_000_000  # for which there is room at first, so that the default budget never copies them

_advance = entry(paths.advance, fast_uncompiled=False)
_draw_rollouts = entry(paths.draw_rollouts, fast_uncompiled=False)
_can_last = entry(paths.can_last, fast_uncompiled=False)
_value_choices = entry(expectimax.value_choices, fast_uncompiled=False)
_successors = entry(state_space.successors, fast_uncompiled=False)
_find_state = entry(state_space.find_state, fast_uncompiled=False)
_read_letters = entry(state_space.read_letters, fast_uncompiled=False)
_explore_states = entry(state_space.explore_states, fast_uncompiled=False)


class DrawnRollouts(NamedTuple):
    values: list[float]  # the return of each attempt, and NaN where it broke the advice
    transitions: int
    earned: float  # by all the accepted ones, without the terminal reward


class CompiledModel:
    """A model in native code, with the expressions that a search evaluates: labels, conditions, a terminal reward."""

    def __init__(self, mdp: PrismMDP, terminal_reward: Term | None = None, conditions: Mapping[str, Term] = {}) -> None:
        """`conditions` are the advice's further atoms, by name."""
        program = mdp.program
        self.mdp, self._terminal_reward = mdp, terminal_reward
        self._atoms = {name: program.scope.labels[name] for name in program.own_labels} | dict(conditions)
        values = list(self._atoms.values())
        self.terminal_value = len(values)  # its number for the operation VALUE
        try:
            compiler = Compiler(mdp, [*values, terminal_reward] if terminal_reward else values)
        except ExpressionTooLargeError as error:
            raise program.scope.source.error(None, f"an expression is too large to compile: {error}") from None
        self._code, functions = compiler.load()
        self._wait_shift = compiler.wait_shift
        self.words = words = compiler.words
        self._machine = Machine(
            functions=functions,
            words=words,
            most_branches=compiler.most_branches,
            lists=compiler.lists,
            certain=compiler.certain,
            enabled=np.zeros(compiler.enabled_size, np.int64),
            commands=np.zeros(compiler.lists.shape[1], np.int64),
            odds=np.zeros(compiler.most_branches),
            rows=np.zeros((_ROWS, words + 3), np.int64),
            outcomes=np.zeros((_ROWS, 3)),
            failure=np.zeros(1 + words, np.int64),
            random=np.zeros(1, np.uint64),
            work=np.zeros(1, np.int64),
            loops_end=mdp.query.loops_end,
        )
        self._row = struct.Struct(f"<{8 * words}s3q")
        self._bytes = self._machine.rows.reshape(-1).view(np.uint8).data
        self._walker = self._machine.rows[WALKER].data
        self._cached_search_state = lru_cache(1000)(self._search_state)  # a search meets most states again
        self._table = Transpositions(np.zeros(_SLOTS, np.int64), np.zeros((_SLOTS, 2)))
        self.new_salt = itertools.count(1).__next__
        self._names = np.zeros(_ROWS, np.int64)
        names = [*(command.name for command in compiler.commands), DEADLOCK]
        self._named = lru_cache(1000)(lambda firsts: tuple(unique_names([names[first] for first in firsts])))

    @property
    def sampler(self) -> str:
        """The name of the back end that draws the rollouts."""
        return "uncompiled" if is_uncompiled(paths.draw_rollouts) else "rejection"

    def atoms(self, advice: Advice[Any] | None) -> np.ndarray:
        """Returns the number, for the operation VALUE, of each of a formula's atoms."""
        names = list(self._atoms)
        return np.array([names.index(str(atom)) for atom in advice.automaton.atoms] if advice else [], np.int64)

    def place(self, state: Any, steps: int = 0, memory: int = 0, seed: int | None = None) -> None:
        """Sets the state from which the next kernel starts. Without a seed, the random numbers just go on."""
        bits = state
        if type(state) is WaitingState:
            bits = state.state | state.steps_to_wait << self._wait_shift
        words = bits.to_bytes(8 * self._machine.words, "little")
        self._row.pack_into(self._bytes, START * self._row.size, words, steps, memory, 0)
        if seed is not None:
            self._machine.random[0] = seed

    def state_of(self, words: bytes) -> Any:
        bits = int.from_bytes(words, "little")
        wait = bits >> self._wait_shift
        return WaitingState(bits ^ wait << self._wait_shift, wait) if wait else bits

    def choices(self, state: Any) -> ChoiceList:
        """The same as the Python evaluator's, to the last bit."""
        self.place(state)
        if (end := self._run(_successors, self._names, self.mdp.query.ends_in_loops)) < 0:
            return self.mdp.evaluate_choices(state)
        count = self._row.unpack_from(self._bytes, START * self._row.size)[-1] if end > FREE else 0
        found: ChoiceList = [(action, []) for action in self._actions(count)]
        rows = self._row.iter_unpack(self._bytes[FREE * self._row.size : end * self._row.size])
        for row, (choice, chance, reward) in zip(rows, self._machine.outcomes[FREE:end].tolist(), strict=True):
            found[int(choice)][1].append((chance, self.state_of(row[0]), reward))
        return found

    def advance(self, rules: PathRules, choice: int) -> tuple[SearchState, float]:
        """Makes a step, by a random choice if `choice` is negative. Both memories are those of the rules' formula."""
        reward = self._run(_advance, rules, choice, self._names)
        return self._cached_search_state(self._walker.tobytes()), reward

    def draw_rollouts(
        self, rules: PathRules, terminal: TerminalReward, length: int, wanted: int, attempts: int
    ) -> DrawnRollouts:
        values, self._machine.work[0] = np.empty(attempts), 0
        made, earned = self._run(_draw_rollouts, rules, terminal, length, wanted, values)
        return DrawnRollouts(values[:made].tolist(), -int(self._machine.work[0]), float(earned))

    def can_last(self, rules: PathRules, salt: int, luck: int, steps: int, work: int) -> tuple[bool, int]:
        """Whether the advice can be kept for so many steps with this luck, and the work that is left."""
        self._machine.work[0] = work
        lasts = self._run(_can_last, rules, self._table, salt, luck, START, min(steps, LONGEST_PATH))
        return lasts, int(self._machine.work[0])

    def value_choices(
        self,
        rules: PathRules,
        goal: Goal,
        count: int,
        work: int,
        *,
        depth: int = -1,
        reach: int = UNLIMITED,
    ) -> tuple[list[float] | None, int]:
        """Each choice's value, or None if it takes more than `work` transitions to find, and the work that is left."""
        values, self._machine.work[0] = np.zeros(count), work
        limits = Limits(min(depth, MOST_NESTED), reach, self.new_salt())
        self._run(_value_choices, ExpectimaxQuery(rules, goal, limits, self._table), values)
        work_left = int(self._machine.work[0])
        return (values.tolist() if work_left >= 0 else None), work_left

    def explore(self, root: Any, budget: int) -> "CompiledRegion | None":
        """All the states that can be reached, or None if they do not fit the budget."""
        self.place(root)
        counts = np.zeros(TRANSITION_COUNT + 1, np.int64)
        counts[FOUND] = 1
        states = self._machine.rows[START : START + 1, : self._machine.words]
        integers, floats = np.zeros(0, np.int32), np.zeros(0)
        space = StateSpace(counts, states, integers, integers, integers, integers, floats, floats)
        most = min(_MOST_TRANSITIONS, transition_budget(budget))
        room, transition_room = _ROWS // _ROOM_GROWTH, _FIRST_TRANSITIONS // _ROOM_GROWTH
        while counts[EXPANDED] < counts[FOUND]:
            if counts[FOUND] > room or not len(space.table):
                room = min(budget, _ROOM_GROWTH * room)
                space = _with_room_for_states(space, room + _ROWS)
            if counts[TRANSITION_COUNT] > transition_room or not len(space.target):
                transition_room = min(most, _ROOM_GROWTH * transition_room)
                space = _with_room_for_transitions(space, transition_room + _ROWS)
            self._run(_explore_states, space, room, transition_room, self.mdp.query.ends_in_loops)
            if counts[FOUND] > budget or counts[TRANSITION_COUNT] > most:
                return None
        found, _, _, choices, transitions = counts.tolist()
        arrays = space.first_choice, space.first_transition, space.target, space.probability, space.reward
        for array, size in zip(arrays, (found + 1, choices + 1, transitions, transitions, transitions), strict=True):
            array.resize(size, refcheck=False)  # in place, as scipy would copy a slice of a much larger array
        return CompiledRegion(SparseMDP(*arrays), StateNumbers(self, space), found, [0])

    def find(self, space: StateSpace, state: Any) -> int:
        self.place(state)
        return int(self._run(_find_state, space))

    def letters(self, space: StateSpace, advice: Advice[Any]) -> np.ndarray:
        letters = np.zeros(space.counts[FOUND], np.int64)
        self._run(_read_letters, space, self.atoms(advice), letters)
        return letters

    def _search_state(self, row: bytes) -> SearchState:
        """Converts the row that a kernel has just reached, and whose actions it has named."""
        words, steps, memory, count = self._row.unpack(row)
        actions = self._actions(max(0, count))
        return SearchState(self.state_of(words), actions, steps, (memory, memory), count == ABSORBED)

    def _actions(self, count: int) -> tuple[str, ...]:
        if count > _ROWS:
            raise self.mdp.program.scope.source.error(None, f"a state has more than {_ROWS:,} actions")
        return self._named(tuple(self._names.data[:count]))

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        result, failure = function(self._machine, *arguments), self._machine.failure
        if failure[0]:
            failure[0] = 0
            self._raise_error(self.state_of(failure[1:].tobytes()))
        return result

    def _raise_error(self, state: Any) -> NoReturn:
        """A check has failed in this state. The Python evaluator meets the same fault, and knows its line."""
        self.mdp.evaluate_choices(state)
        for atom in self._atoms.values():
            atom.of(model_state(state))
        source, terminal = self.mdp.program.scope.source, self._terminal_reward
        if terminal and not np.isfinite(value := float(terminal.of(model_state(state)))):
            raise source.error(None, f"--terminal-reward is {value} in one of the states")
        raise source.error(None, "a number here is too large for a compiled model, whose whole numbers have 64 bits")


def _with_room_for_states(space: StateSpace, size: int) -> StateSpace:
    found = space.counts[FOUND]
    space.counts[HASHED] = 0  # the table is new, so every state is entered again
    return space._replace(
        states=_with_room(space.states[:found], size),
        table=np.zeros(1 << (3 * size // 2).bit_length(), np.int32),
        first_choice=_with_room(space.first_choice[: found + 1], size + 1),
    )


def _with_room_for_transitions(space: StateSpace, size: int) -> StateSpace:
    choices, transitions = space.counts[CHOICE_COUNT], space.counts[TRANSITION_COUNT]
    return space._replace(
        first_transition=_with_room(space.first_transition[: choices + 1], size + 1),
        target=_with_room(space.target[:transitions], size),
        probability=_with_room(space.probability[:transitions], size),
        reward=_with_room(space.reward[:transitions], size),
    )


def _with_room(used: np.ndarray, size: int) -> np.ndarray:
    """Pages that are never written take no memory."""
    larger = np.zeros((size, *used.shape[1:]), used.dtype)
    larger[: len(used)] = used
    return larger


@dataclass(frozen=True, eq=False)
class StateNumbers(Mapping[Any, int]):
    """The numbers of the states that a compiled model has explored."""

    model: CompiledModel
    space: StateSpace

    def __getitem__(self, state: Any) -> int:
        if (number := self.model.find(self.space, state)) < 0:
            raise KeyError(state)
        return number

    def __iter__(self) -> Iterator[Any]:
        return (self.model.state_of(words.tobytes()) for words in self.space.states[: len(self)])

    def __len__(self) -> int:
        return int(self.space.counts[FOUND])


class CompiledRegion(Region[Any]):
    """A whole state space, built by a compiled model."""

    number: StateNumbers

    def letters(self, advice: Advice[Any]) -> np.ndarray:
        return self.number.model.letters(self.number.space, advice)

    def ends(self, most: int) -> list[Any]:
        """Returns the first few terminal states."""
        model, states = self.number.model, self.number.space.states
        return [model.state_of(states[number].tobytes()) for number in np.flatnonzero(self.mdp.terminal)[:most]]
