"""Opens the mode that a `ViewChoice` names."""

from pacadvice.files.errors import InputError
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import DecisionRecord, phase_named
from pacadvice.views.why_not import named_move
from pacadvice.window.inspector.modes.compare import CompareMode
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.modes.path import PathMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.modes.think_longer import ThinkLongerMode
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from pacadvice.window.inspector.state import InspectorState


def mode_for(inspector: InspectorState, record: DecisionRecord | None, view: ViewChoice) -> InspectorMode | None:
    """Returns None for the ordinary view. Raises InputError if the decision has no such view."""
    if view.path:
        if not inspector.world.board:
            raise InputError(f"--path needs a board, and {inspector.world.name} has none")
        return PathMode(inspector)
    if record is None:
        raise InputError(f"--step: the game is over at step {inspector.step}, so there is no decision to show")
    if view.why_not:
        if record.text.refutes(move := named_move(record, view.why_not)):
            return WhyNotMode(inspector, WhyNot(record, move))
        inspector.set_focus(move)
        return None
    if view.think_longer:
        return ThinkLongerMode(inspector)
    if view.compare:
        comparison = CompareMode(inspector, view.compare)
        if view.iteration:
            comparison.toggle_slow_motion()
            assert comparison.clock
            comparison.clock.stop_on(phase_named(record, view.iteration, view.phase))
        return comparison
    if view.iteration:
        mode = SlowMotionMode(inspector)
        mode.selects_at_root, mode.detail = True, view.detail
        mode.clock.stop_on(phase_named(record, view.iteration, view.phase))
        return mode
    return None
