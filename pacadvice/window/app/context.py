"""What the screens share, and the requests by which one screen opens another."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pygame
from pygame import FRect

from pacadvice.agents.settings import Settings, preset
from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui
from pacadvice.files.errors import InputError
from pacadvice.files.users_code import split_name
from pacadvice.files.writing import unique_stamp, write_atomically
from pacadvice.game.game import Game, Result
from pacadvice.game.layout import load_layout
from pacadvice.library.loading import model_spec
from pacadvice.puzzles.progress import Progress
from pacadvice.records import daily
from pacadvice.records.archive import Archive
from pacadvice.records.ladder import Ladder
from pacadvice.records.replay import Aid, Replay, is_replay
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.views.setup import PacmanSetup, Setup, default_setup, model_setup, open_replay, searching
from pacadvice.window.app.preferences import PreferenceFile, Preferences
from pacadvice.window.app.sounds import SoundName, Sounds
from pacadvice.window.app.worker_pool import WorkerPool
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.registry import is_model, kind_of

Tab = Literal["Watch", "Play", "Learn", "Puzzles", "Replays", "Scores"]


@dataclass(frozen=True)
class WatchRequest:
    """Asks to watch an agent play."""

    setup: Setup
    branch: Game[Any] | None = None  # the steps to go on from; the screen beneath is then kept


@dataclass(frozen=True)
class PlayRequest:
    """Asks for a game in which the user makes the moves."""

    setup: Setup
    branch: Game[Any] | None = None
    aids: frozenset[Aid] = frozenset()
    rival: Replay | None = None  # a game to beat, in place of the agent's
    climbs: bool = False  # whether the ladder picks the rival, in place of the setup's agent
    day: date | None = None  # of a daily duel

    @classmethod
    def against(cls, setup: Setup, replay: Replay) -> "PlayRequest":
        """A challenge counts as aided, as whoever has a replay can have watched its ghosts."""
        return cls(setup, aids=frozenset(["repeated seed"]), rival=replay)

    @classmethod
    def daily(cls) -> "PlayRequest":
        day, world = date.today(), PacmanWorld(daily.MAZE, daily.start())
        return cls(PacmanSetup(world, preset(daily.RIVAL), daily.seed_of(day)), day=day)


@dataclass(frozen=True)
class DuelRequest:
    """Asks to see both games of a duel together. The replay holds the rival's."""

    setup: PacmanSetup
    replay: Replay


@dataclass(frozen=True)
class InspectRequest:
    """Asks to open a replay in the inspector."""

    setup: Setup
    replay: Replay[Any]
    review: bool = False
    step: int | None = None  # None is the first, or in a review the decisive move
    view: ViewChoice = FINISHED_SEARCH  # of that step


@dataclass(frozen=True)
class EditRequest:
    """Asks for the maze editor, beginning with the setup's maze."""

    setup: PacmanSetup


@dataclass(frozen=True)
class ScoresRequest:
    """Asks for the scoreboard of the setup's maze."""

    setup: PacmanSetup


@dataclass(frozen=True)
class LessonRequest:
    """Asks for the first step of a lesson, or without a name for the step that was last on show."""

    name: str | None = None


@dataclass(frozen=True)
class PuzzleRequest:
    """Asks for the puzzle of a game that has been lost."""

    game: Game


GameRequest = WatchRequest | PlayRequest | InspectRequest
Request = (
    GameRequest
    | DuelRequest
    | EditRequest
    | ScoresRequest
    | LessonRequest
    | PuzzleRequest
    | Tab
    | Literal["back", "screenshot", "export"]
)


def request_to_open(setup: Setup, replay: Replay[Any]) -> Request:
    """A duel opens with both of its games, and any other replay in the inspector."""
    return DuelRequest(setup.pacman, replay) if replay.rival and setup.pacman else InspectRequest(setup, replay)


