"""A page: views laid out as HTML, and the links between them, which its script shows and follows."""

import base64
import gzip
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from pacadvice.drawing import theme
from pacadvice.drawing.board.painter import BoardPainter, WorldPainter
from pacadvice.drawing.board.table import TablePainter
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.drawing.pictures import blank, vector_medium
from pacadvice.drawing.plot import draw_plot
from pacadvice.drawing.theme import Colour, ThemeName
from pacadvice.drawing.tree import TreePanel
from pacadvice.drawing.vector_canvas import VectorCanvas
from pacadvice.export.svg import DEFAULTS, SvgWriter
from pacadvice.export.templates import TEMPLATES
from pacadvice.files.tables import printable
from pacadvice.views import wording
from pacadvice.views.blocks import Panel, Plot, Tone
from pacadvice.views.board import BoardState
from pacadvice.views.choice import ViewChoice
from pacadvice.views.view import Side, TreeState, View

_ICON = 20
_CELL = 32
_TREE, _PLOT = (380, 230), (360, 200)  # in points: about a phone's width, so that their text is not shrunk much there

Addresses = Callable[[ViewChoice], str | None]  # gives the address of a view, if the page holds it


@dataclass(frozen=True)
class Link:
    """A button that leads to another frame. Esc follows the one of the kind "back", and Enter "main"."""

    label: str
    to: str  # an address
    kind: Literal["plain", "forbidden", "move", "back", "main"] = "plain"
    move: str = ""  # whose mark on the board leads there too
    direction: str = ""  # of that move, which gives it an arrow key
    fails: bool = False  # whether it is to be greyed out once it has been tried


class LinkedMark(NamedTuple):
    """A mark on the board that leads to another frame."""

    x: float
    y: float
    radius: float
    to: str


@dataclass(frozen=True)
class PageSide:
    """One search. Its board and each of its panels is the index of a piece of markup."""

    name: str
    board: int
    panels: list[int]
    focus: tuple[float, float, float] | None  # x, y and a cell's size, for a close-up; None for a table
    targets: list[LinkedMark]


