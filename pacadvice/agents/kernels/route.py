"""The terminal reward: progress along a short route through the pills, and under the classic rules, hunting.

The routes depend on the pills alone. So while none is eaten, their length is a potential that falls all the way to the
next pill, and Pac-Man has no reason to go back and forth. A *stop* is a pill or capsule on the route.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import cell_of, distance_bound, timer
from pacadvice.agents.kernels.tables import MazeNumbering, RuleTables
from pacadvice.game.game import Position
from pacadvice.game.maze import Cell
from pacadvice.game.rules import WIN_REWARD
from pacadvice.native.jit import entry, inlined, int64, kernel

_MAX_STOPS = 32  # with more pills than this, only the nearest are routed
_TOURS = 8  # a decision keeps this many tours: the shortest from Pac-Man's cell
_MEMO_BITS = 11
ONGOING_VALUE = WIN_REWARD - 40  # most of the win, so that Pac-Man can leave the last pill to chase a ghost
_GHOST_VALUE, _LOSS_PER_CELL = 180, 6  # points for a scared ghost, less so many for each cell of distance
_OTHER_GHOSTS_SHARE = 0.6  # every ghost but the most valuable counts for this share
_STEPS_PER_CELL = 1.2  # that Pac-Man needs to get one cell nearer to a scared ghost
_SPARE_STEPS = 8  # that must then be left on its timer for the catch to be sure
_CAPSULE_VALUE = 70  # points for keeping a capsule, in a maze with one ghost
_KEEP_STEPS_PER_CELL = 4  # steps for each floor cell, after which a capsule is no longer worth keeping


class Route(NamedTuple):
    """The tours that one decision measures progress on."""

    stop_bit: np.ndarray  # [cell]: 1 << the number of the stop there, or 0
    distances: np.ndarray  # [stop, cell]
    legs: np.ndarray  # [stop, stop]: distances
    tours: np.ndarray  # [tour, index]: the stops in the order of their visit
    memo: np.ndarray  # [slot, 2]: a key and the length found for it
    weight: float  # points for a step of progress
    length: int  # of the route from the root
    capsule: float  # points for each capsule that is not eaten yet


class _TourTables(NamedTuple):
    """A tour from each stop. It depends on the stops alone, so it is cached between decisions."""

    stop_bit: np.ndarray
    distances: np.ndarray
    legs: np.ndarray
    tours: np.ndarray  # [first stop, index]
    lengths: np.ndarray  # [first stop]


def plan_route(numbers: MazeNumbering, position: Position, route_weight: float) -> Route:
    """Chooses the stops, and the tours that are shortest from Pac-Man's cell."""
    state, capsule = position.state, capsule_value(position)
    cell = numbers.cell_number[state.pacman]
    from_here = numbers.distances_from(cell)
    food = [numbers.cell_number[item] for item in (state.pills | state.capsules if capsule else state.pills)]
    stops = np.array(sorted(item for item in food if from_here[item] < len(from_here)))
    if crowded := len(stops) > _MAX_STOPS:
        away = from_here[stops]
        stops = np.sort(stops[np.argsort(away, kind="stable")[:_MAX_STOPS]])
    tables = _tour_tables(numbers, tuple(stops.tolist()))
    lengths = tables.distances[:, cell] + tables.lengths
    best = np.argsort(lengths, kind="stable")
    if crowded:
        # The nearest stops change as Pac-Man walks. Tours that begin at a nearest pill still lead him to one.
        best = best[tables.distances[best, cell] == tables.distances[:, cell].min()]
    tours, memo = tables.tours[best[:_TOURS]], np.full((1 << _MEMO_BITS, 2), -1, np.int64)
    return Route(
        tables.stop_bit, tables.distances, tables.legs, tours, memo, route_weight, int(lengths[best[0]]), capsule
    )


@lru_cache(maxsize=8)
def _tour_tables(numbers: MazeNumbering, stops: tuple[int, ...]) -> _TourTables:
    cells = np.array(stops)
    stop_bit = np.zeros(len(numbers.cells), np.uint32)
    stop_bit[cells] = 1 << np.arange(len(cells), dtype=np.uint32)
    distances = np.array([numbers.distances_from(cell) for cell in stops])
    legs, tours = np.ascontiguousarray(distances[:, cells]), np.empty((len(stops), len(stops)), np.int64)
    _make_tours(legs, tours)
    return _TourTables(stop_bit, distances, legs, tours, legs[tours[:, :-1], tours[:, 1:]].sum(axis=1))


def stops_left(route: Route, food: np.ndarray) -> int:
    """The bits of the stops that `food` [cell] still holds."""
    return int(route.stop_bit[food > 0].sum())


def shortest_tour(route: Route, cell: int, stops: int) -> tuple[int, list[int]]:
    """The length that `route_value` counts from `cell`, and the stops of that tour."""
    tours = [[stop for stop in tour if stops >> stop & 1] for tour in route.tours.tolist()]
    if not tours[0]:
        return 0, []
    return min((int(route.distances[tour[0], cell] + route.legs[tour[:-1], tour[1:]].sum()), tour) for tour in tours)


def tour_cells(route: Route, numbers: MazeNumbering, start: Cell, tour: list[int]) -> list[Cell]:
    """Every cell on the way from `start` through these stops."""
    cells, exits, number = [start], numbers.rules.maze.exits, numbers.cell_number
    for stop in tour:
        away = route.distances[stop].data
        while away[number[cells[-1]]]:
            cells.append(min(exits[cells[-1]].values(), key=lambda neighbour: away[number[neighbour]]))
    return cells