class Screen:
    """What fills the window below the top bar. Each frame calls `update` and then `draw`."""

    tab: Tab
    setup: Setup

    @property
    def title(self) -> str | None:
        """What the top bar shows in place of its menus."""
        return None

    @property
    def status(self) -> dict[str, str]:
        """The figures for the top bar. They are empty unless a game is on show."""
        return {}

    @property
    def main_keys(self) -> list[keys.Key]:
        """The few keys that matter most on this screen, which the help lists first."""
        return [keys.ESCAPE, keys.SWITCH, keys.LEARN]

    def update(self, gui: Gui) -> None:
        """Moves time on, and takes in the workers' results."""

    def draw(self, gui: Gui, area: FRect) -> None:
        """Draws the screen without changing it. What a widget reports goes through `gui.defer`, or is a request."""

    def redraw_board(self, gui: Gui) -> bool:
        """Makes a cheap frame in which only the figures move on. Returns False if more than that has changed."""
        return False

    def pause(self) -> None:
        """Comes to rest, because another screen is about to cover this one or an error has occurred."""

    def close(self) -> None:
        """Saves what is not saved yet."""

    def restart(self, setup: Setup) -> Request:
        """Returns the request for this kind of screen with another setup."""
        return PlayRequest(setup) if self.tab == "Play" else WatchRequest(setup)


class AppContext:
    """The state of the window that outlives a screen: the workers, the archive, the preferences and the messages."""

    def __init__(self, folder: Path, workers: WorkerPool, *, remember: bool = True) -> None:
        self.folder = folder
        self.workers = workers
        self.archive = Archive(folder)
        self.messages: list[str] = []
        self.request: Request | None = None  # carried out by the next update
        self.pacman = default_setup()  # the last that the user chose, and not a replay or a review
        self.watched = self.pacman.settings
        self.rival: Settings | None = None  # until the user picks one, it is the next on the ladder
        self.looping = False  # whether a watched game is followed by another
        self.shows_details = False  # of a decision: its visits, back ends and times
        self.loop_results: dict[object, list[Result]] = {}  # by world and settings
        self.full_screen = False
        self._file = PreferenceFile(folder, self.messages.append) if remember else None
        self.preferences = self._file.values if self._file else Preferences(toured=True)
        self._sounds = Sounds()
        self._problems_shown, self._copied = 0, ""

    @property
    def mazes(self) -> Path:
        """The folder in which the editor saves."""
        return self.folder / "mazes"

    @cached_property
    def progress(self) -> Progress:
        """What has been solved of the puzzles."""
        return Progress(self.folder, self.messages.append)

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self.folder, self.messages.append)

    def ask(self, request: Request) -> None:
        self.request = request

    def toggle_full_screen(self) -> None:
        self.full_screen = not self.full_screen

    def duel(self, setup: PacmanSetup) -> PlayRequest:
        """Asks for a game on a new seed against the user's rival. Their own agent is that, while they watch it."""
        rival = self.watched if self.watched.program else self.rival
        return PlayRequest(replace(setup, settings=rival or setup.settings).reseeded(), climbs=not rival)

    def toggle_details(self) -> None:
        self.shows_details = not self.shows_details

    def toggle_looping(self) -> None:
        self.looping = not self.looping

    def sound(self, name: SoundName) -> None:
        if not self.preferences.muted:
            self._sounds.play(name)

    def export(self, kind: str, suffix: str, content: str | bytes) -> None:
        path = self.folder / "exports" / f"{kind}-{unique_stamp()}{suffix}"
        try:
            write_atomically(path, content)
            self.messages.append(f"Saved {path}")
        except OSError as error:
            self.messages.append(f"{path} could not be saved: {error.strerror}.")

    def save_preferences(self) -> None:
        if self._file:
            self._file.save_changes()

    def end_frame(self) -> None:
        self.workers.end_frame()
        self.messages += self.archive.problems[self._problems_shown :]
        self._problems_shown = len(self.archive.problems)

    def copy(self, text: str) -> None:
        try:
            pygame.scrap.put_text(text)
            self._copied = text
        except pygame.error as error:
            self.messages.append(f"The clipboard cannot be used ({error}). The line is: {text}")

    def copy_label(self, text: str) -> str:
        return "Copied" if text and text == self._copied else "Copy result"

    def open_model(self, name: str, screen: Screen) -> None:
        """Raises InputError."""
        self.request = screen.restart(searching(model_setup(model_spec(name))))

    def open_file(self, path: Path, screen: Screen) -> None:
        """Opens a model, a replay, or a layout for the kind of screen that is on show. Raises InputError."""
        if split_name(str(path)):
            raise InputError(f"{path.name} is not run unasked: to play it, choose “Your own…” in the menu of agents.")
        if is_model(str(path)) and not kind_of(str(path)).runs_code:
            self.open_model(str(path), screen)
        elif is_replay(path):
            self.request = request_to_open(*open_replay(path))
        else:
            layout = load_layout(path)
            setup = (screen.setup.pacman or self.pacman).in_maze(layout)
            self.messages += layout.notices_for(setup.start.rules)
            self.request = screen.restart(setup)
