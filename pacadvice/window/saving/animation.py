"""A game or a slow motion as a GIF."""

import io
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import pygame
from PIL import Image

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.files.errors import InputError
from pacadvice.views.choice import NO_DETAIL, ViewChoice
from pacadvice.views.snapshot import Phase
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.saving.off_screen import OffScreenInspector

MOST_GIF_STEPS = 2_000

_MAX_PIXELS = 600_000_000  # over all the frames of a GIF, which are held in memory
_SMOOTH_STEPS = 100  # a longer game gets one frame a step
_DETAILED_ITERATIONS = 4
_LATER_FRAMES = 32
_LAST_FRAME_MS = 2500


class GifFrame(NamedTuple):
    """One frame of an animation. `pose` puts the inspector in the state to draw."""

    pose: Callable[[], None]
    milliseconds: int


def game_frames(inspector: OffScreenInspector, last: int) -> list[GifFrame]:
    """Returns the frames from the inspector's step up to `last`, or to the game's end."""
    first, last = inspector.state.step, min(last, inspector.state.seen)
    parts = 3 if last - first <= _SMOOTH_STEPS else 1

    def pose(step: int, glide: float) -> None:
        inspector.seek(step)
        inspector.state.glide, inspector.state.playing = glide, True

    poses = [partial(pose, step, part / parts) for step in range(first, last) for part in range(parts)]
    return [*(GifFrame(one, 240 // parts) for one in poses), GifFrame(partial(pose, last, 0.0), _LAST_FRAME_MS)]


def slow_motion_frames(inspector: OffScreenInspector) -> list[GifFrame]:
    """Returns the frames of one decision: the first iterations phase by phase, and then the rest quickly."""
    mode = inspector.open(ViewChoice(iteration=1))
    assert isinstance(mode, SlowMotionMode)
    mode.selects_at_root, mode.detail = False, NO_DETAIL

    def pose(index: int, progress: float) -> None:
        mode.clock.stop_at(index, progress)
        inspector.update(mode)

    frames, stride = [], max(1, mode.phases[-1][0] // _LATER_FRAMES)
    for index, (iteration, phase) in enumerate(mode.phases):
        if iteration <= _DETAILED_ITERATIONS:
            frames += [GifFrame(partial(pose, index, share), 70) for share in (0.18, 0.36, 0.54)]
            frames.append(GifFrame(partial(pose, index, 1.0), 650))
        elif iteration % stride == 0 and phase == Phase.SIMULATE:
            frames.append(GifFrame(partial(pose, index, 1.0), 200))
    return [*frames, GifFrame(partial(pose, len(mode.phases), 1.0), _LAST_FRAME_MS)]


def gif_file(frames: Sequence[GifFrame], draw: Callable[[], Canvas], on_frame: Callable[[int], None]) -> bytes:
    palette = _palette()

    def images() -> Iterator[Image.Image]:
        for done, frame in enumerate(frames, 1):
            frame.pose()
            canvas = draw()
            assert isinstance(canvas, PixelCanvas)
            width, height = canvas.surface.size
            if len(frames) * width * height > _MAX_PIXELS:
                too_many = f"{len(frames)} frames of {width}x{height} are too many"
                raise InputError(f"{too_many}: lower --steps, --size or --scale")
            image = Image.frombytes("RGB", (width, height), pygame.image.tobytes(canvas.surface, "RGB"))
            yield image.quantize(palette=palette, dither=Image.Dither.NONE)
            on_frame(done)

    content, sequence, durations = io.BytesIO(), images(), [frame.milliseconds for frame in frames]
    next(sequence).save(
        content, "GIF", save_all=True, append_images=sequence, duration=durations, loop=0, optimize=True
    )
    return content.getvalue()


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
