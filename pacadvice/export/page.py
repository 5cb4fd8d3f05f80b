"""A page: drawings and the links between them, which its script shows and follows. It knows no rules."""

import base64
import gzip
import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from pacadvice.files.tables import printable
from pacadvice.window.saving.figure import vector_medium
from pacadvice.export.svg import DEFAULTS, SvgWriter
from pacadvice.drawing import theme
from pacadvice.drawing.icons import icon
from pacadvice.drawing.shapes import Drawing
from pacadvice.drawing.theme import Colour, ThemeName
from pacadvice.drawing.vector_canvas import VectorCanvas

_ICON = 20


class Picture(NamedTuple):
    width: float
    height: float
    markup: str


@dataclass(frozen=True)
class Spot:
    """A target on the board: beside a point, in a direction. The script keeps such targets a finger's width apart."""

    x: float
    y: float
    direction: str  # N, S, E or W, which is also its arrow key; - is the point itself


@dataclass(frozen=True)
class Link:
    """A button that leads to another frame."""

    label: str
    to: str  # an address
    kind: Literal["plain", "forbidden", "move", "back", "main"] = "plain"  # Esc follows "back", and Enter "main"
    spot: Spot | None = None


@dataclass(frozen=True)
class Side:
    """One search: its board and its panels, each as the index of a picture."""

    board: int
    panels: list[int] = field(default_factory=list)
    title: str = ""
    player: tuple[float, float, float] | None = None  # x, y and a cell's size, for a close-up that follows the player


@dataclass
class Frame:
    """All that a page shows at one address."""

    caption: str
    sides: list[Side]
    status: str = ""
    banner: bool = False
    links: list[Link] = field(default_factory=list)
    previous: str | None = None  # where the frame is on no track
    next: str | None = None
    plays: bool = False  # whether it goes on to the next by itself
    solves: str | None = None  # the address of a jump that is ticked off once this frame is reached


@dataclass(frozen=True)
class Track:
    """Frames that can be played and scrubbed through."""

    addresses: list[str]
    milliseconds: int  # for each
    marks: list[int] = field(default_factory=list)  # the indices of those that are worth a look


class LayerSwitch(NamedTuple):
    name: str
    label: str
    tip: str
    icon: Markup
    is_on: bool


class Page:
    """Collects the frames of one player. A document may hold several, each with a `name` of its own."""

    def __init__(self, theme_name: ThemeName = "dark", name: str = "p") -> None:
        self.name, self.medium = name, vector_medium(theme_name)
        self.frames: dict[str, Frame] = {}  # by address, which is what follows # in a link
        self.tracks: list[Track] = []
        self.start = ""
        self.layers: list[LayerSwitch] = []
        self.jumps: list[Link] = []
        self.jumps_title = ""
        self.has_transport = True
        self.starts_whole = False  # even where the board is so small that it would begin as a close-up
        self._writer = SvgWriter(f"{name}-")
        self._pictures: dict[Picture, int] = {}

    def add_picture(self, drawing: Drawing) -> int:
        picture = Picture(drawing.width, drawing.height, self._writer.markup(drawing.shapes))
        return self._pictures.setdefault(picture, len(self._pictures))

    def icon(self, symbol: str, colour: Colour = theme.TEXT) -> Markup:
        """Returns one of the window's symbols, for a button."""
        canvas = VectorCanvas((0, 0, _ICON, _ICON), self.medium.theme)
        icon(canvas, symbol, canvas.rect.center, 0.8 * _ICON, colour)
        return self._inline(Picture(_ICON, _ICON, self._writer.markup(canvas.drawing().shapes)))

    @property
    def letters(self) -> set[tuple[str, bool]]:
        """The letters that the frames need of the font, each with whether it is bold."""
        texts = [link.label for link in self.jumps]
        for frame in self.frames.values():
            texts += [frame.caption, frame.status, *(link.label for link in frame.links)]
            texts += [side.title for side in frame.sides]
        return self._writer.letters | {(letter, False) for letter in "".join(texts)}

    def picture(self, index: int) -> Markup:
        """Returns a picture as an element, for the frame that is shown before the script runs, or without it."""
        return self._inline(list(self._pictures)[index])

    def _inline(self, picture: Picture) -> Markup:
        view = f'viewBox="0 0 {picture.width:g} {picture.height:g}"'
        return Markup(f"<svg {view} {DEFAULTS}>{picture.markup}</svg>")

    def definitions_for(self, markup: str) -> Markup:
        """Returns the definitions that some markup refers to, directly or not."""
        return Markup("".join(self._writer.needed_by(markup)))

    def data(self) -> str:
        """Returns what the script reads: JSON, compressed and in base 64, so that no user's text is ever markup."""
        content = {
            "start": self.start,
            "startsWhole": self.starts_whole,
            "frames": {address: _printable(asdict(frame)) for address, frame in self.frames.items()},
            "tracks": list(map(asdict, self.tracks)),
            "pictures": list(self._pictures),
            "definitions": self._writer.definitions,
        }
        packed = gzip.compress(json.dumps(content, separators=(",", ":")).encode(), mtime=0, compresslevel=6)
        return base64.b64encode(packed).decode()


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_printable, value))
    return printable(value) if isinstance(value, str) else value
