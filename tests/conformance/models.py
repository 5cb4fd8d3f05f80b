"""Small random models and formulas, with rare risks, forced chains and obligations that last over decisions."""

from fractions import Fraction
from random import Random

from tests import oracle
from tests.conformance.brute_force import Advice

LETTERS = tuple(map(frozenset, ["", "a", "b", "ab"]))
DISTRIBUTIONS = [[1], [1], [1], [1 / 2, 1 / 2], [3 / 4, 1 / 4], [1 - 2**-10, 2**-10], [1 - 2**-50, 2**-50]]
OBLIGATIONS = [
    ("!", "a"),
    ("!", "a"),
    ("->", "a", ("WX", ("!", "b"))),
    ("->", "a", ("WX", ("WX", ("!", "a")))),
    ("->", "a", ("X", "b")),
    ("->", "a", ("F", "b")),
    ("->", "b", ("WX", ("G", ("!", "a")))),
]


class RandomModel:
    """The states are numbers. No state leads only to itself, and no loop is made of forced states alone."""

    def __init__(self, seed, *, size=7, loops=True):
        rng = Random(seed)
        counts = [2, *(rng.choice([1, 1, 2, 2, 3]) for _ in range(size - 3)), 0, 0]
        self.size, self.start = size, 0
        self.marks = [frozenset(atom for atom in "ab" if rng.random() < 0.3) for _ in counts]
        self.table = {}
        for state, count in enumerate(counts):
            targets = [to for to in range(size) if to > state or (loops and to != state and counts[to] > 1)]
            self.table[state] = {}
            for move in "xyz"[:count]:
                odds, reward = rng.choice(DISTRIBUTIONS), rng.randint(0, 5)
                self.table[state][move] = [
                    (chance, to, reward) for chance, to in zip(odds, rng.sample(targets, len(odds)), strict=True)
                ]

    # As the Planner asks.

    def actions(self, state):
        return list(self.table[state])

    def transitions(self, state, action):
        return self.table[state][action]

    def labels(self, state):
        return self.marks[state]

    # As the brute force asks.

    moves, outcomes = actions, transitions

    def letter(self, before, after):
        return self.marks[after]

    def is_choice(self, state):
        return len(self.table[state]) > 1

    def histories(self, rng, count):
        """The states of random plays from the start up to a choice."""
        for _ in range(count):
            states = [0]
            for _ in range(rng.randrange(5)):
                if moves := self.moves(states[-1]):
                    states.append(rng.choice(self.outcomes(states[-1], rng.choice(moves)))[1])
            while not self.is_choice(states[-1]):
                states.pop()
            yield states

    def prism(self, *, looping_end=False):
        """The same model in PRISM's language. Its packed states are the same numbers.

        With `looping_end`, the last state has two actions that do nothing, which is another way to write an end.
        """
        choices = [(state, move, rows) for state, moves in self.table.items() for move, rows in moves.items()]
        commands = [
            f"[{move}] s={state} -> " + " + ".join(f"{Fraction(chance)} : (s'={to})" for chance, to, _ in rows) + ";"
            for state, move, rows in choices
        ]
        commands += [f"[{move}] s={self.size - 1} -> true;" for move in ("rest", "wait") if looping_end]
        labels = [
            f'label "{atom}" = false' + "".join(f" | s={s}" for s, mark in enumerate(self.marks) if atom in mark) + ";"
            for atom in "ab"
        ]
        rewards = [f"[{move}] s={state} : {rows[0][2]};" for state, move, rows in choices]
        module = ["module m", f"s : [0..{self.size}] init 0;", *commands, "endmodule"]
        return "\n".join(["mdp", *module, *labels, "rewards", *rewards, "endrewards"])


def random_advice(rng):
    while True:
        body = rng.choice(OBLIGATIONS) if rng.random() < 0.7 else oracle.random_formula(rng, ["a", "b"], 2)
        others = rng.choice([[], [], [], [("F", "b")], [("U", ("!", "a"), "b")], [("WX", ("!", "b"))]])
        advice = Advice((("G", body), *others), LETTERS)
        if any(advice.holds((letter,)) for letter in LETTERS):
            return advice


def random_options(rng):
    return {"fallback": rng.choice(["all", "longest", "likeliest"]), "risk": rng.choice([0, 0, 0, 2**-10, 1 / 4])}
