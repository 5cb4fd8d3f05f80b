"""A view's panel on the canvas. What does not fit its room is scrolled to."""

import itertools

from pygame import FRect, Vector2

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon
from pacadvice.drawing.layout import LEAST_PLOT, Bar, PanelLayout, Symbol, Words, fitting_layout, lay_out
from pacadvice.drawing.plot import draw_plot
from pacadvice.drawing.regions import cut
from pacadvice.views.blocks import Block, Choice, Choices, Panel, Plot
from pacadvice.views.choice import ViewChoice

_SIZES = 14, 13, 12
_LARGE_SIZES = 24, 21, 18, 16, *_SIZES
_LETTERS_ACROSS = 28  # at least, in ems, or large text would wrap after a few words
_HEAD, _FOOT, _SIDE = 32, 6, 12
_CORNER = 44  # which is kept free for a button of the window's
_PLOT_IN_A_FIGURE = 220


def panel_size(panel: Panel, width: float = 560, scale: float = 2.0) -> tuple[float, float]:
    """Returns a size in which all of a panel is in view."""
    sizes = _sizes(panel, width - 2 * _SIDE)
    _, blocks = _head_and_body(panel, width, scale)
    plots = sum(isinstance(block, Plot) for block in blocks) * (_PLOT_IN_A_FIGURE - LEAST_PLOT)
    loose = lay_out(blocks, width - 2 * _SIDE, min(18, sizes[0]), scale, 0 if plots else 1000)
    return width, round(_HEAD + loose.height + plots + _FOOT + 2)


def draw_panel(gui: Gui, rect: FRect, panel: Panel, *, corner: float = _CORNER) -> ViewChoice | None:
    """Returns where the row or the button leads that was clicked. The title keeps clear of `corner`, on its right."""
    canvas = gui.canvas
    head, blocks = _head_and_body(panel, rect.w + _CORNER - corner, canvas.scale)
    canvas.fill(rect, theme.PANEL, 10, theme.EDGE)
    title = FRect(rect.left + _SIDE, rect.top + 4, rect.w - _SIDE - corner, 26)
    gui.label(panel.title.upper(), title, theme.MUTED, theme.SMALL, bold=True)
    picked = None
    if head:
        origin = Vector2(title.left + _title_width(panel, canvas.scale), rect.top + 6)
        picked = _draw(gui, head, origin, rect)
    room = FRect(rect.left + _SIDE, rect.top + _HEAD, rect.w - 2 * _SIDE, rect.h - _HEAD - _FOOT)
    layout = fitting_layout(blocks, room, _sizes(panel, room.w), canvas.scale)
    if layout.height > room.h and 0 < layout.headings_end < room.h / 2:  # the headings stay while the rows scroll
        pinned = cut(room, "top", layout.headings_end)
        picked = _draw(gui, layout.between(0, pinned.h), Vector2(pinned.topleft), pinned) or picked
        layout = layout.between(pinned.h, layout.height)
    with gui.scrolling((rect.topleft, panel.title), room, layout.height, layout.current) as top:
        return _draw(gui, layout, Vector2(room.left, top), room) or picked


def _sizes(panel: Panel, width: float) -> list[int]:
    return [size for size in _LARGE_SIZES if size in _SIZES or (panel.is_large and size * _LETTERS_ACROSS <= width)]


def _title_width(panel: Panel, scale: float) -> float:
    return fonts.width(panel.title.upper(), round(theme.SMALL * scale), True) / scale + _SIDE


def _head_and_body(panel: Panel, width: float, scale: float) -> tuple[PanelLayout | None, tuple[Block, ...]]:
    """Buttons that come first go beside the title if they fit there, where they stay put as the rest changes."""
    first, room = panel.blocks[:1], width - _SIDE - _title_width(panel, scale) - _CORNER
    if first and isinstance(first[0], Choices) and not first[0].is_compact and room > 0:
        head = lay_out(first, room, theme.SMALL, scale)
        if head.height < _HEAD:
            return head, panel.blocks[1:]
    return None, panel.blocks


def _draw(gui: Gui, layout: PanelLayout, origin: Vector2, room: FRect) -> ViewChoice | None:
    canvas, picked, near = gui.canvas, None, room.inflate(0, 48)
    for rect, row in layout.rows:
        if (place := rect.move(origin)).colliderect(room):
            if row.is_current or (row.leads_to and gui.hovers(place)):
                canvas.fill(place, theme.HOVER if row.is_current else theme.RAISED, 5)
            gui.tip(place, row.tip)
            gui.pointed = row.leads_to if gui.hovers(place) else gui.pointed
            picked = row.leads_to if row.leads_to and gui.clicked(place) else picked
    for rect, choice in layout.choices:
        if (place := rect.move(origin)).colliderect(room):
            _draw_choice(gui, place, choice)
            picked = choice.leads_to if gui.clicked(place) else picked
    for mark in layout.marks:
        if near.top <= origin.y + (mark.rect.top if isinstance(mark, Bar) else mark.y) <= near.bottom:
            _draw_mark(canvas, mark, origin)
    for rect, plot in layout.plots:
        draw_plot(canvas, rect.move(origin), plot)
    return picked


def _draw_choice(gui: Gui, place: FRect, choice: Choice) -> None:
    colour, is_hot, is_mark = theme.TONES[choice.tone], gui.hovers(place), place.h < 16
    if is_mark and (choice.is_current or is_hot):
        gui.canvas.fill(place.inflate(1, 1), theme.TEXT, 3)
        colour = theme.GROUND if choice.is_current else colour
    elif not is_mark:
        gui.canvas.fill(place, theme.SELECTED if choice.is_current else theme.HOVER if is_hot else theme.RAISED, 6)
    if choice.symbol:
        icon(gui.canvas, choice.symbol, place.center, min(12, place.h - 3), colour)
        gui.tip(place, choice.label)


def _draw_mark(canvas: Canvas, mark: Words | Symbol | Bar, origin: Vector2) -> None:
    if isinstance(mark, Bar):
        whole = mark.rect.move(origin)
        canvas.fill(whole, theme.RAISED, whole.h / 2)
        ends = list(itertools.accumulate(share for share, _ in mark.parts))
        for end, (_, tone) in reversed(list(zip(ends, mark.parts, strict=True))):
            canvas.fill(FRect(whole.topleft, (max(whole.h, whole.w * end), whole.h)), theme.TONES[tone], whole.h / 2)
        return
    at, colour = (origin.x + mark.x, origin.y + mark.y), theme.TONES[mark.tone]
    if isinstance(mark, Symbol):
        icon(canvas, mark.name, at, mark.size, colour)
    else:
        canvas.text(mark.text, at, colour, mark.size, bold=mark.is_bold, align=mark.align)
