"""How the kernels call a compiled model, and the buffers that they work in.

A row holds the words of a state, and then the three fields below. A step is one choice, with the forced transitions
after it up to the next state that has several actions.
"""

import ctypes
import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from pacadvice.native.jit import inlined, int64, kernel, unsigned

# The operations of a compiled model, and what `which` is for each.
ENABLED = 0  # lists the enabled commands, and returns the number of choices, which is 0 if the property is decided
ODDS = 1  # a command: lists the probabilities of its branches, and returns their number
UPDATE = 2  # a branch: applies it to the next state
FINISH = 3  # a group: completes a transition, and returns its reward
VALUE = 4  # a label or the terminal reward: returns its value

# The fields at the end of a row.
STEPS = -3  # the transitions since the root
MEMORY = -2  # of the advice
CHOICES = -1  # the number of actions
ABSORBED = -1  # as a value of CHOICES: the state can only loop, to no purpose

# The rows.
START = 0  # the state that Python has given
WALKER = 1  # the end of a random path
SPARE = 2  # the walker before its last transition
SAVED = 3  # the walker before a step that may have to be tried again
PATH = 4  # the first row of a whole path
LONGEST_PATH = 200  # in steps
FREE = PATH + LONGEST_PATH  # the first row of the stack

CHOICE, PROBABILITY, REWARD = range(3)  # the columns of `outcomes`

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 3)  # the pointers are passed as addresses


class Machine(NamedTuple):
    """A compiled model, with its buffers."""

    functions: np.ndarray  # [operation, which]: an address
    words: int  # of a state
    most_branches: int
    lists: np.ndarray  # [group]: the number of its modules, and where in `enabled` each one's list is
    certain: np.ndarray  # [command]: it has one branch, whose probability needs no check
    enabled: np.ndarray
    commands: np.ndarray  # of the selected choice
    odds: np.ndarray  # of one command's branches
    rows: np.ndarray
    outcomes: np.ndarray  # [row]: what `expand` has found out about the transition into it
    failure: np.ndarray  # a flag, and the first state in which a check failed
    random: np.ndarray  # the generator's state
    work: np.ndarray  # falls by 1 with each transition
    loops_end: bool  # a state whose only action loops is an end, even if that has a reward


class PathRules(NamedTuple):
    """One formula's automaton, and the limit and the discount of the paths that it reads."""

    atoms: np.ndarray  # the label of each bit of a letter
    successor: np.ndarray  # [memory, letter]
    viable: np.ndarray  # [memory]: the formula can still be satisfied
    accepting: np.ndarray  # [memory]
    steps: int
    discount: float
    must_end: bool  # a path that is absorbed has missed the target, and fails
    ends_at_horizon: bool  # the formula is asked of the path up to the horizon, and not of the episode


class GuideTable(NamedTuple):
    """The values of projected states, in the order of their hashes. Of two with one hash, the first counts."""

    mask: np.ndarray  # [word]: the bits of the variables that are kept
    hashes: np.ndarray
    values: np.ndarray
    unknown: float  # the value of any other state


NO_GUIDE = GuideTable(np.zeros(0, np.uint64), np.zeros(0, np.uint64), np.zeros(0), 0.0)  # every state is worth 0


class Transpositions(NamedTuple):
    """The values of rows that were searched before, by their 62-bit hashes. A new entry replaces an old one.

    Each search adds a salt of its own to its keys, so that it never finds another's entries.
    """

    keys: np.ndarray
    values: np.ndarray  # [slot]: a value, and 1 if it is exact or 0 if it is an upper bound


def call_address(function: int, state: int, out: int, failure: int) -> float:
    """Calls a function of a compiled model. In a kernel this is one instruction."""
    return float(_SIGNATURE(int(function))(state, out, failure))


def _call_instruction(context: Any, function: Any, state: Any, out: Any, failure: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 3).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer), arguments[1:])

    return types.float64(*[types.int64] * 4), generate


_instruction = intrinsic(_call_instruction)
overload(call_address, strict=False)(lambda *_: lambda *arguments: _instruction(*arguments))


@inlined
def address(m: Machine, row: int) -> Any:
    return int64(m.rows.ctypes.data) + 8 * row * m.rows.shape[1]


@inlined
def call(m: Machine, operation: int, which: int, row: int, out: int) -> float:
    function = m.functions[operation, unsigned(which)]
    return call_address(function, address(m, row), int64(out), int64(m.failure.ctypes.data))


@inlined
def copy(m: Machine, source: int, target: int) -> None:
    word = 0
    while word < m.rows.shape[1]:  # LLVM leaves this form alone; vectorised, so short a copy is slower
        m.rows[unsigned(target), unsigned(word)] = m.rows[unsigned(source), unsigned(word)]
        word += 1


@inlined
def same(m: Machine, row: int, states: np.ndarray, other: int) -> bool:
    word = 0
    while word < m.words and m.rows[row, word] == states[other, word]:
        word += 1
    return word == m.words


@inlined
def mix(bits: Any) -> Any:
    """The output function of the SplitMix64 generator."""
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


@inlined
def hash_row(m: Machine, row: int, words: int, context: int) -> Any:
    bits = mix(np.uint64(context))
    for word in range(words):
        bits = mix(bits + np.uint64(m.rows[row, word]))
    return int64(bits >> np.uint64(2))


@inlined
def slot_and_key(m: Machine, table: Transpositions, row: int, context: int, salt: int) -> tuple[int, int]:
    bits = hash_row(m, row, m.rows.shape[1], context)
    return bits & len(table.keys) - 1, bits + salt * len(table.keys)


