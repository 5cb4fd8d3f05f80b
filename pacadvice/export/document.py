"""Pages as HTML files that need no server and no network."""

import string
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from pacadvice.drawing import theme
from pacadvice.drawing.theme import ThemeName
from pacadvice.export.page import Page
from pacadvice.export.svg import hexadecimal
from pacadvice.export.templates import render
from pacadvice.export.web_font import font_faces

_COLOURS = (
    "ground",
    "panel",
    "raised",
    "hover",
    "selected",
    "edge",
    "text",
    "muted",
    "chosen",
    "tree",
    "pruned",
    "rollout",
)
_TEMPLATES_LETTERS = string.ascii_letters + string.digits + string.punctuation + " "


class Hyperlink(NamedTuple):
    """A link to another file."""

    label: str
    address: str


def theme_style(name: ThemeName, selector: str) -> Markup:
    """Returns the theme's colours as CSS variables."""
    colours = {colour: getattr(theme, colour.upper()) for colour in _COLOURS}
    if name == "light":
        colours = {colour: theme.on_white(value) for colour, value in colours.items()}
    variables = "".join(f"--{colour}:{hexadecimal(value)};" for colour, value in colours.items())
    return Markup(f"{selector}{{color-scheme:{name};{variables}}}")


def fonts_style(letters: Iterable[tuple[str, bool]], *texts: str) -> Markup:
    own = {(letter, bold) for letter in _TEMPLATES_LETTERS + "".join(texts) for bold in (False, True)}
    return Markup(font_faces({*letters, *own}))


def document(page: Page, title: str, text: str = "", links: Sequence[Hyperlink] = ()) -> str:
    """Returns a file with one player under a title and a paragraph."""
    fonts = fonts_style(page.letters, title, text, *(link.label for link in links))
    colours = theme_style(page.medium.theme, ":root")
    return render("player.html", page=page, title=title, text=text, links=links, fonts=fonts, theme=colours)
