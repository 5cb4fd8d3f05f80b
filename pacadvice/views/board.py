"""What is on the board at one moment, in terms that fit any world."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pacadvice.game.game import WorldPosition
from pacadvice.game.maze import Cell
from pacadvice.search.causes import Route
from pacadvice.views.blocks import Tone
from pacadvice.views.reason import Contrast
from pacadvice.views.snapshot import SearchSnapshot, root_moves
from pacadvice.worlds.world import Board

HIDDEN_AT_FIRST = frozenset({"forecast"})  # of the layers
LONG_AGO = 60.0  # seconds since a game's end, so that a picture shows no animation of it


@dataclass(frozen=True)
class Overlay:
    """A snapshot of a search, and the layers that show it."""

    snapshot: SearchSnapshot
    hidden: frozenset[str] = frozenset()
    focus: str | None = None  # only what follows this move is shown
    only: str | None = None  # the one layer that may be shown
    cause: str | None = None  # of a value, which the user points to

    @property
    def board(self) -> Board:
        assert self.snapshot.record.world.board
        return self.snapshot.record.world.board

    def shows(self, layer: str) -> bool:
        return layer not in self.hidden and self.only in (None, layer)

    @property
    def root_cell(self) -> Cell:
        return self.board.cell(self.snapshot.record.position.state)

    def nodes(self) -> list[int]:
        """Returns the nodes below the root that exist so far and are in focus."""
        moves = root_moves(self.snapshot.record)
        return [node for node in range(1, self.snapshot.size) if self.focus in (None, moves[node])]

    def cells(self, path: Sequence[int]) -> list[Cell]:
        return [self.board.cell(state) for state in self.snapshot.states(path)]

    def pruned(self, node: int = 0) -> tuple[str, ...]:
        """Returns the moves to cross out at a node."""
        return () if "pruned" in self.hidden else self.snapshot.pruned(node)

    @property
    def route(self) -> Route | None:
        """The way round the pills after the chosen move, where it is the reason or is asked for."""
        record = self.snapshot.record
        contrast = Contrast.of(record.text, self.focus) if self.snapshot.phase is None else None
        is_the_reason = contrast and contrast.is_clear and contrast.cause == "route"
        is_shown = is_the_reason or self.cause == "route"
        return record.decision.route if is_shown and self.shows("rollouts") else None

    def crossed_cells(self) -> list[Cell]:
        cells = (self.board.destination(self.root_cell, move) for move in self.pruned())
        return [cell for cell in cells if cell and cell != self.root_cell]


@dataclass(frozen=True)
class BoardState:
    """Everything that is drawn on the board in one frame."""

    states: Sequence[Any]  # a path along which the figures stand
    steps: float = 0.0  # how far along that path they are
    history: Sequence[WorldPosition] = ()  # the game up to the present position
    ended_for: float = 0.0  # seconds since the game ended
    is_success: bool = False  # whether that end is a solved puzzle
    line: Sequence[Any] = ()  # the states from the root down the tree
    trail: Sequence[Any] = ()  # the states of a line that is being acted out
    trail_tone: Tone = "pruned"
    route: Sequence[Any] = ()  # the states of a whole game, of which only the player's way is drawn
    faint: Sequence[Any] = ()  # a path along which a second, faint player stands
    faint_steps: float = 0.0
    is_rivals: bool = False  # whether the player is a duel's rival, who is pale
    rollouts: Sequence[Sequence[Any]] = ()  # as the trace keeps them, from the end of `line`
    captures: Collection[Cell] = ()  # where those rollouts, and the rejected ones, were caught
    way_on: Sequence[Cell] = ()  # the route that is left at the end of one of them
    layers: Overlay | None = None  # for the layers under the figures
    signs: Overlay | None = None  # for the arrows and crosses
    node: int = 0  # whose signs they are
    cross_scale: float = 1.0
    shows_choice: bool = True  # whether the search's own choice has an arrow
    played: str | None = None  # the move that the game made in the position of the signs
    arrows: Mapping[str, Tone] = field(default_factory=dict)  # moves that are shown without a search
    values: bool = False  # whether each move that was tried has an arrow with its value
    callouts: bool = False
    clickable: bool = False
    tries: Mapping[str, bool] = field(default_factory=dict)  # moves to pick from, and whether each has failed
    hint: str | None = None  # one of those, which is shown in gold
    mover: Cell | None = None  # of an opponent, if the moves to pick from are that one's
    next_movers: Sequence[Cell] = ()  # of the opponents that move after it, in the same step
    ghost_headings: bool = False  # whether ghosts at rest show their headings as arrows, and what shares their cells
    numbers_ghosts: bool = False  # as a text does that tells where each has gone
    tag: tuple[str, Tone] | None = None
    zooms: bool = True  # whether the wheel zooms
    has_controls: bool = True

    @property
    def before(self) -> Any:
        return self.states[min(len(self.states) - 1, int(self.steps))]

    @property
    def after(self) -> Any:
        return self.states[min(len(self.states) - 1, math.ceil(self.steps))]


def down_the_tree(
    snapshot: SearchSnapshot, history: Sequence[WorldPosition], path: Sequence[int], steps: float = math.inf
) -> BoardState:
    """Returns the board so many steps along a path of the tree. `history` may go on past the decision."""
    states, position = snapshot.states(path), snapshot.record.position
    steps = min(steps, len(states) - 1)
    history = (*history[: position.step - history[0].step], position)
    return BoardState(states, steps, history, line=states[: round(steps) + 1], faint=states[:1])
