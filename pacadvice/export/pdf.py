"""Drawings as PDF, one to a page, with their text set in the window's font."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple, cast

from fpdf import FPDF
from fpdf.drawing import PaintedPath
from fpdf.drawing_primitives import rgb8
from fpdf.enums import IntersectionRule, PathPaintRule, StrokeJoinStyle
from fpdf.fonts import TTFFont

from pacadvice.drawing import fonts
from pacadvice.drawing.shapes import Circle, Drawing, Group, Path, Rectangle, Shape, Text
from pacadvice.drawing.theme import Colour
from pacadvice.files.errors import Notice


class _Transform(NamedTuple):
    """What the groups round a shape add up to."""

    x: float = 0
    y: float = 0
    scale: float = 1
    opacity: float = 1

    def point(self, x: float, y: float) -> tuple[float, float]:
        return self.x + self.scale * x, self.y + self.scale * y

    def box(self, box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
        return *self.point(*box[:2]), self.scale * box[2], self.scale * box[3]


def pdf_file(drawings: Sequence[Drawing], title: str = "A figure") -> bytes:
    pdf = FPDF(unit="pt")
    pdf.set_creator("pacadvice")
    pdf.set_title(title)
    pdf.set_auto_page_break(False)
    for drawing in drawings:
        pdf.add_page(format=(drawing.width, drawing.height))
        _draw_all(pdf, drawing.shapes, _Transform())
    return bytes(pdf.output())


def _draw_all(pdf: FPDF, shapes: tuple[Shape, ...], at: _Transform) -> None:
    for shape in shapes:
        match shape:
            case Group():
                with ExitStack() as clipping:
                    if shape.clip:
                        clipping.enter_context(pdf.rect_clip(*at.box(shape.clip)))
                    inner = _Transform(*at.point(shape.x, shape.y), at.scale * shape.scale, at.opacity * shape.opacity)
                    _draw_all(pdf, shape.shapes, inner)
            case Text():
                with pdf.local_context():  # or the library would not notice that the end of a clip resets the font
                    _write(pdf, shape, at)
            case _:
                with pdf.drawing_context() as context:
                    context.add_item(_painted(shape, at), clone=False)


def _painted(shape: Rectangle | Circle | Path, at: _Transform) -> PaintedPath:
    path = PaintedPath()
    match shape:
        case Rectangle():
            _style(path, shape.colour, 0, shape.opacity * at.opacity)
            path.rectangle(*at.box(shape.box), rx=shape.radius * at.scale, ry=shape.radius * at.scale)
        case Circle():
            _style(path, shape.colour, shape.width * at.scale, at.opacity)
            path.circle(*at.point(shape.x, shape.y), shape.radius * at.scale)
        case Path():
            _style(path, shape.colour, shape.width * at.scale, shape.opacity * at.opacity)
            for first, *others in filter(None, shape.parts):
                path.move_to(*at.point(*first))
                for point in others:
                    path.line_to(*at.point(*point))
                if shape.closed:
                    path.close()
    return path


def _style(path: PaintedPath, colour: Colour, width: float, opacity: float) -> None:
    style, ink = path.style, rgb8(*colour, a=255 * opacity)
    style.auto_close = False
    if width:
        style.paint_rule, style.stroke_color, style.stroke_width = PathPaintRule.STROKE, ink, width
        style.stroke_join_style = StrokeJoinStyle.ROUND
    else:
        style.paint_rule, style.fill_color = PathPaintRule.FILL_EVENODD, ink
        style.intersection_rule = IntersectionRule.EVENODD


def _write(pdf: FPDF, text: Text, at: _Transform) -> None:
    def use_font(script: int | None) -> None:
        file = fonts.font_file(script, text.bold)
        if file.stem.lower() not in pdf.fonts:
            pdf.add_font(file.stem, fname=file)
        pdf.set_font(file.stem, size=text.size * at.scale)

    runs, widths, lacking = [], [], set()
    for script, run in fonts.script_runs(text.text):
        use_font(script)
        known = cast(TTFFont, pdf.current_font).cmap
        lacking |= {mark for mark in run if ord(mark) not in known}  # the library would leave these out
        runs.append((script, "".join(mark if ord(mark) in known else "?" for mark in run)))
        widths.append(pdf.get_string_width(runs[-1][1]))
    if lacking:
        words = " ".join(word for word in text.text.split() if not lacking.isdisjoint(word))
        warnings.warn(f"the font lacks some letters of {words!r}, which are printed as ?", Notice, 1)
    x, y = at.point(text.x, text.baseline)
    x -= text.align * sum(widths)
    pdf.set_text_color(*text.colour)
    for (script, run), width in zip(runs, widths, strict=True):
        use_font(script)
        pdf.text(x, y, run[::-1] if fonts.is_right_to_left(script) else run)
        x += width
