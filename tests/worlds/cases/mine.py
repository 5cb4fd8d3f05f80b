"""A miner collects three gems from the ends of three galleries, and climbs out where he came in. Bats flit about."""

import itertools
from dataclasses import dataclass, replace

STEPS = {"north": (-1, 0), "south": (1, 0), "west": (0, -1), "east": (0, 1), "wait": (0, 0)}


@dataclass(frozen=True)
class State:
    miner: tuple
    gems: frozenset
    bats: tuple


class Mine:
    def __init__(self, n=11, bats=2, max_steps=200):
        self.max_steps = max_steps
        # The galleries are three cells wide, and a hall along the top joins them.
        self.floor = {(row, column) for row in range(n) for column in range(n) if row < 2 or column % 4 != 3}
        gems = frozenset({(n - 1, 0), (n - 1, 5), (n - 1, n - 1)})
        self.start = State((0, 0), gems, tuple((n // 2, 1 + 4 * bat) for bat in range(bats)))

    def actions(self, state):
        return [] if self.labels(state) else list(STEPS)

    def transitions(self, state, action):
        miner = self.moved(state.miner, action)
        moved = replace(state, miner=miner, gems=state.gems - {miner})
        flights = list(itertools.product(*[[self.moved(bat, way) for way in STEPS] for bat in state.bats]))
        after = [replace(moved, bats=bats) for bats in flights]
        return [(1 / len(after), one, float(self.labels(one) == ["out"])) for one in after]

    def labels(self, state):
        if state.miner in state.bats:
            return ["bitten"]
        return ["out"] if state.miner == (0, 0) and not state.gems else []

    def moved(self, cell, way):
        to = cell[0] + STEPS[way][0], cell[1] + STEPS[way][1]
        return to if to in self.floor else cell
