"""The same position searched with the agent's advice and without."""

from pygame import FRect

from pacadvice.agents.settings import label
from pacadvice.ui import wording
from pacadvice.ui.window.arrangement import MOVES_SIZE, Places, cut
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.geometry import cell_size
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.theme import GAP
from pacadvice.ui.window.moment import Moment, Thought, think
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.moves import draw_moves
from pacadvice.ui.window.panels.tree import TreePanel

_NO_ADVICE = {
    "selection_advice": None,
    "simulation_advice": None,
    "survival": False,
    "learned": False,
    "model": None,
    "sampler": "rejection",
}
_LEAST_TREE = 120


class Compare(Lens):
    """Drawn without the usual panels. Both searches have the same budget and the same seed."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.plain: Thought | None = None
        self._trees = TreePanel(), TreePanel()

    def draw(self, gui: Gui, places: Places) -> None:
        study, maze = self.study, self.study.position.maze
        self._shown, self.plain = study.thought, None
        if study.job:
            settings = study.settings.changed(name="plain", **_NO_ADVICE)
            _, self.plain = think(study.desk.staff, study.position, settings, study.seed)
        right = FRect(places.board)
        columns = cut(right, "left", (right.w - GAP) / 2, GAP), right
        titles = wording.player(label(study.settings)).upper(), "THE SAME SEARCH WITH NO ADVICE"
        for column, thought, title, tree in zip(columns, (study.thought, self.plain), titles, self._trees, strict=True):
            moment = Moment.at(thought) if thought else None
            moves = cut(column, "bottom", MOVES_SIZE[1], GAP)
            self.choose(draw_moves(gui, moves, moment, title=title, clickable=tree is self._trees[0]))
            spare = column.h - cell_size(maze, column.w, column.h) * (maze.height + 1)
            if spare >= _LEAST_TREE:
                tree.draw(gui, cut(column, "bottom", spare, GAP), moment)
            board = study.camera.board(maze, column, gui.canvas.scale, study.stage.pacman)
            overlay = self.overlay(moment)
            with gui.canvas.clipped(board.rect):
                view.draw_ground(gui.canvas, board, overlay)
                view.draw_top(gui, board, study.stage, study.position.rules, overlay)
            study.camera.listen(gui, board)
        self.draw_transport(gui, places.transport)

    def caption(self) -> Caption:
        if not (self.study.thought and self.plain):
            return super().caption()
        advised, plain = self.study.thought.decision, self.plain.decision
        ours, theirs = wording.COMPASS[advised.move], wording.COMPASS[plain.move]
        choice = f"Both go {ours}" if ours == theirs else f"With advice it goes {ours}; without, {theirs}"
        wasted = sum(plain.visits[move] for move in advised.verdict.pruned)
        if wasted:
            return Caption(
                f"{choice}. Without advice, {wasted:,} of {plain.iterations:,} iterations went on forbidden moves."
            )
        values = f"{advised.values[advised.move]:+.1f} against {plain.values[plain.move]:+.1f}"
        return Caption(f"{choice}, valued at {values}: the advice rejected {advised.rejected:,} rollouts.")
