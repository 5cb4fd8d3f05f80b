"""The rules and the logic once more, by brute force and with none of the product's shortcuts."""

import itertools
import math
from functools import cache, lru_cache
from types import MappingProxyType

from pacadvice.game.ghosts import Ghost
from pacadvice.game.rules import State
from tests import classic_oracle

STEPS = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1)}
BACKWARDS = {"N": "S", "S": "N", "E": "W", "W": "E"}


@lru_cache(10_000)
def exits(floor, cell):
    around = {move: (cell[0] + rows, cell[1] + columns) for move, (rows, columns) in STEPS.items()}
    return MappingProxyType({move: to for move, to in around.items() if to in floor})  # callers share it


def ways_out(rules, cell):
    return classic_oracle.exits(rules.maze, cell) if rules.name == "classic" else exits(rules.maze.floor, cell)


def moves(rules, state):
    return [] if state.outcome else [*ways_out(rules, state.pacman), *"-" * (rules.name == "classic")]


@cache
def ghost_odds(floor, kind, ghost, pacman):
    ways = dict(exits(floor, ghost.cell))
    if len(ways) > 1:
        ways.pop(BACKWARDS.get(ghost.heading), None)
    if not ways:
        return {ghost: 1}
    distance = {move: abs(to[0] - pacman[0]) + abs(to[1] - pacman[1]) for move, to in ways.items()}
    best = [move for move in ways if distance[move] == min(distance.values())]
    greed = 0.9 if kind == "directional" else 0
    return {Ghost(to, move): (1 - greed) / len(ways) + greed * (move in best) / len(best) for move, to in ways.items()}


@lru_cache(maxsize=50_000)
def outcomes(rules, state, move):
    """Each next state with its probability and its points."""
    if rules.name == "classic":
        return classic_oracle.outcomes(rules, state, move)
    cell = exits(rules.maze.floor, state.pacman)[move]
    pills, points = state.pills - {cell}, 9 if cell in state.pills else -1
    if not pills:
        return [(State(cell, move, state.ghosts, pills, "win"), 1, points + 500)]
    if cell in [ghost.cell for ghost in state.ghosts]:
        return [(State(cell, move, state.ghosts, pills, "loss"), 1, points - 500)]
    each = [ghost_odds(rules.maze.floor, *pair, cell).items() for pair in zip(rules.kinds, state.ghosts, strict=True)]
    listed = []
    for reply in itertools.product(*each):
        ghosts = tuple(ghost for ghost, _ in reply)
        caught = cell in [ghost.cell for ghost in ghosts]
        after = State(cell, move, ghosts, pills, "loss" if caught else None)
        listed.append((after, math.prod(odds for _, odds in reply), points - 500 * caught))
    return listed


def risk(rules, state, move, steps):
    """The least chance of contact in so many steps, this move being the first."""
    return sum(odds * _least_risk(rules, after, steps - 1) for after, odds, _ in outcomes(rules, state, move))


@lru_cache(maxsize=50_000)
def _least_risk(rules, state, steps):
    if state.outcome or not steps:
        return float(state.outcome == "loss")
    least = 1.0
    for move in moves(rules, state):
        least = least and min(least, risk(rules, state._replace(heading=None), move, steps))
    return least


def safe_moves(rules, state, steps):
    return tuple(move for move in moves(rules, state) if not risk(rules, state, move, steps))


def paths(rules, state, steps):
    """Each path to the horizon or the game's end, with its odds under uniform moves."""
    if state.outcome or not steps:
        return {(): 1}
    legal = moves(rules, state)
    return {
        (after, *rest): odds * later / len(legal)
        for move in legal
        for after, odds, _ in outcomes(rules, state, move)
        for rest, later in paths(rules, after, steps - 1).items()
    }


# A formula is an atom's text, or a tuple of an operator and its operands.


def spelt(formula):
    match formula:
        case (operator, operand):
            return f"{operator} ({spelt(operand)})"
        case (operator, left, right):
            return f"({spelt(left)}) {operator} ({spelt(right)})"
    return formula


def random_formula(rng, atoms, depth):
    if not depth or rng.random() < 0.1:
        return rng.choice(atoms)
    operator = rng.choice(["!", "X", "WX", "F", "G", "G", "&", "|", "->", "<->", "U", "R"])
    operands = 1 if operator in ("!", "X", "WX", "F", "G") else 2
    return (operator, *(random_formula(rng, atoms, depth - 1) for _ in range(operands)))


