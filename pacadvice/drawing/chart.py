"""A line of figures that rise or fall, with its scale."""

from collections.abc import Sequence

from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import Colour


def draw_chart(
    gui: Gui,
    rect: FRect,
    line: Sequence[tuple[float, float]],
    scale: tuple[float, float],
    colour: Colour,
    *,
    unit: str = "",
    dots: Sequence[tuple[float, float]] = (),
) -> None:
    """Each point is a share of the width and a figure within `scale`."""
    canvas, (low, high) = gui.canvas, scale
    plot = FRect(rect.left + 48, rect.top + 8, rect.w - 56, rect.h - 16)

    def place(share: float, figure: float) -> Vector2:
        return Vector2(plot.left + plot.w * share, plot.bottom - plot.h * (figure - low) / ((high - low) or 1))

    for figure in (low, (low + high) / 2, high):
        canvas.line(place(0, figure), place(1, figure), theme.EDGE)
        canvas.text(f"{figure:.0f}{unit}", place(0, figure) - Vector2(8, 0), theme.MUTED, theme.SMALL - 1, align=1)
    for dot in dots:
        canvas.disc(place(*dot), 2.5, theme.mix(theme.PANEL, colour, 0.5))
    canvas.path([place(*point) for point in line], colour, 2)
    if line:
        canvas.disc(place(*line[-1]), 4, colour)
