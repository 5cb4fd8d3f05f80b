"""The window drawn into PNG and GIF files, with no display."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pygame
from PIL import Image

from pacadvice.agents.own.process import Forfeit
from pacadvice.files.errors import InputError, Notice
from pacadvice.files.writing import data_folder, write_atomically
from pacadvice.game.game import Game
from pacadvice.game.rules import MAX_STEPS
from pacadvice.records.replay import Replay
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.app.context import AppContext, InspectRequest
from pacadvice.ui.window.app.snapshot import Phase, phases_of
from pacadvice.ui.window.app.worker_pool import WorkerPool
from pacadvice.ui.window.board.maze_view import ENDING_SECONDS
from pacadvice.ui.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.ui.window.inspector.screen import InspectorScreen
from pacadvice.ui.window.shell import Shell
from pacadvice.ui.window.widgets import theme
from pacadvice.ui.window.widgets.canvas import Canvas

_MAX_PIXELS = 600_000_000  # over all the frames of a GIF, which are held in memory
_SMOOTH_STEPS = 100  # a longer game gets one frame a step
_MOST_STEPS = 2_000
_DETAILED_ITERATIONS = 4
_LATER_FRAMES = 32
_LAST_FRAME_MS = 2500


class GifFrame(NamedTuple):
    """One frame of an animation. `pose` puts the inspector in the state to draw."""

    pose: Callable[[], None]
    milliseconds: int


def _played(setup: Setup, steps: int) -> Replay[Any]:
    """Lets the agent play so many steps. A user's own agent plays one more, as its move is what is shown."""
    game, vetoes, forfeit = setup.game(), {}, ""
    if setup.shown_settings != setup.settings:
        steps += 1
    try:
        for move in itertools.islice(setup.world.play(game, setup.settings), steps):
            if move.vetoed:
                vetoes[game.steps] = move.vetoed
            game = Game(game.seed, (*game.positions, move.position))
    except Forfeit as fault:
        warnings.warn(forfeit := str(fault), Notice, 1)
    return replace(setup.replay(game), vetoes=vetoes, forfeit=forfeit)


class Renderer:
    """Draws the inspector into image files. Without a replay, it has the setup's agent play the game."""

    def __init__(
        self, setup: Setup, replay: Replay[Any] | None, step: int, size: tuple[int, int], scale: float
    ) -> None:
        self._setup, self._replay, self._step = setup, replay, step
        self._animated = False
        self._canvas = Canvas.off_screen((0, 0, *size), scale, theme.GROUND)
        if step > (last := self._load(step)):
            raise InputError(f"--step: the game ends at step {last}")

    def _load(self, steps: int) -> int:
        """Opens the game, played for so many steps or to its end. Returns the number of steps that it has."""
        request = InspectRequest(self._setup, self._replay or _played(self._setup, min(steps, MAX_STEPS)))
        self._shell = Shell(AppContext(data_folder(), WorkerPool(), remember=False), request)
        assert isinstance(self._shell.screen, InspectorScreen)
        self._screen: InspectorScreen = self._shell.screen
        self._screen.tab = "Replays" if self._replay else "Watch"
        self._screen.inspector.frozen = True
        self._pose_step(self._step, 0.0)
        return self._screen.inspector.seen

    def _pose_step(self, step: int, glide: float) -> None:
        inspector = self._screen.inspector
        inspector.seek(step)
        inspector.glide, inspector.playing = glide, self._animated
        inspector.ended_for = 2 * ENDING_SECONDS if inspector.position.over else 0.0

    def _draw(self) -> Image.Image:
        # A result card is placed by the board of the frame before, so a finished game takes two frames.
        for _ in range(2 if self._screen.inspector.position.over else 1):
            self._shell.app.workers.updated.set()  # so that the whole window is drawn
            self._shell.frame(self._canvas, [], 0.0)
        surface = self._canvas.surface
        return Image.frombytes("RGB", surface.size, pygame.image.tobytes(surface, "RGB"))

    def game(self, steps: int | None) -> list[GifFrame]:
        self._animated = True
        last = self._step + (steps or _MOST_STEPS)
        last = min(last, self._load(last))
        parts = 3 if last - self._step <= _SMOOTH_STEPS else 1
        poses = [
            partial(self._pose_step, step, part / parts) for step in range(self._step, last) for part in range(parts)
        ]
        return [
            *(GifFrame(pose, 240 // parts) for pose in poses),
            GifFrame(partial(self._pose_step, last, 0.0), _LAST_FRAME_MS),
        ]

    def slow_motion(self) -> list[GifFrame]:
        """Returns the frames of one decision: the first iterations phase by phase, and then the rest quickly."""
        self._draw()
        record = self._screen.inspector.record
        if record is None:
            raise InputError(f"--step: the game is over at step {self._step}, so there is no decision to show")
        mode = self._screen.mode = SlowMotionMode(self._screen.inspector)

        pose, listed, frames = mode.clock.stop_at, phases_of(record), []
        stride = max(1, len(record.trace.iterations) // _LATER_FRAMES)
        for index, (iteration, phase) in enumerate(listed):
            if iteration <= _DETAILED_ITERATIONS:
                frames += [GifFrame(partial(pose, index, share), 70) for share in (0.18, 0.36, 0.54)]
                frames.append(GifFrame(partial(pose, index, 1.0), 650))
            elif iteration % stride == 0 and phase == Phase.SIMULATE:
                frames.append(GifFrame(partial(pose, index, 1.0), 200))
        return [*frames, GifFrame(partial(pose, len(listed), 1.0), _LAST_FRAME_MS)]

    def save_png(self, path: Path) -> None:
        content = io.BytesIO()
        self._draw().save(content, "PNG")
        write_atomically(path, content.getvalue())

    def save_gif(self, path: Path, frames: Sequence[GifFrame], on_frame: Callable[[int], None]) -> None:
        width, height = self._canvas.surface.size
        if len(frames) * width * height > _MAX_PIXELS:
            raise InputError(f"{len(frames)} frames of {width}x{height} are too many: lower --steps, --size or --scale")
        palette = _palette()

        def images() -> Iterator[Image.Image]:
            for done, frame in enumerate(frames, 1):
                frame.pose()
                yield self._draw().quantize(palette=palette, dither=Image.Dither.NONE)
                on_frame(done)

        content, sequence = io.BytesIO(), images()
        durations = [frame.milliseconds for frame in frames]
        next(sequence).save(
            content, "GIF", save_all=True, append_images=sequence, duration=durations, loop=0, optimize=True
        )
        write_atomically(path, content.getvalue())


def _palette() -> Image.Image:
    """Returns the theme's colours and their ramps. One palette for all frames keeps still parts out of the file."""
    inks = [theme.TEXT, theme.MUTED, theme.WALL, theme.PACMAN, theme.CHOSEN, theme.TREE, theme.ROLLOUT, theme.PRUNED]
    colours = [theme.GROUND, theme.PANEL, theme.RAISED, theme.HOVER, theme.SELECTED, theme.EDGE, theme.FAINT]
    colours += [theme.WALL_FILL, theme.PILL, theme.SCARED, theme.mix(theme.GROUND, theme.SCARED, 0.5)]
    for ink in [*inks, *theme.GHOSTS.values()]:
        colours += [theme.mix(theme.GROUND, ink, (step / 24) ** 1.3) for step in range(1, 25)]
    image = Image.new("P", (1, 1))
    image.putpalette([channel for colour in colours for channel in colour])
    return image
