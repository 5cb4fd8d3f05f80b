"""The parts of which every panel is made: sentences, formulas, tables, choices and plots.

They hold no sizes and no colours, and can be a cache's key. The canvas, a page and the terminal each lay them out.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from pacadvice.views.choice import ViewChoice

# Each tone has one meaning, on the board and in the panels alike.
Tone = Literal["plain", "muted", "chosen", "tree", "rollout", "pruned"]


class Sentence(NamedTuple):
    """A paragraph. A muted one is a footnote."""

    text: str
    tone: Tone = "plain"


class Formula(NamedTuple):
    """A rule that the numbers beside it follow."""

    text: str
    is_formula: bool = True  # or it would equal a sentence, as tuples do


class TableCell(NamedTuple):
    """One cell of a table: an optional symbol, its text, and a bar under that."""

    text: str = ""
    tone: Tone = "plain"
    symbol: str = ""  # a compass direction, or the name of another icon
    bar: tuple[tuple[float, Tone], ...] = ()  # its parts from the left, each with its share of the whole width
    is_strong: bool = False


class Row(NamedTuple):
    """A row with fewer cells than the table has columns gives the rest to its last cell."""

    cells: tuple[TableCell, ...]
    leads_to: ViewChoice | None = None
    is_current: bool = False
    tip: str = ""


class Column(NamedTuple):
    heading: str = ""
    kind: Literal["text", "number", "bar"] = "text"


class Table(NamedTuple):
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> "Table":
        """Makes a table of plain texts. The columns after the first `text_columns` hold numbers."""
        columns = (Column(name, "text" if index < text_columns else "number") for index, name in enumerate(headings))
        return cls(tuple(columns), tuple(Row(tuple(map(TableCell, row))) for row in rows))


class Choice(NamedTuple):
    """A button. One with a symbol shows only that, and its label is its tip."""

    label: str
    leads_to: ViewChoice
    symbol: str = ""
    tone: Tone = "plain"
    is_current: bool = False


class Choices(NamedTuple):
    """Some buttons after a few words."""

    label: str
    choices: tuple[Choice, ...]
    tone: Tone = "muted"
    is_compact: bool = False  # for scores of symbols, which are drawn as small marks


class Curve(NamedTuple):
    points: tuple[tuple[float, float], ...]  # each a share of the width, and a value
    tone: Tone
    label: str = ""
    symbol: str = ""
    limit: float | None = None  # a value that is drawn as a dashed line


class Plot(NamedTuple):
    description: str  # for those who cannot see it
    curves: tuple[Curve, ...]
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...] = ()  # along the width, the most important first


Block = Sentence | Formula | Table | Choices | Plot


class Panel(NamedTuple):
    title: str
    blocks: tuple[Block, ...]
    is_large: bool = False  # whether it is to be read across a lecture hall, and so grows with its room

    @classmethod
    def saying(cls, title: str, text: str, tone: Tone = "muted") -> "Panel":
        return cls(title, (Sentence(text, tone),))

    def texts(self) -> Iterator[str]:
        """Yields all that is written in it, apart from a plot's labels."""
        yield self.title
        for block in self.blocks:
            if isinstance(block, Sentence | Formula):
                yield block.text
            elif isinstance(block, Table):
                yield from (column.heading for column in block.columns)
                yield from (cell.text for row in block.rows for cell in row.cells)
            elif isinstance(block, Choices):
                yield from (block.label, *(choice.label for choice in block.choices if not choice.symbol))
