"""The scores of a model: the saved episodes of this model and property, by player."""

import statistics
from collections import defaultdict
from pathlib import Path

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import GAP
from pacadvice.records.model_replay import EpisodeFile
from pacadvice.views.setup import Setup
from pacadvice.window.app.context import AppContext, Screen, Tab
from pacadvice.window.widgets.table import ListColumn, ScrollingTable
from pacadvice.worlds.model import ModelWorld

_COLUMNS = [
    ListColumn("player", 0.3),
    ListColumn("who", 0.2),
    ListColumn("episodes", 0.12, 1),
    ListColumn("won", 0.12, 1),
    ListColumn("mean result", 0.14, 1),
    ListColumn("abandoned", 0.12, 1),
]


class ModelScoresScreen(Screen):
    """Lists how people and agents have done in the model on show."""

    tab: Tab = "Scores"

    def __init__(self, app: AppContext, setup: Setup, world: ModelWorld) -> None:
        self.setup, self._table = setup, ScrollingTable(_COLUMNS)
        groups: defaultdict[tuple[str, str], list[EpisodeFile]] = defaultdict(list)
        for _, file in app.archive.episodes():
            if _is_of(file, world):
                who = "human" if file.settings is None else "agent"
                groups[file.player, f"{who}, taking over" if file.took_over_at else who].append(file)
        self._rows = [[*player, *_figures(files, world)] for player, files in sorted(groups.items())]

    @property
    def title(self) -> str:
        return ""

    def draw(self, gui: Gui, area: FRect) -> None:
        room, world = gui.panel(area.inflate(-2 * GAP, -2 * GAP), "SCORES"), self.setup.world
        gui.label(world.name, FRect(room.left + GAP, room.top, room.w - GAP, 32), theme.TEXT, theme.LARGE, bold=True)
        gui.paragraph(world.description, FRect(room.left + GAP, room.top + 34, room.w - GAP, 36))
        if not self._rows:
            text = "Episodes that you play or watch in this model will be counted here."
            gui.canvas.text(text, room.center, theme.MUTED, align=0.5)
        for index, line in self._table.lines(
            gui, FRect(room.left, room.top + 76, room.w, room.h - 76), len(self._rows)
        ):
            self._table.write(gui, line, self._rows[index])


def _is_of(file: EpisodeFile, world: ModelWorld) -> bool:
    spec = world.spec
    is_same_model = file.model in (spec.model, str(Path(spec.model).resolve()))
    asked = world.query.file.reference if world.query and world.query.file else spec.property
    question = file.property, file.constants, file.max_steps
    return is_same_model and question == (asked, spec.constants, spec.max_steps)


def _figures(files: list[EpisodeFile], world: ModelWorld) -> list[str]:
    finished = [file for file in files if file.outcome != "unfinished"]
    wins = sum(file.outcome == "win" for file in finished)
    return [
        f"{len(finished):,}",
        f"{wins:,}" if "win" in world.vocabulary.endings else "",
        f"{statistics.fmean(file.result for file in finished):.4g}" if finished else "",
        f"{len(files) - len(finished):,}",
    ]
