"""A few futures that stand for all that a search has averaged: for each move, typical ones and a capture."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from pacadvice.game.maze import Cell
from pacadvice.search.trace import Rollout
from pacadvice.views.board import Overlay
from pacadvice.views.snapshot import root_moves
from pacadvice.worlds.world import Ending

_ALONE = 0.1, 0.3, 0.5, 0.7, 0.9  # the quantiles of value that are shown of a move in focus
_AMONG_OTHERS = (0.5,)
_BAND = 0.1  # of the futures, on each side of a quantile, from which the easiest to follow is taken
_CANDIDATES = 12  # from one band
_MOST_MOVES = 5
_MOST_ITERATIONS = 200  # that are looked at


class Future(NamedTuple):
    """One way from the present position, through the tree and along a rollout."""

    move: str
    cells: list[Cell]
    value: float
    ending: Ending | None


class _Candidate(NamedTuple):
    value: float
    ending: Ending | None
    leaf: int
    rollout: Rollout


@lru_cache(maxsize=4)
def typical_futures(overlay: Overlay) -> list[Future]:
    by_move, shown = _candidates(overlay), list[Future]()
    for move in sorted(by_move, key=lambda move: -len(by_move[move]))[:_MOST_MOVES]:
        ranked = sorted(by_move[move], key=lambda one: one.value)
        bands = [_band(ranked, quantile) for quantile in (_ALONE if overlay.focus else _AMONG_OTHERS)]
        losses = [one for one in ranked if one.ending == "loss"]
        for band in bands:
            shown += _clearest(overlay, move, band, shown)
        if not any(future.move == move and future.ending == "loss" for future in shown):
            shown += _clearest(overlay, move, losses, shown)
    return shown


def _candidates(overlay: Overlay) -> dict[str, list[_Candidate]]:
    record, by_move = overlay.snapshot.record, dict[str, list[_Candidate]]()
    trace, moves = record.trace, root_moves(record)
    done = [
        it
        for it in trace.iterations[: overlay.snapshot.statistics.iterations]
        if overlay.focus in (None, moves[it.leaf])
    ]
    for leaf, simulation in done[:: len(done) // _MOST_ITERATIONS + 1] if not trace.revisions else ():
        path = [trace.nodes[node] for node in trace.path(leaf)[1:]]
        earned = sum(node.reward * trace.discount ** (node.depth - 1) for node in path)
        ended = None if simulation.accepted else record.world.ending(trace.nodes[leaf].state)
        # Each iteration counts the same in a mean, so each gives one of its rollouts.
        for rollout in [Rollout((), simulation.value)] if ended else simulation.rollouts[:1]:
            value = earned + trace.discount ** len(path) * rollout.value
            candidate = _Candidate(value, ended or record.world.rollout_ending(rollout), leaf, rollout)
            by_move.setdefault(str(moves[leaf]), []).append(candidate)
    return by_move


def _band(ranked: list[_Candidate], quantile: float) -> list[_Candidate]:
    first = int((quantile - _BAND) * len(ranked))
    return ranked[first : max(first + 1, round((quantile + _BAND) * len(ranked)))]


def _clearest(overlay: Overlay, move: str, band: list[_Candidate], shown: list[Future]) -> Iterator[Future]:
    """Yields the one that keeps off the crosses and opponents and doubles back least."""
    board, record = overlay.board, overlay.snapshot.record
    taken = {future.cells[-1] for future in shown}
    futures = []
    for one in band[:: len(band) // _CANDIDATES + 1]:
        cells = [*overlay.cells(record.trace.path(one.leaf)), *board.rollout_cells(one.rollout.path)]
        if cells[-1] != cells[0] and all(board.maze.apart(*step) <= 1 for step in itertools.pairwise(cells)):
            futures.append(Future(move, cells, one.value, one.ending))

    def clearness(future: Future) -> tuple[int, ...]:
        cells = future.cells
        is_off_the_crosses = set(overlay.crossed_cells()).isdisjoint(cells)
        has_its_own_end = cells[-1] not in taken
        return (
            is_off_the_crosses,
            has_its_own_end,
            not passes_a_mark(overlay, future),
            board.maze.apart(cells[0], cells[-1]),
        )

    if fresh := [future for future in futures if future not in shown]:
        yield max(fresh, key=clearness)


def passes_a_mark(overlay: Overlay, future: Future) -> bool:
    """Whether a future goes, at some later step, where there is now a cross or an opponent."""
    marks = {*overlay.crossed_cells(), *overlay.board.opponent_cells(overlay.snapshot.record.position.state)}
    return not marks.isdisjoint(future.cells)
