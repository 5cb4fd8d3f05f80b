"""The same position searched with the agent's advice and without."""

from pygame import FRect

from pacadvice.ui.window.arrangement import MOVES_SIZE, Places, cut
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.theme import GAP
from pacadvice.ui.window.moment import Moment, Thought, jobs_for, think
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.moves import draw_moves
from pacadvice.ui.window.panels.tree import TreePanel
from pacadvice.ui.window.scenes.shot import Shot

_LEAST_TREE = 120


class Compare(Lens):
    """Drawn without the usual panels. Both searches have the same budget and the same seed."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.plain: Thought | None = None
        self._trees = TreePanel(), TreePanel()

    def draw(self, gui: Gui, places: Places) -> None:
        study = self.study
        self._shown, self.plain = study.thought, None
        if study.job:
            settings = jobs_for(study.position).unadvised(study.settings)
            _, self.plain = think(study.desk.staff, study.position, settings, study.seed)
        right = FRect(places.board)
        columns = cut(right, "left", (right.w - GAP) / 2, GAP), right
        titles = study.agent_name.upper(), "THE SAME SEARCH WITH NO ADVICE"
        for column, thought, title, tree in zip(columns, (study.thought, self.plain), titles, self._trees, strict=True):
            moment = Moment.at(thought) if thought else None
            moves = cut(column, "bottom", MOVES_SIZE[1], GAP)
            self.choose(draw_moves(gui, moves, moment, title=title, clickable=tree is self._trees[0]))
            spare = column.h - study.scene.height(column)
            if spare >= _LEAST_TREE:
                tree.draw(gui, cut(column, "bottom", spare, GAP), moment)
            overlay = self.overlay(moment)
            study.scene.draw(gui, column, Shot(ground=overlay, signs=overlay, controls=False))
        self.draw_transport(gui, places.transport)

    def caption(self) -> Caption:
        if not (self.study.thought and self.plain):
            return super().caption()
        advised, plain = self.study.thought.decision, self.plain.decision
        words = self.study.words
        ours, theirs = words.name(advised.move), words.name(plain.move)
        choice = f"Both go {ours}" if ours == theirs else f"With advice it goes {ours}; without, {theirs}"
        wasted = sum(plain.visits[move] for move in advised.verdict.pruned)
        if wasted:
            return Caption(
                f"{choice}. Without advice, {wasted:,} of {plain.iterations:,} iterations went on forbidden moves."
            )
        values = f"{words.value(advised.values[advised.move])} against {words.value(plain.values[plain.move])}"
        work = f": the advice rejected {advised.rejected:,} rollouts" * bool(advised.accepted + advised.rejected)
        return Caption(f"{choice}, valued at {values}{work}.")
