"""Drawings as SVG: a whole file, or markup for a page that shares its definitions among many drawings."""

import re
from html import escape

from pacadvice.drawing.shapes import Circle, Drawing, Group, Path, Rectangle, Shape, Text
from pacadvice.drawing.theme import Colour
from pacadvice.export.web_font import FAMILY, font_faces

_NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
# What every drawing inherits. Spaces are kept, as texts are placed by their measured widths.
DEFAULTS = f'font-family="{FAMILY}, sans-serif" stroke-linejoin="round" fill-rule="evenodd" xml:space="preserve"'
_ANCHORS = {0.0: "", 0.5: ' text-anchor="middle"', 1.0: ' text-anchor="end"'}
_REFERENCE = re.compile(r'(?:href="|url\()#([\w-]+)')
_NOT_IN_XML = re.compile("[\ufffe\uffff]")  # control characters are gone already


def hexadecimal(colour: Colour) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour)


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


class SvgWriter:
    """Turns shapes into markup. What is drawn again and again, such as a sprite or the walls, is defined once."""

    def __init__(self, prefix: str = "d") -> None:
        """Ids begin with `prefix`, which must differ between the writers of one document."""
        self._prefix = prefix
        self.definitions: dict[str, str] = {}  # by id
        self.letters: set[tuple[str, bool]] = set()  # that have been written, each with whether it is bold
        self._ids: dict[str, str] = {}  # by content
        self._reused: dict[int, tuple[tuple[Shape, ...], str]] = {}  # by identity; it keeps the shapes alive

    def markup(self, shapes: tuple[Shape, ...]) -> str:
        return "".join(map(self._element, shapes))

    def needed_by(self, markup: str) -> list[str]:
        """Returns the definitions that some markup refers to, directly or through others."""
        needed: dict[str, str] = {}
        for text in (waiting := [markup]):
            for name in _REFERENCE.findall(text):
                if name in self.definitions and name not in needed:
                    needed[name] = self.definitions[name]
                    waiting.append(needed[name])
        return list(needed.values())

    def _element(self, shape: Shape) -> str:
        match shape:
            case Rectangle():
                rounded = f' rx="{_number(shape.radius)}"' if shape.radius else ""
                return f"<rect {_box(shape.box)}{rounded}{_paint(shape.colour, 0, shape.opacity)}/>"
            case Circle():
                place = f'cx="{_number(shape.x)}" cy="{_number(shape.y)}" r="{_number(shape.radius)}"'
                return f"<circle {place}{_paint(shape.colour, shape.width)}/>"
            case Path():
                parts = (" ".join([f"{_number(x)} {_number(y)}" for x, y in part]) for part in shape.parts)
                data = "".join(f"M{part}{'Z' if shape.closed else ''}" for part in parts if part)
                return f'<path d="{data}"{_paint(shape.colour, shape.width, shape.opacity)}/>'
            case Text():
                return self._text(shape)
            case Group():
                return self._group(shape)

    def _text(self, shape: Text) -> str:
        text = _NOT_IN_XML.sub("?", shape.text)
        self.letters.update((letter, shape.bold) for letter in text)
        place = f'x="{_number(shape.x)}" y="{_number(shape.baseline)}"{_ANCHORS[shape.align]}'
        font = f'font-size="{shape.size}"' + (' font-weight="bold"' if shape.bold else "")
        return f"<text {place} {font}{_paint(shape.colour, 0)}>{escape(text)}</text>"

    def _group(self, group: Group) -> str:
        attributes = f' class="{escape(group.name)}"' if group.name else ""
        if group.clip:
            attributes += f' clip-path="url(#{self._define("clipPath", f"<rect {_box(group.clip)}/>")})"'
        if group.x or group.y or group.scale != 1:
            scale = f" scale({group.scale:.3g})" if group.scale != 1 else ""
            attributes += f' transform="translate({_number(group.x)} {_number(group.y)}){scale}"'
        if group.opacity < 1:
            attributes += f' opacity="{group.opacity:.2g}"'
        if not group.is_reused:
            return f"<g{attributes}>{self.markup(group.shapes)}</g>"
        if id(group.shapes) not in self._reused:
            self._reused[id(group.shapes)] = group.shapes, self._define("g", self.markup(group.shapes))
        return f'<use xlink:href="#{self._reused[id(group.shapes)][1]}"{attributes}/>'

    def _define(self, tag: str, content: str) -> str:
        if (name := self._ids.get(tag + content)) is None:
            name = self._ids[tag + content] = f"{self._prefix}{len(self._ids)}"
            self.definitions[name] = f'<{tag} id="{name}">{content}</{tag}>'
        return name


def _box(box: tuple[float, float, float, float]) -> str:
    return 'x="{}" y="{}" width="{}" height="{}"'.format(*map(_number, box))


def _paint(colour: Colour, width: float, opacity: float = 1.0) -> str:
    faint = f' opacity="{opacity:.2g}"' if opacity < 1 else ""
    if width:
        return f' fill="none" stroke="{hexadecimal(colour)}" stroke-width="{_number(width)}"{faint}'
    return f' fill="{hexadecimal(colour)}"{faint}'


def svg_file(drawing: Drawing) -> str:
    """Returns a file that holds the letters of the font that it uses."""
    writer = SvgWriter()
    body, width, height = writer.markup(drawing.shapes), _number(drawing.width), _number(drawing.height)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg {_NAMESPACES} width="{width}" height="{height}" viewBox="0 0 {width} {height}" {DEFAULTS}>\n'
        f"<defs><style>{font_faces(writer.letters)}</style>{''.join(writer.definitions.values())}</defs>\n"
        f"{body}\n</svg>\n"
    )