def satisfies(trace, formula, at=0):
    """The textbook semantics. A trace is a list of the sets of atoms that hold."""
    rest = range(at, len(trace))
    match formula:
        case ("!", a):
            return not satisfies(trace, a, at)
        case ("X", a):
            return at + 1 < len(trace) and satisfies(trace, a, at + 1)
        case ("WX", a):
            return at + 1 == len(trace) or satisfies(trace, a, at + 1)
        case ("F", a):
            return any(satisfies(trace, a, i) for i in rest)
        case ("G", a):
            return all(satisfies(trace, a, i) for i in rest)
        case ("U", a, b):
            return any(satisfies(trace, b, i) and all(satisfies(trace, a, j) for j in range(at, i)) for i in rest)
        case ("R", a, b):
            return all(satisfies(trace, b, i) or any(satisfies(trace, a, j) for j in range(at, i)) for i in rest)
        case (operator, a, b):
            left, right = satisfies(trace, a, at), satisfies(trace, b, at)
            return {"&": left and right, "|": left or right, "->": left <= right, "<->": left == right}[operator]
    return formula == "true" or formula in trace[at]


GAME_ATOMS = [
    *("caught", "won", "ate", "near(1)", "near(3)", "at(1,1)", "inside(0,0,2,1)"),
    *("moved(N)", "moved(E)", "reversed", "junction", "dead_end"),
]


def true_atoms(rules, before, after):
    within = [{after.pacman}]
    for _ in range(3):
        within.append(within[-1] | {to for cell in within[-1] for to in ways_out(rules, cell).values()})
    forks, lost = len(ways_out(rules, after.pacman)), after.outcome == "loss"
    truth = {
        "caught": after.outcome == "loss",
        "won": after.outcome == "win",
        "ate": after.pills != before.pills,
        "at(1,1)": after.pacman == (1, 1),
        "inside(0,0,2,1)": after.pacman[0] <= 2 and after.pacman[1] <= 1,
        f"moved({after.heading})": True,
        "reversed": BACKWARDS.get(after.heading, "none") == before.heading,
        "junction": forks >= 3,
        "dead_end": forks == 1,
        "stayed": after.heading == "-",
        "ate_capsule": after.capsules != before.capsules,
        "ate_ghost": after.ghosts_eaten and not lost,
        "scared": any(ghost.timer for ghost in after.ghosts) and not lost,
    }
    truth |= {f"near({k})": any(ghost.cell in within[k] and not ghost.timer for ghost in after.ghosts) for k in (1, 3)}
    return {atom for atom, true in truth.items() if true}


def keeps_to(formula, rules, path):
    """`path` begins with the present state."""
    return satisfies([true_atoms(rules, *step) for step in itertools.pairwise(path)], formula)


def can_force(formula, rules, path, move, steps):
    """The paper's QBF, read aloud: for all replies there is a move such that... the formula holds."""
    return all(
        keeps_to(formula, rules, [*path, after])
        if after.outcome or steps == 1
        else any(can_force(formula, rules, [*path, after], then, steps - 1) for then in moves(rules, after))
        for after, _, _ in outcomes(rules, path[-1], move)
    )


def qbf_is_true(prefix, clauses, true=frozenset()):
    """`prefix` is a list of (quantifier, variable)."""
    if not prefix:
        return all(any((abs(literal) in true) == (literal > 0) for literal in clause) for clause in clauses)
    (quantifier, variable), *inner = prefix
    branches = (qbf_is_true(inner, clauses, chosen) for chosen in (true, true | {variable}))
    return all(branches) if quantifier == "forall" else any(branches)


def assert_drawn_from(odds, counts):
    """Pearson's test, five standard deviations wide. `odds` need not add up to one."""
    assert set(counts) <= set(odds)
    scale = sum(counts.values()) / sum(odds.values())
    expected = {key: chance * scale for key, chance in odds.items()}
    rare = [key for key in odds if expected[key] < 5]
    cells = [(counts.get(key, 0), expected[key]) for key in odds if expected[key] >= 5]
    cells += [(sum(counts.get(key, 0) for key in rare), sum(expected[key] for key in rare))] if rare else []
    statistic = sum((seen - mean) ** 2 / mean for seen, mean in cells)
    assert statistic < len(cells) + 5 * math.sqrt(2 * len(cells))
