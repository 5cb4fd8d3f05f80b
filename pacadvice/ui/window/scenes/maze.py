"""A shot in Pac-Man's maze."""

from collections.abc import Callable
from typing import Any

from pygame import FRect

from pacadvice.game.rules import Rules
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.callouts import draw_callouts
from pacadvice.ui.window.board.figures import Stage, draw_pacman
from pacadvice.ui.window.board.layers import Overlay, backdrop, draw_line, draw_thread, draw_trails
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.scenes.boards import BoardScene, draw_tries
from pacadvice.ui.window.scenes.shot import Shot


class MazeScene(BoardScene):
    def __init__(self, rules: Rules, stage: Callable[[], Stage]) -> None:
        super().__init__(rules.maze)
        self._rules, self._stage = rules, stage

    def draw(self, gui: Gui, room: FRect, shot: Shot) -> str | None:
        canvas, stage = gui.canvas, Stage.along(shot.states, shot.steps) if shot.states else self._stage()
        played: Any = shot.played
        tries: Any = shot.tries
        with self.framed(gui, room, stage.pacman, shot) as board:
            view.draw_ground(canvas, board, shot.ground)
            draw_line(canvas, board, [state.pacman for state in shot.line], theme.TEXT, max(2, board.size * 0.1))
            for index, cells in enumerate(shot.threads):
                faint = theme.mix(theme.GROUND, theme.ROLLOUT, 0.35)
                draw_thread(canvas, board, [shot.line[-1].pacman, *cells], index, faint)
            draw_trails(canvas, board, shot.trail, self._rules.kinds, shot.trail_colour)
            if shot.origin:
                draw_pacman(canvas, board, Stage.still(shot.origin), faint=True)
            view.draw_top(
                gui,
                board,
                stage,
                self._rules,
                shot.signs,
                node=shot.node,
                played=played,
                chosen=shot.chosen,
                grow=shot.grow,
            )
            if shot.signs and shot.callouts:
                hidden = self.camera.hiding(board, room, stage.pacman) if shot.controls else []
                draw_callouts(canvas, board, shot.signs, played, hidden)
            if shot.signs and shot.clickable:
                return view.clicked_move(gui, board, shot.signs)
            return draw_tries(gui, board, stage.after.pacman, tries)

    def chores(self, gui: Gui, overlay: Overlay | None) -> list[Callable[[], object]]:
        board = self.board
        return [lambda: backdrop(board.at_origin, gui.canvas.scale, overlay)] if board else []