@dataclass
class Frame:
    """All that a page shows at one address."""

    caption: str
    banner: bool
    status: str
    sides: list[PageSide]
    links: list[Link]
    previous: str | None = None  # where the frame is on no track
    next: str | None = None
    beside: str | None = None  # the frame on a track of which this one shows a detail
    plays: bool = False  # whether it goes on to the next by itself
    needs_whole_board: bool = False  # as a game against the ghosts does, however far they are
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
        self.tallies: list[str] = []  # of a set of puzzles: what is said for each number of them that is solved
        self.storage_key = ""  # under which the browser keeps which of them are
        self.keys = ""  # names those that work
        self.aspect = 3.0  # the least ratio of width to height that the boards of a frame have
        self._writer = SvgWriter(f"{name}-")
        self._pieces: dict[str, int] = {}
        self._icons: dict[tuple[str, Colour], Markup] = {}
        self._letters: set[str] = set()  # of the panels

    def add(
        self,
        address: str,
        view: View,
        painter: WorldPainter,
        status: str,
        links: Sequence[Link] = (),
        addresses: Sequence[Addresses] = (),
    ) -> Frame:
        """`addresses` has one function for each side. Without it, nothing in the panels leads anywhere."""
        tries = {link.move: link.to for link in links if link.kind == "move"}
        addresses = addresses or [lambda _: None] * len(view.sides)
        sides = [self._side(*pair, painter, tries, len(view.sides)) for pair in zip(view.sides, addresses, strict=True)]
        frame = self.frames[address] = Frame(view.caption.text, view.caption.banner, status, sides, list(links))
        frame.needs_whole_board = any(side.board.ghost_headings or side.board.numbers_ghosts for side in view.sides)
        return frame

    def _side(
        self, side: Side, address_of: Addresses, painter: WorldPainter, tries: dict[str, str], boards: int
    ) -> PageSide:
        parts = [self.panel(panel, address_of) for panel in side.panels] + ([self.tree(side.tree)] if side.tree else [])
        panels = list(map(self._piece, parts))
        if isinstance(painter, TablePainter):
            self.aspect = 1.0
            table = self.panel(painter.panel(side.board), address_of)
            return PageSide(side.name, self._piece(table), panels, None, [])
        assert isinstance(painter, BoardPainter)
        board = self.board(painter, side.board)
        assert painter.geometry
        self.aspect = min(self.aspect, painter.geometry.rect.w / (boards * painter.geometry.rect.h))
        focus = painter.geometry.centre(painter.player_point(side.board))
        if side.board.mover:  # a close-up must have that ghost in view too
            focus = focus.lerp(painter.geometry.centre(side.board.mover), 0.7)
        targets = [
            LinkedMark(round(centre.x, 1), round(centre.y, 1), round(radius, 1), to)
            for move, centre, radius in painter.targets
            if (to := tries.get(move) or address_of(ViewChoice(why_not=move)))
        ]
        return PageSide(side.name, self._piece(board), panels, (focus.x, focus.y, painter.geometry.size), targets)

    def board(self, painter: WorldPainter, shown: BoardState) -> Markup:
        gui = blank(self.medium, painter.whole_size(shown, _CELL))
        painter.draw(gui, gui.canvas.rect, shown)
        return self._svg(gui.canvas, "The board")

    def panel(self, panel: Panel, address_of: Addresses = lambda _: None) -> Markup:
        self._letters.update(*panel.texts(), panel.title.upper())
        lay_out: Any = TEMPLATES.get_template("panel.html").module
        return Markup(lay_out.panel(panel, address_of, self.symbol, self._plot))

    def tree(self, tree: TreeState) -> Markup:
        gui = blank(self.medium, _TREE)
        TreePanel().draw(gui, gui.canvas.rect, tree)
        return self._svg(gui.canvas, f"The search tree, with {wording.count(tree.snapshot.size, 'node')}")

    def _plot(self, plot: Plot) -> Markup:
        canvas = VectorCanvas((0, 0, *_PLOT), self.medium.theme)
        draw_plot(canvas, canvas.rect, plot)
        return self._svg(canvas, plot.description)

    def symbol(self, name: str, tone: Tone = "plain") -> Markup:
        return self.icon(name, theme.TONES[tone])

    def icon(self, name: str, colour: Colour) -> Markup:
        """Returns one of the window's symbols."""
        if (name, colour) not in self._icons:
            canvas = VectorCanvas((0, 0, _ICON, _ICON), self.medium.theme)
            icon(canvas, name, canvas.rect.center, 0.8 * _ICON, colour)
            self._icons[name, colour] = self._svg(canvas, "")
        return self._icons[name, colour]

    def _svg(self, canvas: Canvas, description: str) -> Markup:
        drawing = canvas.drawing()
        role = (
            Markup('role="img" aria-label="{}"').format(printable(description))
            if description
            else 'class="icon" aria-hidden="true"'
        )
        size = f'viewBox="0 0 {drawing.width:g} {drawing.height:g}"'
        return Markup(f"<svg {size} {role} {DEFAULTS}>{self._writer.markup(drawing.shapes)}</svg>")

    def _piece(self, markup: str) -> int:
        return self._pieces.setdefault(str(markup), len(self._pieces))

    def piece(self, index: int) -> Markup:
        """Returns a board or a panel, for the frame that is shown before the script runs, or without it."""
        return Markup(list(self._pieces)[index])

    @property
    def letters(self) -> set[tuple[str, bool]]:
        """The letters that the frames need of the font, each with whether it is bold."""
        texts = [*(link.label for link in self.jumps), *self._letters, *self.tallies, self.keys]
        for frame in self.frames.values():
            texts += [frame.caption, frame.status, *(link.label for link in frame.links)]
            texts += [side.name for side in frame.sides]
        return self._writer.letters | {
            (letter, bold) for letter in set(printable("".join(texts))) for bold in (False, True)
        }

    def definitions_for(self, markup: str) -> Markup:
        """Returns the definitions that some markup refers to, directly or not."""
        return Markup("".join(self._writer.needed_by(markup)))

    def data(self) -> str:
        """Returns what the script reads: JSON, compressed and in base 64, so that no user's text is ever markup."""
        content = {
            "start": self.start,
            "frames": {address: _printable(asdict(frame)) for address, frame in self.frames.items()},
            "tracks": list(map(asdict, self.tracks)),
            "tallies": self.tallies,
            "storageKey": self.storage_key,
            "pieces": list(self._pieces),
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
