"""The frames of a page that go through a search phase by phase."""

from collections.abc import Iterator
from dataclasses import replace

from pacadvice.drawing.board.painter import WorldPainter
from pacadvice.export.addresses import address
from pacadvice.export.page import Link, Page, Track
from pacadvice.views.analysis import close_up_of
from pacadvice.views.blocks import Choices, Table
from pacadvice.views.choice import PhaseDetail, ViewChoice
from pacadvice.views.game import PlayedGame
from pacadvice.views.phases.close_up import CloseUp
from pacadvice.views.snapshot import Phase, SearchSnapshot, phases_of

NOTHING_HIDDEN: frozenset[str] = frozenset()  # a page holds every layer, and its switches hide them

_PHASE_MS = 1500
_DETAILED_ITERATIONS = 3  # in which other rollouts and other questions to the solver can be picked
_MOST_DETAILS = 12  # of one phase
_MOST_ROLLOUTS = 3  # of the kept, and of the rejected


def add_slow_motion(
    page: Page, painter: WorldPainter, game: PlayedGame, step: int, iterations: int, also: int | None, back: Link
) -> str | None:
    """Adds the phases of the first iterations, and of one more that is asked for. Returns the first address."""
    if not (record := game.record(step)):
        return None
    track: list[str] = []
    for iteration, phase in phases_of(record):
        if iteration > iterations and iteration != also:
            continue
        snapshot = SearchSnapshot.at(record, iteration, phase)
        close_ups = {address(step, snapshot.choice(one.detail)): one for one in _close_ups(snapshot, also)}
        on_track = list(close_ups) if phase == Phase.SELECT else list(close_ups)[:1]
        status = f"Step {step}, iteration {iteration} of {record.decision.iterations:,}: {snapshot.choice().phase}"

        def held(choice: ViewChoice, close_ups: dict[str, CloseUp] = close_ups) -> str | None:
            return address(step, choice) if address(step, choice) in close_ups else None

        for at, close_up in close_ups.items():
            frame = page.add(at, close_up.view(game.history(step), NOTHING_HIDDEN), painter, status, [back], [held])
            frame.beside = None if at in on_track else on_track[0]
        track += on_track
    if iterations < record.decision.iterations:
        page.frames[track[-1]].caption += " The page leaves out the later iterations."
    page.tracks.append(Track(track, _PHASE_MS))
    return track[0]


def _close_ups(snapshot: SearchSnapshot, also: int | None) -> list[CloseUp]:
    """Returns a phase as it first shows, and some of the details that can be picked in it."""
    first = close_up_of(snapshot)
    if snapshot.phase == Phase.SELECT:
        choices = len(snapshot.record.trace.path(snapshot.leaf)) - 1
        return [replace(first, detail=PhaseDetail(node=node)) for node in range(choices)]
    found = [first]
    if snapshot.iteration <= _DETAILED_ITERATIONS or snapshot.iteration == also:
        for close_up in found:  # which grows meanwhile
            for detail in _details(close_up):
                if len(found) < _MOST_DETAILS and all(one.detail != detail for one in found):
                    found.append(replace(first, detail=detail))
    return found


def _details(close_up: CloseUp) -> Iterator[PhaseDetail]:
    for block in close_up.panel.blocks:
        if isinstance(block, Choices):
            yield from (one.leads_to.detail for one in block.choices[: _MOST_ROLLOUTS if block.is_compact else None])
        elif isinstance(block, Table):
            yield from (row.leads_to.detail for row in block.rows if row.leads_to)
