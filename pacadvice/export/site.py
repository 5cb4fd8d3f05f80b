"""A small static site: an index, the course, one whole game, and puzzles."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from pacadvice.agents.settings import preset
from pacadvice.drawing.board.choosing import painter_of
from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.theme import ThemeName
from pacadvice.export import puzzle_page
from pacadvice.export.document import Hyperlink, fonts_style, theme_style
from pacadvice.export.game_page import PageRequest, page_html
from pacadvice.export.lesson_page import drawn_board, lesson_file, lesson_html, position_file
from pacadvice.export.page import Page
from pacadvice.export.templates import render
from pacadvice.files.chosen_names import page_with, require_ours
from pacadvice.files.writing import write_atomically
from pacadvice.game.layout import load_layout
from pacadvice.puzzles.course import site_puzzles
from pacadvice.views.board import HIDDEN_AT_FIRST, BoardState
from pacadvice.views.game import PlayedGame, played
from pacadvice.views.lessons.course import LESSONS, numbered
from pacadvice.views.setup import PacmanSetup
from pacadvice.worlds.pacman import MazeBoard, PacmanWorld

PAGES = len(LESSONS) + 3

_TITLE = "Watch an AI think"
_TEXT = (
    "This Pac-Man thinks before each move, by a method called Monte Carlo tree search with symbolic advice. The course "
    "explains it from the beginning, in about half an hour. Every picture shows what the search really did."
)
_GAME_TEXT = "Play it, or step through it. Tap a cross to see the ghosts' plan, or open a decision in slow motion."
_GAME_SUMMARY = "The agent plays the small maze, with the search behind every move."
_GAME_SEED = 2
_HOME = Hyperlink("All pages", "index.html")
_GAME = Hyperlink("A whole game", "game.html")


class _Card(NamedTuple):
    """A link of the index."""

    address: str
    title: str
    text: str
    picture: Markup


def require_own_pages(folder: Path) -> None:
    """Raises InputError if the site would replace a file that is not a page of an earlier one."""
    names = [*map(lesson_file, LESSONS), *map(position_file, LESSONS), _GAME.address, "puzzles.html"]
    pages = dict.fromkeys(names, page_with(f'href="{_HOME.address}"'.encode()))  # which a page from `render` lacks
    require_ours(folder, pages | {"index.html": page_with(b'<main class="cards">')}, "move it, or choose another --out")


def write_site(folder: Path, theme_name: ThemeName, on_page: Callable[[int], None]) -> None:
    """Files of the same names are replaced, and others are left alone. Raises OSError."""
    index, cards, game = Page(theme_name), [], _whole_game(theme_name)
    for number, lesson in enumerate(LESSONS, 1):
        links = [Hyperlink("Back to the lesson", f"{lesson_file(lesson)}#step-{len(lesson.steps)}"), _HOME]
        position = replace(PageRequest.of_lesson(lesson, theme_name), links=links)
        write_atomically(folder / position_file(lesson), page_html(lambda _: None, position))
        write_atomically(folder / lesson_file(lesson), lesson_html(lesson, theme_name, _GAME))
        picture = drawn_board(index, lesson.scene.position(headings=False))
        cards.append(_Card(lesson_file(lesson), numbered(lesson), lesson.summary, picture))
        on_page(number)
    write_atomically(folder / _GAME.address, page_html(lambda _: None, replace(game, links=[_HOME])))
    cards.append(_Card(_GAME.address, _GAME.label, _GAME_SUMMARY, _thumbnail(index, game)))
    cards.append(_write_puzzles(folder, theme_name, index))
    fonts = fonts_style((), _TITLE, _TEXT, *(card.title + card.text for card in cards))
    context = {"title": _TITLE, "text": _TEXT, "cards": cards, "page": index}
    write_atomically(
        folder / "index.html", render("site.html", fonts=fonts, theme=theme_style(theme_name, ":root"), **context)
    )
    on_page(PAGES)


def _write_puzzles(folder: Path, theme_name: ThemeName, index: Page) -> _Card:
    puzzles, name = site_puzzles(), "puzzles.html"
    write_atomically(folder / name, puzzle_page.puzzles_html(puzzles, theme_name, [_HOME]))
    position = puzzles[0].position
    picture = index.board(
        RuledMazePainter(MazeBoard(position.rules)), BoardState([position.state], ghost_headings=True)
    )
    return _Card(name, puzzle_page.TITLE, "Play the shield's game yourself, from either side.", picture)


def _whole_game(theme_name: ThemeName) -> PageRequest:
    layout = load_layout("small")
    setup = PacmanSetup(PacmanWorld(layout.name, layout.position()), preset(), _GAME_SEED)
    replay = played(setup, setup.start.rules.max_steps)
    return PageRequest(
        setup, replay, range(replay.game.steps + 1), theme=theme_name, title=_GAME.label, text=_GAME_TEXT
    )


def _thumbnail(page: Page, request: PageRequest) -> Markup:
    (side,) = PlayedGame(request.setup, request.replay).view(0, HIDDEN_AT_FIRST | frozenset({"labels"})).sides
    return page.board(painter_of(request.setup.world), side.board)
