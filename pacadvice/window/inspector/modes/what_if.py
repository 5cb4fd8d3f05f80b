"""Editing the position and the budget, with the decision redone at once."""

from dataclasses import replace
from typing import cast

from pygame import FRect

from pacadvice.agents import settings as limits
from pacadvice.agents.settings import Settings
from pacadvice.agents.symbolic.atoms import MAX_HORIZON
from pacadvice.drawing import theme
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import ScreenRegions, with_short_moves
from pacadvice.drawing.theme import CONTROL
from pacadvice.files.errors import InputError
from pacadvice.game.classic import classic_ghost
from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.layout import parse_layout, position_text
from pacadvice.game.maze import MOVES, Cell, Heading
from pacadvice.game.rules import State
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import EditRequest
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState

_PACMAN = -1  # among the ghosts' indices
_AMOUNTS = (1, 3, 10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000)
_HEADINGS: list[Heading] = [None, *MOVES]
_HEIGHT = 204  # that its panel needs
_HOW = "Drag Pac-Man or a ghost. Click a ghost to turn it, and a cell to add or remove a pill."


class WhatIfMode(InspectorMode):
    """Lets the user drag Pac-Man and the ghosts, add and remove pills, and change the search's budget."""

    needs_a_pause = True

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self._grabbed: Cell | None = None  # where the button went down
        self._held: int | None = None
        self._moved = False

    @property
    def _position(self) -> Position:
        return cast(Position, self.inspector.position)

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        return with_short_moves(regions, _HEIGHT) if regions.side.h < _HEIGHT else regions

    def draw_board(self, gui: Gui, room: FRect) -> None:
        view, snapshot = cast(MazePainter, self.inspector.painter), self.snapshot()
        overlay = self.overlay(snapshot) if snapshot and snapshot.record.position == self._position else None
        shown = replace(self.inspector.board_state(), layers=overlay, signs=overlay, values=True)
        with view.camera_view(gui, room, shown) as board:
            view.paint(gui, board, shown)
            cell = board.cell_at(gui.mouse)
            if gui.hovers(board.rect) and cell in board.maze.floor:
                gui.canvas.disc(board.centre(cell), board.size * 0.62, theme.TEXT, ring=1.5)
            if (dragging := gui.dragged("figure", board.rect)) or self._grabbed is not None:
                gui.defer(self._drag, cell, dragging)

    def _drag(self, cell: Cell, dragging: bool) -> None:
        """Follows the mouse from a press to its release. A press without a drag turns a ghost or toggles a pill."""
        state, floor = self._position.state, self._position.maze.floor
        if self.inspector.position.over:
            return
        if dragging:
            if self._grabbed is None:
                figures = {ghost.cell: index for index, ghost in enumerate(state.ghosts)} | {state.pacman: _PACMAN}
                self._grabbed, self._held, self._moved = cell, figures.get(cell), False
            elif cell != self._grabbed and cell in floor and self._held is not None:
                self._grabbed, self._moved = cell, True
                self._propose(_placed(state, self._held, cell), quietly=True)
        elif self._grabbed is not None:
            if not self._moved and cell == self._grabbed and cell in floor and self._held != _PACMAN:
                toggled = state if cell in state.capsules else state._replace(pills=state.pills ^ {cell})
                self._propose(toggled if self._held is None else self._turned(state, self._held))
            self._grabbed = None

    def _turned(self, state: State, index: int) -> State:
        ghost = state.ghosts[index]
        heading = _HEADINGS[(_HEADINGS.index(ghost.heading) + 1) % len(_HEADINGS)]
        return _with_ghost(state, index, _on_its_cell(ghost)._replace(heading=heading))

    def _propose(self, state: State, *, quietly: bool = False) -> None:
        """Shows an edited state, if a layout file could hold it."""
        position = self._position
        try:
            parse_layout(position_text(replace(position, state=state))).position()
        except InputError as error:
            if not quietly:
                self.inspector.app.messages.append(f"Not possible: {str(error).split(': ', 1)[1]}.")
        else:
            self.inspector.edit(replace(position, state=state))

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        inspector, room = self.inspector, gui.panel(rect, "WHAT IF?")
        gui.paragraph(_HOW, FRect(room.topleft, (room.w, 36)))
        top = room.top + (40 if gui.canvas.measure(_HOW, theme.SMALL) > room.w else 28)
        settings, record = cast(Settings, inspector.settings), self.shown
        depth, deepest = settings.depth, min(limits.MAX_DEPTH, settings.horizon)
        if settings.survival:
            depth = settings.survival_depth or (record and record.decision.verdict.depth) or 1
            deepest = limits.MAX_SURVIVAL_DEPTH
        steppers = [
            ("horizon", settings.horizon, range(1, MAX_HORIZON + 1)),
            ("iterations", settings.iterations, _AMOUNTS),
            ("depth", depth, range(1, deepest + 1)),
            ("rollouts", settings.rollouts, _AMOUNTS),
            ("exploration", settings.exploration, (0, *_AMOUNTS)),
        ]
        across = 3 if room.w >= 644 else 2
        for index, (name, value, options) in enumerate(steppers):
            line, column = divmod(index, across)
            row = Strip(gui, FRect(room.left + 220 * column, top + (CONTROL + 4) * line, 204, CONTROL))
            gui.canvas.text(name, row.take(76).midleft, size=theme.BODY - 1)
            lower, higher = [v for v in options if v < value], [v for v in options if v > value]
            if row.button(tip=f"Lower the {name}", symbol="minus", enabled=bool(lower)):
                gui.defer(inspector.edit, settings=settings.changed(**{name: lower[-1]}))
            if row.button(tip=f"Raise the {name}", symbol="plus", enabled=bool(higher), right=True):
                gui.defer(inspector.edit, settings=settings.changed(**{name: higher[0]}))
            gui.canvas.text(f"{value:,g}", row.rest.center, bold=True, align=0.5)

        row = Strip(gui, FRect(room.left, top + (line + 1) * (CONTROL + 4) + 4, room.w, CONTROL))
        if row.button("Play on", "The game as it was is kept", on=True, enabled=inspector.has_edits):
            gui.defer(inspector.toggle)
        if row.button("Save as layout", "In the positions form", enabled=not inspector.position.state.outcome):
            gui.defer(inspector.app.export, "position", ".lay", position_text(self._position))
        if row.button("Edit the maze", "Walls too, in the maze editor", enabled=not inspector.position.state.outcome):
            inspector.app.request = EditRequest(
                cast(PacmanSetup, inspector.setup).starting_from(inspector.world.name, self._position)
            )
        if row.button("Undo all", "Back to the game as it was", enabled=inspector.has_edits):
            gui.defer(inspector.undo_edits)


def _with_ghost(state: State, index: int, ghost: Ghost) -> State:
    return state._replace(ghosts=(*state.ghosts[:index], ghost, *state.ghosts[index + 1 :]))


def _on_its_cell(ghost: Ghost) -> Ghost:
    return classic_ghost(ghost.cell, ghost.heading, ghost.home, ghost.timer) if ghost.between else ghost


def _placed(state: State, index: int, cell: Cell) -> State:
    if index == _PACMAN:
        return state._replace(pacman=cell)
    return _with_ghost(state, index, _on_its_cell(state.ghosts[index])._replace(cell=cell))
