"""Painting a maze, with any fault shown as it is drawn."""

import re
from dataclasses import replace
from functools import lru_cache

from pygame import FRect, Vector2

from pacadvice.drawing import keys, regions, theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.files.writing import write_atomically
from pacadvice.game.layout import built_in_layouts
from pacadvice.game.maze import Maze
from pacadvice.game.rules import Rules
from pacadvice.views import wording
from pacadvice.views.board import BoardState
from pacadvice.views.setup import PacmanSetup
from pacadvice.views.view import Caption
from pacadvice.window.app.context import AppContext, PlayRequest, Screen, Tab, WatchRequest
from pacadvice.window.screens import maze_draft as marks
from pacadvice.window.screens.maze_draft import MazeDraft
from pacadvice.window.widgets.dialogs import TextPrompt
from pacadvice.worlds.pacman import MazeBoard

_BRUSHES = {
    "Wall": marks.WALL,
    "Floor": marks.FLOOR,
    "Pill": marks.PILL,
    "Capsule": marks.CAPSULE,
    "Pac-Man": marks.PACMAN,
    "Ghost": marks.GHOST,
}
_UNDO, _REDO = replace(keys.BACK, meaning="Undo"), replace(keys.FORWARD, meaning="Redo")


@lru_cache(maxsize=1)
def _painter_of(maze: Maze, ghosts: int) -> MazePainter:
    return MazePainter(MazeBoard(Rules(maze, ("random",) * ghosts)))


