"""The window drawn into PNG and GIF files, with no display."""

import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pygame
from PIL import Image

from pacadvice.agents.agent import play_on, warm_up
from pacadvice.agents.settings import label
from pacadvice.files.errors import InputError
from pacadvice.files.writing import data_folder, write_atomically
from pacadvice.game.game import Game
from pacadvice.game.rules import MAX_STEPS
from pacadvice.records.replay import Replay
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.board.figures import ENDING_SECONDS
from pacadvice.ui.window.desk import Desk, Inspect
from pacadvice.ui.window.inspector.screen import Inspector
from pacadvice.ui.window.inspector.slow_motion import SlowMotion
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.moment import Phase, beats
from pacadvice.ui.window.shell import Shell
from pacadvice.ui.window.staff import Staff

_MAX_PIXELS = 600_000_000  # over all the frames of a GIF, which are held in memory
_SMOOTH_STEPS = 100  # a longer game gets one frame a step
_DETAILED_ITERATIONS = 4
_LATER_FRAMES = 32
_LAST_FRAME_MS = 2500


class Frame(NamedTuple):
    pose: Callable[[], None]
    milliseconds: int


class Film:
    def __init__(self, setup: Setup, replay: Replay | None, step: int, size: tuple[int, int], scale: float) -> None:
        self._setup = setup
        self._from_replay = replay is not None
        self._animated = False
        self._canvas = Canvas.sheet((0, 0, *size), scale, theme.GROUND)
        warm_up(setup.start, setup.settings)
        replay = replay or Replay(self._played(setup.game(), step), label(setup.settings), setup.maze_name)
        if step > replay.game.steps:
            raise InputError(f"--step: the game ends at step {replay.game.steps}")
        self._step = step
        self._load(replay)

    def _played(self, game: Game, steps: int) -> Game:
        turns = itertools.islice(play_on(game, self._setup.settings), min(steps, MAX_STEPS) - game.steps)
        return [game, *(later for _, later in turns)][-1]

    def _load(self, replay: Replay) -> None:
        desk = Desk(data_folder(), Staff(), remember=False)
        self._shell = Shell(desk, Inspect(self._setup, replay))
        assert isinstance(self._shell.screen, Inspector)
        self._inspector: Inspector = self._shell.screen
        self._inspector.study.frozen = True
        self._inspector.tab = "Replays" if self._from_replay else "Watch"
        self._pose_step(self._step, 0.0)

    def _pose_step(self, step: int, glide: float) -> None:
        study = self._inspector.study
        study.seek(step)
        study.glide, study.playing = glide, self._animated
        study.ended_for = 2 * ENDING_SECONDS * study.position.over

    def _draw(self) -> Image.Image:
        self._shell.desk.staff.news.set()  # each pose is drawn whole
        self._shell.frame(self._canvas, [], 0.0)
        surface = self._canvas.surface
        return Image.frombytes("RGB", surface.size, pygame.image.tobytes(surface, "RGB"))

    def game(self, steps: int | None) -> list[Frame]:
        self._animated = True
        replay, last = self._inspector.study.take.replay, self._step + (steps or MAX_STEPS)
        if not self._from_replay:
            replay = Replay(self._played(replay.game, last), replay.player, replay.maze_name)
            self._load(replay)
        last = min(last, replay.game.steps)
        parts = 3 if last - self._step <= _SMOOTH_STEPS else 1
        poses = [
            partial(self._pose_step, step, part / parts) for step in range(self._step, last) for part in range(parts)
        ]
        return [
            *(Frame(pose, 240 // parts) for pose in poses),
            Frame(partial(self._pose_step, last, 0.0), _LAST_FRAME_MS),
        ]

    def slow_motion(self) -> list[Frame]:
        """The first iterations phase by phase, then the rest at a run."""
        self._draw()
        thought = self._inspector.study.thought
        if thought is None:
            raise InputError(f"--step: the game is over at step {self._step}, so there is no decision to show")
        lens = self._inspector.lens = SlowMotion(self._inspector.study)

        def pose(beat: int, progress: float) -> None:
            lens.playing, lens.beat, lens.progress = False, beat, progress

        listed, frames = beats(thought), []
        stride = max(1, len(thought.trace.iterations) // _LATER_FRAMES)
        for beat, (iteration, phase) in enumerate(listed):
            if iteration <= _DETAILED_ITERATIONS:
                frames += [Frame(partial(pose, beat, share), 70) for share in (0.18, 0.36, 0.54)]
                frames.append(Frame(partial(pose, beat, 1.0), 650))
            elif iteration % stride == 0 and phase == Phase.SIMULATE:
                frames.append(Frame(partial(pose, beat, 1.0), 200))
        return [*frames, Frame(partial(pose, len(listed), 1.0), _LAST_FRAME_MS)]

    def save_png(self, path: Path) -> None:
        content = io.BytesIO()
        self._draw().save(content, "PNG", optimize=True)
        write_atomically(path, content.getvalue())

    def save_gif(self, path: Path, frames: Sequence[Frame], on_frame: Callable[[int], None]) -> None:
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
    """The theme's colours and their ramps. One palette for all frames keeps still parts out of the file."""
    inks = [theme.TEXT, theme.MUTED, theme.WALL, theme.PACMAN, theme.CHOSEN, theme.TREE, theme.ROLLOUT, theme.PRUNED]
    colours = [theme.GROUND, theme.PANEL, theme.RAISED, theme.HOVER, theme.SELECTED, theme.EDGE, theme.FAINT]
    colours += [theme.WALL_FILL, theme.PILL, theme.SCARED, theme.mix(theme.GROUND, theme.SCARED, 0.5)]
    for ink in [*inks, *theme.GHOSTS.values()]:
        colours += [theme.mix(theme.GROUND, ink, (step / 24) ** 1.3) for step in range(1, 25)]
    image = Image.new("P", (1, 1))
    image.putpalette([channel for colour in colours for channel in colour])
    return image