@inlined
def look(m: Machine, row: int, steps: int) -> None:
    """Lists the enabled commands of a row in `m.enabled`, in place of any other's, and sets its number of choices."""
    if m.rows[row, STEPS] >= steps:
        m.rows[row, CHOICES] = 0
    elif m.rows[row, CHOICES] != ABSORBED:
        m.rows[row, CHOICES] = int64(call(m, ENABLED, 0, row, m.enabled.ctypes.data))


@inlined
def select(m: Machine, choice: int) -> int:
    """Lists the commands of a choice in `m.commands`, and returns its group. It reads what `look` has listed."""
    group = 0
    while choice >= m.enabled[group]:
        choice -= m.enabled[group]
        group += 1
    for module in range(m.lists[group, 0] - 1, -1, -1):
        place, position = m.lists[group, module + 1], 0
        if m.enabled[place] > 1:
            choice, position = divmod(choice, m.enabled[place])
        m.commands[module] = m.enabled[place + 1 + position]
    return group


@inlined
def name_actions(m: Machine, row: int, names: np.ndarray) -> None:
    """Names each action of a row by its first command, or by -1 in a deadlock. `look` must just have seen the row."""
    for action in range(min(m.rows[row, CHOICES], len(names))):
        group = select(m, action)
        names[action] = m.commands[0] if m.lists[group, 0] else -1


@inlined
def letter_of(m: Machine, atoms: np.ndarray, row: int) -> int:
    letter = 0
    for bit in range(len(atoms)):
        letter |= int64(call(m, VALUE, atoms[bit], row, 0)) << bit
    return letter


@inlined
def arrive(m: Machine, rules: PathRules, row: int) -> None:
    """Counts the transition into a row, lets the advice read its labels, and looks at it."""
    m.rows[row, MEMORY] = rules.successor[m.rows[row, MEMORY], letter_of(m, rules.atoms, row)]
    m.rows[row, STEPS] += 1
    m.work[0] -= 1
    look(m, row, rules.steps)


@inlined
def holds(m: Machine, rules: PathRules, row: int, at_horizon: bool) -> Any:
    """Whether a path that ends in a row satisfies the advice, or whether one that goes on still can."""
    memory, choices = m.rows[row, MEMORY], m.rows[row, CHOICES]
    if choices == ABSORBED and rules.must_end:
        return False
    return rules.accepting[memory] if (at_horizon and rules.ends_at_horizon) or choices <= 0 else rules.viable[memory]


@inlined
def discounted(m: Machine, rules: PathRules, row: int, value: float) -> float:
    return value if rules.discount == 1 else value * math.pow(rules.discount, m.rows[row, STEPS])


@inlined
def guided_value(m: Machine, rules: PathRules, guide: GuideTable, row: int) -> float:
    bits = np.uint64(0)
    for word in range(len(guide.mask)):
        bits = mix(bits + (np.uint64(m.rows[row, word]) & guide.mask[word]))
    low, high = 0, len(guide.hashes)
    while low < high:
        middle = (low + high) // 2
        if guide.hashes[middle] < bits:
            low = middle + 1
        else:
            high = middle
    is_known = low < len(guide.hashes) and guide.hashes[low] == bits
    return discounted(m, rules, row, guide.values[low] if is_known else guide.unknown)


@kernel
def expand(m: Machine, row: int, top: int) -> int:
    """Writes every outcome of every choice of a row into the rows from `top` on. `look` must just have seen the row.

    Returns the row after the last outcome, or -1 if the rows are full.
    """
    for choice in range(m.rows[row, CHOICES]):
        if top == len(m.rows):
            return -1
        group, count = select(m, choice), 1
        copy(m, row, top)
        m.outcomes[top, PROBABILITY] = 1.0
        for module in range(m.lists[group, 0]):
            command, possible = m.commands[module], 0
            if m.certain[command]:
                for outcome in range(top, top + count):
                    call(m, UPDATE, command * m.most_branches, row, address(m, outcome))
                continue
            branches = int64(call(m, ODDS, command, row, m.odds.ctypes.data))
            for branch in range(branches):
                possible += m.odds[branch] > 0
            written = top + count * possible
            if written > len(m.rows):
                return -1
            for source in range(top + count - 1, top - 1, -1):  # backwards, so that no row is overwritten unread
                for branch in range(branches - 1, -1, -1):
                    if m.odds[branch] > 0:
                        written -= 1
                        copy(m, source, written)
                        m.outcomes[written, PROBABILITY] = m.outcomes[source, PROBABILITY] * m.odds[branch]
                        call(m, UPDATE, command * m.most_branches + branch, row, address(m, written))
            count *= possible
        for outcome in range(top, top + count):
            m.outcomes[outcome, CHOICE] = choice
            m.outcomes[outcome, REWARD] = call(m, FINISH, group, row, address(m, outcome))
        top += count
    return top


@inlined
def is_absorbing(m: Machine, row: int, top: int, end: int, must_end: bool) -> bool:
    """Whether the outcomes that `expand` has written all lead back to their row, with no reward that could matter."""
    any_reward = must_end or (m.loops_end and m.rows[row, CHOICES] == 1)
    while top < end and (any_reward or m.outcomes[top, REWARD] == 0) and same(m, row, m.rows, top):
        top += 1
    return top == end


@inlined
def ends_choice(m: Machine, outcome: int, end: int) -> Any:
    return outcome + 1 == end or m.outcomes[outcome + 1, CHOICE] != m.outcomes[outcome, CHOICE]
