"""Painting a maze, with what is wrong said as it is drawn."""

import re
from dataclasses import replace

from pygame import FRect, Vector2

from pacadvice.files.writing import write_atomically
from pacadvice.game.layout import built_in_layouts
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window import arrangement
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.figures import Stage, draw_figures, draw_food
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.desk import Desk, Play, Screen, Tab, Watch
from pacadvice.ui.window.editor import sketch as marks
from pacadvice.ui.window.editor.sketch import Sketch
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.dialogs import Question
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.panels.caption import Caption, draw_caption

_BRUSHES = {
    "Wall": marks.WALL,
    "Floor": marks.FLOOR,
    "Pill": marks.PILL,
    "Capsule": marks.CAPSULE,
    "Pac-Man": marks.PACMAN,
    "Ghost": marks.GHOST,
}
_UNDO, _REDO = replace(keys.BACK, meaning="Undo"), replace(keys.FORWARD, meaning="Redo")


class Editor(Screen):
    tab: Tab = "Watch"

    def __init__(self, desk: Desk, setup: Setup) -> None:
        self._desk = desk
        self._setup = setup
        whole = setup.layout.position(rules="classic") if setup.layout else setup.start
        self._history = [Sketch.of(whole)]
        self._at = 0
        self._safe = self.sketch  # the last that is on disk, or was when the editor opened
        self._name = setup.maze_name if (desk.mazes / f"{setup.maze_name}.lay").exists() else ""
        self._brush = marks.WALL
        self._mirrors = [False, False]
        self._stroke: tuple[str, Vector2, int] | None = (
            None  # its mark, where the mouse last was, and the history's place
        )

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def title(self) -> str:
        return f"Maze editor: {self._name or 'not saved yet'}"

    @property
    def sketch(self) -> Sketch:
        return self._history[self._at]

    def close(self) -> None:
        """Work that was not saved is kept all the same."""
        if self.sketch != self._safe:
            self._desk.export(
                "maze", ".lay", "\n".join([*self.sketch.rows, ""]) if self.sketch.fault else self.sketch.text
            )

    def draw(self, gui: Gui, area: FRect) -> None:
        tools = arrangement.cut(area, "top", 44).inflate(-2 * theme.GAP, 0)
        places = arrangement.without_panels(area)
        places.board.h += places.toolbar.h
        self._draw_tools(gui, Row(gui, tools))
        self._draw_actions(gui, Row(gui, places.transport))
        self._paint(gui, Board.fit(self.sketch.maze, places.board))
        sketch = self.sketch
        self._draw_board(gui, Board.fit(sketch.maze, places.board))
        contents = (
            f"{wording.count(len(sketch.state.pills), 'pill')}, {wording.count(len(sketch.state.ghosts), 'ghost')}"
        )
        hint = f"Ready to play: {contents}. Painting over the same thing rubs it out; two open edges make a tunnel."
        draw_caption(gui, places.caption, Caption(f"{sketch.fault}." if sketch.fault else hint, bool(sketch.fault)))

    def _change(self, sketch: Sketch, after: int | None = None) -> None:
        if sketch != self.sketch:
            self._history[(self._at if after is None else after) + 1 :] = [sketch]
            self._at = len(self._history) - 1

    def _paint(self, gui: Gui, board: Board) -> None:
        if not gui.dragged("paint", board.rect):
            self._stroke = None
            return
        height, width = self.sketch.size
        if self._stroke is None:
            row, column = board.cell_at(gui.mouse)
            same = 0 <= row < height and 0 <= column < width and self.sketch.rows[row][column] == self._brush
            self._stroke = marks.FLOOR if same else self._brush, gui.mouse, self._at
        (mark, last, began), sketch = self._stroke, self.sketch
        steps = int(2 * last.distance_to(gui.mouse) / board.size) + 1  # a quick stroke skips no cell
        for row, column in {board.cell_at(last.lerp(gui.mouse, step / steps)) for step in range(1, steps + 1)}:
            if 0 <= row < height and 0 <= column < width:
                sketch = sketch.painted((row, column), mark, (self._mirrors[0], self._mirrors[1]))
        self._change(sketch, after=began)
        self._stroke = mark, gui.mouse, began

    def _draw_board(self, gui: Gui, board: Board) -> None:
        sketch, canvas = self.sketch, gui.canvas
        with canvas.clipped(board.rect):
            view.draw_ground(canvas, board, None)
            for cell in sketch.cells(marks.FLOOR) if board.size >= 12 else ():
                canvas.fill(FRect(board.centre(cell) - Vector2(1), (2, 2)), theme.EDGE)
            stage = Stage.still(sketch.state)
            draw_food(canvas, board, stage, 0)
            draw_figures(canvas, board, stage, ["random"] * len(sketch.state.ghosts), 0)
            for cell in sketch.cut_off:
                canvas.disc(board.centre(cell), board.size * 0.42, theme.PRUNED, ring=2)
            if gui.hovers(board.rect):
                canvas.disc(board.centre(board.cell_at(gui.mouse)), board.size * 0.48, theme.TEXT, ring=1.5)

    def _draw_tools(self, gui: Gui, row: Row) -> None:
        for number, (name, mark) in enumerate(_BRUSHES.items(), 1):
            if row.button(
                name, key=keys.Key(str(number), "Paint with this", typed=str(number)), on=mark == self._brush
            ):
                self._brush = mark
        row.take(theme.GAP)
        for axis, name in ((1, "Mirror sideways"), (0, "Mirror up and down")):
            self._mirrors[axis] ^= row.button(name, "Paint both halves at once", on=self._mirrors[axis])
        for axis, name in ((1, "columns"), (0, "rows")):
            for by, symbol in ((1, "plus"), (-1, "minus")):
                place = row.take(24, right=True)
                if gui.button(place, tip=f"{'More' if by > 0 else 'Fewer'} {name}", symbol=symbol):
                    self._change(self.sketch.resized(by * (axis == 0), by * (axis == 1)))
            text = f"{self.sketch.size[axis]} {name}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text, 12) + 8, right=True).midright, size=12, align=1)

    def _draw_actions(self, gui: Gui, row: Row) -> None:
        desk, playable = self._desk, not self.sketch.fault
        if row.button("Back", "Leave the editor", key=keys.ESCAPE, symbol="previous"):
            desk.request = "back"
        self._at -= row.button("Undo", key=_UNDO, enabled=self._at > 0)
        self._at += row.button("Redo", key=_REDO, enabled=self._at + 1 < len(self._history))
        if row.button("Fill with pills", "All the bare floor that he can reach"):
            self._change(self.sketch.filled())
        if row.button("Clear", "An empty room of this size"):
            self._change(self.sketch.cleared())
        if row.button("Save…", "It then appears in the menu of mazes", enabled=playable, right=True):
            gui.dialog = Question("A name for the maze", self._name or "my maze", self._save)
        for name, kind in (("Watch it", Watch), ("Play it", Play)):
            if row.button(name, "Esc comes back here", on=playable, enabled=playable, right=True):
                setup = self._setup.in_maze(self.sketch.layout(self._name or "my maze")).reseeded()
                desk.request = kind(setup, setup.game())

    def _save(self, name: str) -> None:
        if not re.fullmatch(r"\w[\w ()'-]*", name) or name in built_in_layouts():
            raise ValueError("Use letters, digits and spaces, and not the name of a built-in maze.")
        path = self._desk.mazes / f"{name}.lay"
        if path.exists() and name != self._name:
            raise ValueError("You have a maze of that name already.")
        try:
            write_atomically(path, self.sketch.text)
        except OSError as error:
            raise ValueError(f"{path} could not be saved: {error.strerror}.") from error
        self._name, self._safe = name, self.sketch
        self._desk.messages.append(f"Saved {path}")
