"""A plot: curves over a scale, each with its label at its end."""

from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.views.blocks import Plot

_DASH = 6
_LABEL = 14  # in height
_SIZE = theme.SMALL - 1


def draw_plot(canvas: Canvas, rect: FRect, plot: Plot) -> None:
    levels = plot.low, (plot.low + plot.high) / 2, plot.high
    scale = [f"{level:.0f}" if plot.high - plot.low > 20 else f"{level:.3g}" for level in levels]
    left = max(canvas.measure(text, _SIZE) for text in scale) + 6
    right = max(
        (canvas.measure(curve.label, theme.SMALL, bold=True) + 24 for curve in plot.curves if curve.label), default=8
    )
    area = FRect(rect.left + left, rect.top + 7, max(40, rect.w - left - right), rect.h - (26 if plot.ticks else 14))

    def place(share: float, value: float) -> Vector2:
        height = max(0, min(1, (value - plot.low) / (plot.high - plot.low)))
        return Vector2(area.left + area.w * share, area.bottom - area.h * height)

    for level, text in zip(levels, scale, strict=True):
        canvas.line(place(0, level), place(1, level), theme.EDGE)
        canvas.text(text, place(0, level) - (6, 0), theme.MUTED, _SIZE, align=1)
    _draw_ticks(canvas, area, rect, plot)
    y = rect.top - _LABEL / 2
    for rank, curve in enumerate(plot.curves):
        colour = theme.mix(theme.TONES[curve.tone], theme.TEXT, 0.35 * ((rank - 1) % 3) if rank else 0)
        points = [place(*point) for point in curve.points]
        canvas.path(points, colour, 2)
        if curve.limit is not None:
            start = place(0, curve.limit)
            for x in range(0, int(area.w), 2 * _DASH):
                canvas.line(start + Vector2(x, 0), start + Vector2(min(area.w, x + _DASH), 0), colour)
        y = min(max(points[-1].y, y + _LABEL), area.bottom - _LABEL * (len(plot.curves) - 1 - rank))
        if curve.symbol:
            icon(canvas, curve.symbol, (points[-1].x + 12, y), 12, colour)
        at = points[-1].x + (22 if curve.symbol else 6), y
        canvas.text(curve.label, at, colour, theme.SMALL, bold=curve.tone == "chosen")


def _draw_ticks(canvas: Canvas, area: FRect, rect: FRect, plot: Plot) -> None:
    """A tick goes without its label where that would meet an earlier one."""
    taken: list[FRect] = []
    for share, text in plot.ticks:
        x = area.left + area.w * share
        canvas.line((x, area.top), (x, area.bottom), theme.EDGE if taken else theme.FAINT)
        label = FRect(0, 0, canvas.measure(text, _SIZE) + 6, 12).move_to(center=(x, area.bottom + 13)).clamp(rect)
        if label.collidelist(taken) < 0:
            canvas.text(text, label.center, theme.MUTED, _SIZE, align=0.5)
            taken.append(label)
