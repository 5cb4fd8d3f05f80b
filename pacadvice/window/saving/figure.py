"""A part of the inspector, drawn by itself, and a canvas as the content of a file."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pictures import blank, vector_medium
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.drawing.theme import ThemeName
from pacadvice.views.choice import Part
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.modes.path import PathMode
from pacadvice.window.inspector.screen import InspectorScreen

_TALLEST = 4000  # points

FigureFormat = Literal["png", "svg", "pdf"]


@dataclass(frozen=True)
class FigureChoice:
    """What a figure shows, and in which form."""

    format: FigureFormat = "png"
    part: Part | Literal["path"] = "window"
    theme: ThemeName = "dark"
    scale: float = 1.0  # of a PNG
    labels: bool = True  # on the board

    @property
    def medium(self) -> Medium:
        return Medium(PixelCanvas, self.scale, self.theme) if self.format == "png" else vector_medium(self.theme)


def draw_part(mode: InspectorMode, part: Part, medium: Medium, size: tuple[float, float] | None = None) -> Canvas:
    """Without a size, the part gets the one that suits it. Text gets more height if it needs it."""
    width, height = mode.part_size(part, medium.scale, size[0] if size else None)
    is_text = part in ("moves", "panel") or not mode.inspector.world.board
    gui = blank(medium, (size[0], max(size[1], height) if is_text else size[1]) if size else (width, height))
    mode.draw_part(gui, part, FRect(gui.canvas.rect))
    return gui.canvas


def draw_figure(
    screen: InspectorScreen, choice: FigureChoice, size: tuple[float, float] | None, draw_window: Callable[[Gui], None]
) -> Canvas:
    """Draws what a screen shows now."""
    preferences = screen.app.preferences
    hidden = preferences.hidden_layers
    preferences.hidden_layers = hidden if choice.labels else hidden | {"labels"}
    try:
        if choice.part == "path":
            return draw_part(PathMode(screen.inspector), "board", choice.medium, size)
        if choice.part != "window":
            return draw_part(screen.mode, choice.part, choice.medium, size)
        return _draw_window(screen, choice.medium, size, draw_window)
    finally:
        preferences.hidden_layers = hidden


def _draw_window(
    screen: InspectorScreen, medium: Medium, size: tuple[float, float] | None, draw_window: Callable[[Gui], None]
) -> Canvas:
    """Without a size, the window is as tall as it takes for no panel to scroll, as far as height helps."""

    def drawn(size: tuple[float, float]) -> Gui:
        # A result card is placed by the board of the frame before, so a finished game takes two frames.
        for _ in range(2 if screen.inspector.position.over else 1):
            draw_window(gui := blank(medium, size, has_controls=True))
        return gui

    best = gui = drawn(size or theme.START_SIZE)
    while not size and gui.out_of_view and (height := 1.1 * gui.canvas.rect.h + 2 * gui.out_of_view) <= _TALLEST:
        gui = drawn((gui.canvas.rect.w, math.ceil(height)))
        best = gui if gui.out_of_view < best.out_of_view else best  # the panels may be arranged anew on the way
    return best.canvas


def file_content(canvas: Canvas, kind: FigureFormat) -> bytes:
    if isinstance(canvas, PixelCanvas):
        return canvas.png()
    if kind == "pdf":
        from pacadvice.export.pdf import pdf_file  # its library takes half a second to import

        return pdf_file([canvas.drawing()])
    from pacadvice.export.svg import svg_file

    return svg_file(canvas.drawing()).encode()
