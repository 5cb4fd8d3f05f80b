"""Pills, ghosts and Pac-Man, part-way through a step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import pygame
from pygame import Vector2

from pacadvice.game.maze import Cell
from pacadvice.game.rules import State
from pacadvice.ui.window.board import sprites
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas

ENDING_SECONDS = 0.9

_FIGURE = 0.92  # of a cell
_SMALLEST_FIGURE = 13  # points, so that they can be found in a huge maze
_PILL = 0.38
_RESTING_MOUTH = 38


@dataclass(frozen=True)
class Stage:
    before: State
    after: State
    share: float = 0.0  # of the way from one to the other
    ended_for: float = 0.0  # seconds since the game was won or lost

    @classmethod
    def still(cls, state: State, ended_for: float = 0.0) -> "Stage":
        return cls(state, state, 0.0, ended_for)

    @classmethod
    def along(cls, states: Sequence[State], steps: float) -> "Stage":
        done = int(steps)
        return cls(states[done], states[done + 1], steps - done) if done + 1 < len(states) else cls.still(states[-1])

    def place(self, board: Board, before: Cell, after: Cell) -> Vector2:
        return board.centre(before).lerp(board.centre(after), self.share)


def draw_figures(canvas: Canvas, board: Board, stage: Stage, kinds: Sequence[str], now: float) -> None:
    pills = stage.before.pills if stage.share < 0.6 else stage.after.pills
    canvas.surface.fblits(_pill_blits(board, canvas.scale, pills))
    draw_pacman(canvas, board, stage)
    pixels = _figure_pixels(canvas, board)
    for kind, before, after in zip(kinds, stage.before.ghosts, stage.after.ghosts, strict=True):
        # He stays in sight when a ghost is on top of him.
        opacity = 0.55 if stage.before.outcome and before.cell == stage.before.pacman else 1.0
        image = sprites.ghost(pixels, kind, after.heading, int(now * 5) % 2 == 0, opacity)
        canvas.sprite(image, stage.place(board, before.cell, after.cell))
    if stage.ended_for:
        _draw_sparks(canvas, board, stage)


def draw_pacman(canvas: Canvas, board: Board, stage: Stage, *, faint: bool = False) -> None:
    mouth = 4 * round((_RESTING_MOUTH - 34 * math.sin(math.pi * stage.share)) / 4)
    if stage.before.outcome == "loss" and stage.ended_for:
        mouth = min(180, _RESTING_MOUTH + 8 * round(22 * stage.ended_for / ENDING_SECONDS))
    pixels = _figure_pixels(canvas, board)
    image = sprites.pacman(pixels, stage.after.heading, mouth, *((0.42, theme.TEXT) if faint else (1.0, theme.PACMAN)))
    canvas.sprite(image, stage.place(board, stage.before.pacman, stage.after.pacman))


def _figure_pixels(canvas: Canvas, board: Board) -> int:
    return round(max(_SMALLEST_FIGURE, _FIGURE * board.size) * canvas.scale)


@lru_cache(maxsize=4)
def _pill_blits(board: Board, scale: float, pills: frozenset[Cell]) -> list[tuple[pygame.Surface, Vector2]]:
    image = sprites.pill(round(max(_PILL * board.size, min(8, 0.7 * board.size)) * scale))
    return [(image, board.centre(pill) * scale - Vector2(image.size) / 2 + Vector2(0.5)) for pill in pills]


def _draw_sparks(canvas: Canvas, board: Board, stage: Stage) -> None:
    share = stage.ended_for / ENDING_SECONDS
    if share >= 1 or not stage.before.outcome:
        return
    reach = board.size * (3 if stage.before.outcome == "win" else 1.1) * math.sqrt(share)
    for ray in range(16):
        spark = board.centre(stage.before.pacman) + Vector2(reach * (1 - 0.3 * (ray % 2)), 0).rotate(22.5 * ray)
        canvas.disc(spark, board.size * 0.12 * (1 - share), theme.PILL if ray % 2 else theme.PACMAN)
