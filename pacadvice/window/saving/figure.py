"""A part of the inspector, drawn by itself, and a canvas as the content of a file."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import pygame
from pygame import FRect

from pacadvice.views.choice import Part
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.modes.path import PathMode
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.drawing.theme import ThemeName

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


def vector_medium(theme_name: ThemeName) -> Medium:
    from pacadvice.drawing.vector_canvas import SCALE, VectorCanvas  # the window starts without it

    return Medium(VectorCanvas, SCALE, theme_name)


def blank(medium: Medium, size: tuple[float, float], *, has_controls: bool = False) -> Gui:
    """Returns an empty picture to draw on, which gets no input."""
    gui = Gui(has_controls=has_controls)
    gui.begin(medium.canvas((0, 0, *size), theme.GROUND), 0.0)
    return gui


def draw_part(mode: InspectorMode, part: Part, medium: Medium, size: tuple[float, float] | None = None) -> Canvas:
    """Without a size, the part gets the one that suits it."""
    gui = blank(medium, size or mode.part_size(part))
    mode.draw_part(gui, part, FRect(gui.canvas.rect))
    return gui.canvas


def draw_figure(
    screen: InspectorScreen, choice: FigureChoice, size: tuple[float, float] | None, draw_window: Callable[[Gui], None]
) -> Canvas:
    """Draws what a screen shows now. The whole window needs a size."""
    preferences = screen.app.preferences
    hidden = preferences.hidden_layers
    preferences.hidden_layers = hidden if choice.labels else hidden | {"labels"}
    try:
        if choice.part == "path":
            return draw_part(PathMode(screen.inspector), "board", choice.medium, size)
        if choice.part != "window":
            return draw_part(screen.mode, choice.part, choice.medium, size)
        assert size
        # A result card is placed by the board of the frame before, so a finished game takes two frames.
        for _ in range(2 if screen.inspector.position.over else 1):
            draw_window(gui := blank(choice.medium, size, has_controls=True))
        return gui.canvas
    finally:
        preferences.hidden_layers = hidden


def file_content(canvas: Canvas, kind: FigureFormat) -> bytes:
    if isinstance(canvas, PixelCanvas):
        content = io.BytesIO()
        pygame.image.save(canvas.surface, content, "png")
        return content.getvalue()
    if kind == "pdf":
        from pacadvice.export.pdf import pdf_file  # its library takes half a second to import

        return pdf_file([canvas.drawing()])
    from pacadvice.export.svg import svg_file

    return svg_file(canvas.drawing()).encode()
