"""An inspector without a window, in which time stands still and every job is done at once."""

import itertools
import warnings
from dataclasses import replace
from typing import Any

from pacadvice.agents.own.process import Forfeit
from pacadvice.files.errors import Notice
from pacadvice.files.writing import data_folder
from pacadvice.game.game import Game
from pacadvice.records.replay import Replay
from pacadvice.views import wording
from pacadvice.views.setup import Setup
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.window.app.context import AppContext, InspectRequest
from pacadvice.window.app.worker_pool import WorkerPool
from pacadvice.drawing.board.maze import ENDING_SECONDS
from pacadvice.window.inspector.modes.chosen import mode_for
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.drawing.gui import Gui


def played(setup: Setup, steps: int) -> Replay[Any]:
    """Lets the agent play so many steps. A user's own agent plays one more, as its move is what is shown."""
    game, vetoes, forfeit = setup.game(), {}, ""
    if setup.shown_settings != setup.settings:
        steps += 1
    try:
        for move in itertools.islice(setup.world.play(game, setup.settings), steps):
            if move.vetoed:
                vetoes[game.steps] = move.vetoed
            game = Game(game.seed, (*game.positions, move.position))
    except Forfeit as fault:
        warnings.warn(forfeit := str(fault), Notice, 1)
    return replace(setup.replay(game), vetoes=vetoes, forfeit=forfeit)


def off_screen_app() -> AppContext:
    return AppContext(data_folder(), WorkerPool(), remember=False)


class OffScreenInspector:
    """Moves an inspector to what a figure or a page is to show."""

    def __init__(self, screen: InspectorScreen, hidden: frozenset[str] | None = None) -> None:
        """`hidden` names the layers that are off; by default those that are off in a new window."""
        self.screen, self.state, self.home = screen, screen.inspector, screen.home
        self.state.frozen, self.state.playing = True, False
        preferences = screen.app.preferences
        self.hidden = preferences.hidden_layers = preferences.hidden_layers if hidden is None else hidden
        self._gui = Gui()

    @classmethod
    def for_page(cls, request: InspectRequest, hidden: frozenset[str] | None = None) -> "OffScreenInspector":
        """A page holds every layer, and its script hides some. It has no labels, which a phone could not show."""
        inspector = cls(InspectorScreen(off_screen_app(), request, has_parent=False), hidden)
        inspector.state.app.preferences.hidden_layers = frozenset({"labels"})
        inspector.state.session.summarises = False
        inspector.update(inspector.home)
        return inspector

    @property
    def title(self) -> str:
        """Names the world, the seed and the player, and whose search is shown if that is another's."""
        state, replay = self.state, self.state.session.replay
        player, searcher = wording.agent_title(replay.player) if replay.settings else replay.player, state.agent_title
        title = f"{state.world.name}, seed {state.game.seed}: {player}"
        return title if player == searcher else f"{title}, with the search of: {searcher}"

    def seek(self, step: int) -> None:
        self.state.app.end_frame()  # which lets go of earlier steps' searches
        self.state.settings = self.state.session.settings
        self.state.seek(step)
        self.state.ended_for = 2 * ENDING_SECONDS if self.state.position.over else 0.0
        self.update(self.home)

    def update(self, mode: InspectorMode) -> None:
        """Makes this the screen's mode, and lets it ask for all that it shows."""
        self.screen.mode = mode
        for _ in range(2):  # what one update finds out, the next may need
            self.screen.update(self._gui)

    def open(self, view: ViewChoice) -> InspectorMode:
        """Opens a view of the present step. Raises InputError."""
        self.update(self.home)
        if view != FINISHED_SEARCH:
            self.update(mode_for(self.state, self.state.record, view) or self.home)
        return self.screen.mode
