"""A drone takes two parcels to opposite corners and flies home. It must charge its battery between the two."""

import itertools
from typing import NamedTuple

STEPS = {"north": (-1, 0), "south": (1, 0), "west": (0, -1), "east": (0, 1), "hover": (0, 0)}


class State(NamedTuple):
    cell: tuple
    battery: int
    delivered: tuple
    gulls: tuple


class Drone:
    def __init__(self, n=9, gulls=1, max_steps=150):
        self.n, self.max_steps, self.full = n, max_steps, 2 * n + 4
        self.addresses = (0, n - 1), (n - 1, 0)
        self.start = State((0, 0), self.full, (False, False), tuple((n - 1 - gull, n - 1) for gull in range(gulls)))

    def actions(self, state):
        return [] if self.labels(state) else list(STEPS)

    def transitions(self, state, action):
        cell = self.moved(state.cell, action)
        battery = self.full if cell == (0, 0) else state.battery - 1
        delivered = tuple(done or cell == place for done, place in zip(state.delivered, self.addresses, strict=True))
        flights = list(itertools.product(*[[self.moved(gull, way) for way in STEPS] for gull in state.gulls]))
        after = [State(cell, battery, delivered, gulls) for gulls in flights]
        return [(1 / len(after), one, float(self.labels(one) == ["landed"])) for one in after]

    def labels(self, state):
        if state.cell in state.gulls or not state.battery:
            return ["down"]
        return ["landed"] if state.cell == (0, 0) and all(state.delivered) else []

    def moved(self, cell, way):
        return tuple(min(max(old + change, 0), self.n - 1) for old, change in zip(cell, STEPS[way], strict=True))
