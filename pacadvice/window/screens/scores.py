"""The scoreboard. Agents' games that it lacks are played in the background while it is open."""

import statistics
from datetime import date
from functools import partial

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.chart import draw_chart
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import GAP
from pacadvice.files import tables
from pacadvice.records.daily import daily_record
from pacadvice.records.scores import MEASURED_SEEDS, Scoreboard, Standing, scoreboards
from pacadvice.records.summary import wilson
from pacadvice.views import duel, standings, wording
from pacadvice.views.setup import PacmanSetup, Setup
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext, PlayRequest, Request, ScoresRequest, Screen, Tab
from pacadvice.window.widgets.dialogs import Menu, MenuItem
from pacadvice.window.widgets.table import ListColumn, ScrollingTable

_SHARES = 0.16, 0.18, 0.06, 0.16, 0.09, 0.065, 0.09, 0.125
_COLUMNS = [
    ListColumn(name, share, index > 1)
    for index, (name, share) in enumerate(zip((*standings.HEADINGS, "your duels"), _SHARES, strict=True))
]
_REFRESH_SECONDS = 1.0
_RECENT = 10
_LEAST_WITH_A_CHART = 560  # in height; with less, the chart would push the person's own row out of view
_STANDING = 72  # the height of the person's own standing


class ScoresScreen(Screen):
    """Shows people's scores beside the agents' for one maze, and a person's progress."""

    tab: Tab = "Scores"
    setup: PacmanSetup

    def __init__(self, app: AppContext, setup: PacmanSetup) -> None:
        self._app = app
        self.setup = setup
        self._table = ScrollingTable([*_COLUMNS, ListColumn("", 1 - sum(_SHARES))])
        self.boards = self._read()
        self._daily = daily_record(app.archive, app.preferences.name, date.today())
        self._read_at, self._status = 0.0, ""
        self._charted = "", ""  # the player whose progress is shown, and the group

    def _read(self) -> list[Scoreboard]:
        return scoreboards(self._app.archive, (self.setup.world.name, self.setup.start))

    def restart(self, setup: Setup) -> Request:
        return ScoresRequest(setup.pacman) if setup.pacman else super().restart(setup)

    def update(self, gui: Gui) -> None:
        self._status = f"Each agent played {len(MEASURED_SEEDS)} games, on the seeds from 0."
        if not self.boards[0].unmeasured:
            return
        job = self._app.workers.later(jobs.measure, self._app.folder, self.setup.world)
        if not job.error:
            gui.again(_REFRESH_SECONDS)
            if gui.now - self._read_at > _REFRESH_SECONDS:
                self.boards, self._read_at = self._read(), gui.now
        total = sum(standing.group == "agent" for standing in self.boards[0].standings) * len(MEASURED_SEEDS)
        done = total - len(self.boards[0].unmeasured)
        self._status = job.error or f"The agents are playing in the background: {done} of {total} games."

    def draw(self, gui: Gui, area: FRect) -> None:
        room = gui.panel(area.inflate(-2 * GAP, -2 * GAP), "SCORES")
        board = self.boards[0]
        row = Strip(gui, FRect(room.left + GAP, room.top, room.w - GAP, 32))
        if row.button("Export CSV", "Every maze's scores", right=True):
            records = [record for each in self.boards for record in standings.records(each)]
            gui.defer(self._app.export, "scores", ".csv", tables.csv_text(standings.FIELDS, records))
        place = row.take(gui.button_width("Other mazes played…"), right=True)
        if gui.button(place, "Other mazes played…", enabled=len(self.boards) > 1):
            gui.dialog = Menu(place, [self._choice(other) for other in self.boards[1:16]])
        gui.label(standings.title(board), row.rest, theme.TEXT, theme.LARGE, bold=True)
        self._draw_standing(gui, FRect(room.left + GAP, room.top + 38, room.w - GAP, _STANDING), board)

        people = [s for s in board.standings if s.group.startswith("human") and len(s.scores) > 1]
        charted = next((s for s in people if (s.player, s.group) == self._charted), people[0] if people else None)
        charted = charted if room.h > _LEAST_WITH_A_CHART else None
        if charted:
            _draw_progress(gui, FRect(room.left + GAP, room.bottom - 44 - 128, room.w - GAP, 128), charted)
        rows, listed = standings.rows(board), standings.in_order(board)
        table = FRect(room.left, room.top + 44 + _STANDING, room.w, room.h - 88 - _STANDING - (132 if charted else 0))
        for index, line in self._table.lines(gui, table, len(rows)):
            standing = listed[index] if index < len(listed) else None
            if standing and (standing.player, standing.group) == (self._app.preferences.name, "human"):
                gui.canvas.fill(line, theme.mix(theme.PANEL, theme.PACMAN, 0.14), 5)
            if standing and standing.group == "agent":
                rows[index][:2] = wording.agent_title(standing.player), f"agent: {standing.player}"
                tally = self._app.ladder.tally(self._app.preferences.name, board.start, standing.player)
                rows[index].append(str(tally) if any(tally) else "")
            self._table.write(gui, line, rows[index], muted=standing is None)
            if standing in people and standing and gui.clicked(line):
                gui.defer(self._chart, standing)
            if standing and (summary := standing.summary):
                cell = self._table.cell(line, len(_COLUMNS))
                low, high = wilson(summary.wins, summary.games)
                colour = theme.TREE if standing.group.startswith("agent") else theme.PACMAN
                gui.canvas.fill(FRect(cell.left, cell.centery - 1, cell.w, 2), theme.EDGE)
                interval = FRect(cell.left + low * cell.w, cell.centery - 3, (high - low) * cell.w, 6)
                gui.canvas.fill(interval, theme.mix(theme.PANEL, colour, 0.45), 3)
                gui.canvas.disc((cell.left + cell.w * summary.wins / summary.games, cell.centery), 4, colour)
        key = "Aided games had hints, a rewind or a seed seen before. Abandoned games are not in the rates."
        gui.paragraph(f"{self._status}\n{key}", FRect(room.left + GAP, room.bottom - 38, room.w - GAP, 38))

    def _draw_standing(self, gui: Gui, rect: FRect, board: Scoreboard) -> None:
        app, daily = self._app, self._daily
        gui.canvas.fill(rect, theme.GROUND, 8, theme.EDGE)
        room = rect.inflate(-2 * GAP, -GAP)
        place, streak = Strip(gui, cut(room, "top", room.h / 2)), Strip(gui, room)
        if gui.button(place.take(104, right=True), "Play", "A duel in this maze", key=keys.ENTER, on=True):
            app.request = app.duel(self.setup)
        gui.label(standings.place(board, app.preferences.name), place.rest, theme.TEXT, 16, bold=True)
        button = streak.take(104, right=True)
        line = duel.line_to_share(daily) if daily.game else ""
        if line and gui.button(button, app.copy_label(line), line, key=keys.COPY):
            gui.defer(app.copy, line)
        elif not daily.game and gui.button(button, "Daily duel", "The same maze and ghosts for everyone today"):
            app.request = PlayRequest.daily()
        gui.label(duel.streak_text(daily), streak.rest, theme.MUTED, theme.BODY)

    def _choice(self, board: Scoreboard) -> MenuItem:
        request = self.restart(self.setup.starting_from(board.maze_name, board.start))
        return MenuItem(standings.title(board), "", partial(self._app.ask, request))

    def _chart(self, standing: Standing) -> None:
        self._charted = standing.player, standing.group


def _draw_progress(gui: Gui, rect: FRect, standing: Standing) -> None:
    scores, title = standing.scores, f"{standing.player} ({standing.group}), game by game"
    gui.canvas.text(
        f"{title}: each score, and the mean of the last {_RECENT}", rect.move(0, 8).topleft, theme.MUTED, 12
    )
    shares = [index / (len(scores) - 1) for index in range(len(scores))]
    means = [statistics.fmean(scores[max(0, end - _RECENT) : end]) for end in range(1, len(scores) + 1)]
    line, dots = (list(zip(shares, figures, strict=True)) for figures in (means, scores))
    draw_chart(
        gui,
        FRect(rect.left, rect.top + 18, rect.w, rect.h - 18),
        line,
        (min(scores), max(scores)),
        theme.PACMAN,
        dots=dots,
    )