class EditorScreen(Screen):
    """The maze editor, with brushes, mirrors and undo."""

    tab: Tab = "Watch"
    setup: PacmanSetup

    def __init__(self, app: AppContext, setup: PacmanSetup) -> None:
        self._app = app
        self.setup = setup
        whole = setup.layout.position(rules="classic") if setup.layout else setup.start
        self._history = [MazeDraft.of(whole)]
        self._at = 0
        self._saved = self.draft  # the last that is on disk, or was when the editor opened
        self._name = setup.world.name if (app.mazes / f"{setup.world.name}.lay").exists() else ""
        self._brush = marks.WALL
        self._mirrors = [False, False]
        self._stroke: tuple[str, Vector2, int] | None = (
            None  # its mark, where the mouse last was, and the history's place
        )

    @property
    def title(self) -> str:
        return f"Maze editor: {self._name or 'not saved yet'}"

    @property
    def draft(self) -> MazeDraft:
        return self._history[self._at]

    def close(self) -> None:
        """Work that was not saved is kept all the same."""
        if self.draft != self._saved:
            self._app.export("maze", ".lay", "\n".join([*self.draft.rows, ""]) if self.draft.fault else self.draft.text)

    def draw(self, gui: Gui, area: FRect) -> None:
        tools = regions.cut(area, "top", 44).inflate(-2 * theme.GAP, 0)
        parts = regions.without_panels(area)
        parts.board.h += parts.toolbar.h
        self._draw_tools(gui, Strip(gui, tools))
        self._draw_actions(gui, Strip(gui, parts.transport))
        draft, board = self.draft, BoardGeometry.fit(self.draft.maze, parts.board)
        self._draw_board(gui, board)
        if (dragging := gui.dragged("paint", board.rect)) or self._stroke:
            gui.defer(self._paint, board, gui.mouse, dragging)
        contents = f"{wording.count(len(draft.state.pills), 'pill')}, {wording.count(len(draft.state.ghosts), 'ghost')}"
        hint = f"Ready to play: {contents}. Painting over the same thing rubs it out; two open edges make a tunnel."
        draw_caption(gui, parts.caption, Caption(f"{draft.fault}." if draft.fault else hint, bool(draft.fault)))

    def _pick_brush(self, mark: str) -> None:
        self._brush = mark

    def _toggle_mirror(self, axis: int) -> None:
        self._mirrors[axis] = not self._mirrors[axis]

    def _go_to(self, version: int) -> None:
        self._at = version

    def _change(self, draft: MazeDraft, after: int | None = None) -> None:
        if draft != self.draft:
            self._history[(self._at if after is None else after) + 1 :] = [draft]
            self._at = len(self._history) - 1

    def _paint(self, board: BoardGeometry, mouse: Vector2, dragging: bool) -> None:
        if not dragging:
            self._stroke = None
            return
        height, width = self.draft.size
        if self._stroke is None:
            row, column = board.cell_at(mouse)
            same = 0 <= row < height and 0 <= column < width and self.draft.rows[row][column] == self._brush
            self._stroke = marks.FLOOR if same else self._brush, mouse, self._at
        (mark, last, began), draft = self._stroke, self.draft
        steps = int(2 * last.distance_to(mouse) / board.size) + 1  # a quick stroke skips no cell
        for row, column in {board.cell_at(last.lerp(mouse, step / steps)) for step in range(1, steps + 1)}:
            if 0 <= row < height and 0 <= column < width:
                draft = draft.painted((row, column), mark, (self._mirrors[0], self._mirrors[1]))
        self._change(draft, after=began)
        self._stroke = mark, mouse, began

    def _draw_board(self, gui: Gui, board: BoardGeometry) -> None:
        draft, canvas = self.draft, gui.canvas
        with canvas.clipped(board.rect):
            shown, view = BoardState([draft.state]), _painter_of(draft.maze, len(draft.state.ghosts))
            view.paint(gui, board, shown)
            for cell in draft.cells(marks.FLOOR) if board.size >= 12 else ():
                canvas.fill(FRect(board.centre(cell) - Vector2(1), (2, 2)), theme.EDGE)
            for cell in draft.cut_off:
                canvas.disc(board.centre(cell), board.size * 0.42, theme.PRUNED, ring=2)
            if gui.hovers(board.rect):
                canvas.disc(board.centre(board.cell_at(gui.mouse)), board.size * 0.48, theme.TEXT, ring=1.5)

    def _draw_tools(self, gui: Gui, row: Strip) -> None:
        for number, (name, mark) in enumerate(_BRUSHES.items(), 1):
            if row.button(
                name, key=keys.Key(str(number), "Paint with this", typed=str(number)), on=mark == self._brush
            ):
                gui.defer(self._pick_brush, mark)
        row.take(theme.GAP)
        for axis, name in ((1, "Mirror sideways"), (0, "Mirror up and down")):
            if row.button(name, "Paint both halves at once", on=self._mirrors[axis]):
                gui.defer(self._toggle_mirror, axis)
        for axis, name in ((1, "columns"), (0, "rows")):
            for by, symbol in ((1, "plus"), (-1, "minus")):
                place = row.take(24, right=True)
                if gui.button(place, tip=f"{'More' if by > 0 else 'Fewer'} {name}", symbol=symbol):
                    gui.defer(self._change, self.draft.resized(0, by) if axis else self.draft.resized(by, 0))
            text = f"{self.draft.size[axis]} {name}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text, 12) + 8, right=True).midright, size=12, align=1)

    def _draw_actions(self, gui: Gui, row: Strip) -> None:
        app, playable = self._app, not self.draft.fault
        if row.button("Back", "Leave the editor", key=keys.ESCAPE, symbol="previous"):
            app.request = "back"
        if row.button("Undo", key=_UNDO, enabled=self._at > 0):
            gui.defer(self._go_to, self._at - 1)
        if row.button("Redo", key=_REDO, enabled=self._at + 1 < len(self._history)):
            gui.defer(self._go_to, self._at + 1)
        if row.button("Fill with pills", "All the bare floor that Pac-Man can reach"):
            gui.defer(self._change, self.draft.filled())
        if row.button("Clear", "An empty room of this size"):
            gui.defer(self._change, self.draft.cleared())
        if row.button("Save…", "It then appears in the menu of mazes", enabled=playable, right=True):
            gui.dialog = TextPrompt("A name for the maze", self._name or "my maze", self._save)
        for name, kind in (("Watch it", WatchRequest), ("Play it", PlayRequest)):
            if row.button(name, "Esc comes back here", on=playable, enabled=playable, right=True):
                setup = self.setup.in_maze(self.draft.layout(self._name or "my maze")).reseeded()
                app.request = kind(setup, setup.game())

    def _save(self, name: str) -> None:
        if not re.fullmatch(r"\w[\w ()'-]*", name) or name in built_in_layouts():
            raise ValueError("Use letters, digits and spaces, and not the name of a built-in maze.")
        path = self._app.mazes / f"{name}.lay"
        if path.exists() and name != self._name:
            raise ValueError("You have a maze of that name already.")
        try:
            write_atomically(path, self.draft.text)
        except OSError as error:
            raise ValueError(f"{path} could not be saved: {error.strerror}.") from error
        self._name, self._saved = name, self.draft
        self._app.messages.append(f"Saved {path}")