@inlined
def route_value(route: Route, cell: int, stops: int) -> float:
    """The points for how much shorter the route is from `cell`, through the bits of `stops`, than from the root."""
    key = int64(stops) << 16 | cell
    slot = (key * 0x1E3779B97F4A7C15 >> 40) & ((1 << _MEMO_BITS) - 1)
    if route.memo[slot, 0] != key:
        route.memo[slot, 0] = key
        route.memo[slot, 1] = _length(route, cell, stops)
    return float(route.weight * (route.length - route.memo[slot, 1]))


@kernel
def terminal_reward(rules: RuleTables, route: Route, movers: np.ndarray, stops: int, capsules: int) -> float:
    """The value of a state at the horizon. `movers` [1 + ghosts] holds Pac-Man's pose and the ghosts' numbers."""
    value = route_value(route, movers[0] >> 3, stops)
    return value + hunt_value(rules, movers[0] >> 3, movers[1:], route.capsule * capsules) if rules.classic else value


@inlined
def _length(route: Route, cell: int, stops: int) -> int:
    """The shortest of the tours from `cell`, skipping the stops already eaten."""
    shortest = 1 << 30
    for tour in range(len(route.tours)):
        length, last = 0, -1
        for index in range(route.tours.shape[1]):
            stop = route.tours[tour, index]
            if stops >> stop & 1:
                length += route.distances[stop, cell] if last < 0 else route.legs[last, stop]
                last = stop
        shortest = min(shortest, length)
    return shortest


@kernel
def _find_tours(legs: np.ndarray, tours: np.ndarray) -> None:
    """Fills `tours` [first stop, index] with short open tours: nearest neighbour, then local search."""
    size = len(legs)
    for first in range(size):
        tour = tours[first]
        for index in range(size):
            tour[index] = (first + index) % size
        for index in range(1, size):
            for other in range(index + 1, size):
                if legs[tour[index - 1], tour[other]] < legs[tour[index - 1], tour[index]]:
                    tour[index], tour[other] = tour[other], tour[index]
        while _two_opt(legs, tour) or _swap_segments(legs, tour):
            pass


_make_tours = entry(_find_tours)


@inlined
def _leg(legs: np.ndarray, tour: np.ndarray, a: int, b: int) -> int:
    """The distance between two indices of a tour, or 0 past its end."""
    return int(legs[tour[a], tour[b]]) if b < len(tour) else 0


@inlined
def _reverse(tour: np.ndarray, start: int, end: int) -> None:
    for step in range((end - start + 1) // 2):
        tour[start + step], tour[end - step] = tour[end - step], tour[start + step]


@inlined
def _two_opt(legs: np.ndarray, tour: np.ndarray) -> bool:
    """Reverses each segment whose reversal shortens the tour. Returns whether there was one."""
    improved = False
    for start in range(1, len(tour)):
        for end in range(start + 1, len(tour)):
            cut = _leg(legs, tour, start - 1, start) + _leg(legs, tour, end, end + 1)
            if _leg(legs, tour, start - 1, end) + _leg(legs, tour, start, end + 1) < cut:
                _reverse(tour, start, end)
                improved = True
    return improved


@inlined
def _swap_segments(legs: np.ndarray, tour: np.ndarray) -> bool:
    """Swaps the first two adjacent segments whose swap shortens the tour. Returns whether there were any."""
    for start in range(1, len(tour)):
        for middle in range(start + 1, len(tour)):
            two_cuts = _leg(legs, tour, start - 1, start) + _leg(legs, tour, middle - 1, middle)
            gain = two_cuts - _leg(legs, tour, start - 1, middle)
            if gain <= 0:
                continue
            for end in range(middle, len(tour)):
                joins = _leg(legs, tour, end, start) + _leg(legs, tour, middle - 1, end + 1)
                if joins < gain + _leg(legs, tour, end, end + 1):
                    _reverse(tour, start, middle - 1)
                    _reverse(tour, middle, end)
                    _reverse(tour, start, end)
                    return True
    return False


def capsule_value(position: Position) -> float:
    """The points for keeping a capsule. They fall as the game goes on, so that Pac-Man does not wait for ever."""
    ghosts = len(position.state.ghosts)
    keep_steps = min(position.rules.max_steps / 2, _KEEP_STEPS_PER_CELL * len(position.maze.floor))
    if not ghosts:
        return 0.0
    return _CAPSULE_VALUE * (1 + _OTHER_GHOSTS_SHARE * (ghosts - 1)) * max(0.0, 1 - position.step / keep_steps)


@inlined
def hunt_value(rules: RuleTables, cell: int, ghosts: np.ndarray, capsules_worth: float) -> float:
    """What the classic rules add to the terminal reward, for the `ghosts` [ghost] and capsules still to be eaten."""
    best = total = 0.0
    for ghost in ghosts:
        distance = distance_bound(rules, cell_of(ghost), cell)
        in_time = min(1.0, max(0.0, (timer(ghost) - _STEPS_PER_CELL * distance) / _SPARE_STEPS))
        worth = max(0.0, _GHOST_VALUE - _LOSS_PER_CELL * distance) * in_time
        best, total = max(best, worth), total + worth
    return ONGOING_VALUE + capsules_worth + best + _OTHER_GHOSTS_SHARE * (total - best)
