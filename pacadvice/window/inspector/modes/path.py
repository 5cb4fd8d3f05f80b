"""The way that a whole game went, on the board as it was at the start."""

from pacadvice.views import wording
from pacadvice.views.board import BoardState
from pacadvice.views.view import Caption
from pacadvice.window.inspector.modes.mode import InspectorMode


class PathMode(InspectorMode):
    """Shows the player's route in place of a search. A faint player stands where it ends."""

    has_layers = False

    def board_state(self) -> BoardState:
        states = [position.state for position in self.inspector.game.positions[: self.inspector.seen + 1]]
        return BoardState(states[:1], route=states, faint=states[-1:])

    def caption(self) -> Caption:
        steps = wording.count(self.inspector.seen, self.inspector.world.vocabulary.step)
        return Caption(f"The way through {steps}, from the start. It is thicker where it was taken more often.")
