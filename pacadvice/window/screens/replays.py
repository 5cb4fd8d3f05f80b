"""The list of saved games."""

import itertools
from pathlib import Path
from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.theme import GAP
from pacadvice.files.errors import InputError
from pacadvice.records.archive import ArchiveEntry
from pacadvice.records.model_replay import EpisodeFile
from pacadvice.views import wording
from pacadvice.views.setup import Setup, open_replay
from pacadvice.window.app.context import AppContext, InspectRequest, PlayRequest, Screen, Tab, request_to_open
from pacadvice.window.widgets.table import ListColumn, ScrollingTable
from pacadvice.worlds.pacman import OUTCOME_NAMES

_COLUMNS = [
    ListColumn("played", 0.135),
    ListColumn("player", 0.18),
    ListColumn("world", 0.16),
    ListColumn("seed", 0.09, 1),
    ListColumn("result", 0.105),
    ListColumn("score", 0.095, 1),
    ListColumn("", 0.235),
]


class _ReplayRow(NamedTuple):
    """One line of the list."""

    path: Path
    played_at: str
    cells: list[str]  # from the player to the score
    human: bool
    is_pacman: bool


def _game_row(entry: ArchiveEntry) -> _ReplayRow:
    player = entry.player if entry.human else wording.agent_title(entry.player)
    game = wording.game_title(entry.maze_name, tuple(filter(None, entry.game_key[1].split(","))), entry.variant)
    result = OUTCOME_NAMES[entry.result.outcome] + (", aided" if entry.aids else "")
    if rival := entry.rival:
        player += f" against {rival.player if rival.human else wording.agent_title(rival.player)}"
    score = f"{entry.result.score}" + (f" : {rival.score}" if rival else "")
    cells = [player, game, str(entry.seed), result, score]
    return _ReplayRow(entry.path, entry.played_at, cells, entry.human, is_pacman=True)


def _episode_row(path: Path, file: EpisodeFile) -> _ReplayRow:
    result = {"win": "won", "loss": "lost", "draw": "over"}.get(file.outcome, file.outcome)
    cells = [file.player, file.name, str(file.seed), result, f"{file.result:.4g}"]
    return _ReplayRow(path, file.played_at, cells, file.settings is None, is_pacman=False)


class ReplaysScreen(Screen):
    """Lists the saved games of every world, the newest first."""

    tab: Tab = "Replays"

    def __init__(self, app: AppContext, setup: Setup) -> None:
        self._app = app
        self.setup = setup
        self._table = ScrollingTable(_COLUMNS)
        self._entries: list[_ReplayRow] | None = None

    def pause(self) -> None:
        self._entries = None  # there may be more on return

    @property
    def title(self) -> str:
        return ""

    def update(self, gui: Gui) -> None:
        if self._entries is None:
            archive = self._app.archive
            rows = [*map(_game_row, archive.entries()), *itertools.starmap(_episode_row, archive.episodes())]
            self._entries = sorted(rows, key=lambda row: row.played_at, reverse=True)

    def draw(self, gui: Gui, area: FRect) -> None:
        room = gui.panel(area.inflate(-2 * GAP, -2 * GAP), "REPLAYS")
        footer = f"They are kept in {self._app.folder}. Drop a friend's on this window to open it."
        gui.label(footer, FRect(room.left + GAP, room.bottom - 23, room.w - GAP, 26), theme.MUTED, theme.SMALL)
        if not self._entries:
            gui.canvas.text(
                "Every game that you watch or play will be listed here.", room.center, theme.MUTED, align=0.5
            )
            return
        for index, line in self._table.lines(gui, FRect(room.topleft, (room.w, room.h - 24)), len(self._entries)):
            self._draw_entry(gui, line, self._entries[index])

    def _draw_entry(self, gui: Gui, line: FRect, entry: _ReplayRow) -> None:
        cells = [entry.played_at[:16].replace("T", " "), *entry.cells]
        self._table.write(gui, line, cells, muted=not entry.human)
        row = Strip(gui, self._table.cell(line, len(cells)))
        challenge = entry.is_pacman and row.button("Challenge", "Race this game on its seed", right=True)
        review = entry.is_pacman and row.button("Review", "With grades on its moves", right=True)
        opened = row.button("Open", "In the inspector; a duel with both of its games", right=True)
        if opened or challenge or review or gui.clicked(line):
            gui.defer(self._open, entry.path, challenge, review)

    def _open(self, path: Path, challenge: bool, review: bool) -> None:
        try:
            setup, replay = open_replay(path)
        except InputError as error:
            self._app.messages.append(str(error))
        else:
            if challenge:
                self._app.request = PlayRequest.against(setup, replay)
            else:
                self._app.request = InspectRequest(setup, replay, review) if review else request_to_open(setup, replay)
