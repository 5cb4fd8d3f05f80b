"""Opens the mode that a `ViewChoice` names."""

from typing import get_args

from pacadvice.files.errors import InputError
from pacadvice.views import wording
from pacadvice.views.choice import PhaseName, ViewChoice
from pacadvice.views.snapshot import DecisionRecord, Phase, phases_of
from pacadvice.window.inspector.modes.compare import CompareMode
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.modes.path import PathMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.modes.think_longer import ThinkLongerMode
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from pacadvice.window.inspector.state import InspectorState

PHASES: dict[PhaseName, Phase] = dict(zip(get_args(PhaseName), Phase, strict=True))


def mode_for(inspector: InspectorState, record: DecisionRecord | None, view: ViewChoice) -> InspectorMode | None:
    """Returns None for the ordinary view. Raises InputError if the decision has no such view."""
    if view.path:
        if not inspector.world.board:
            raise InputError(f"--path needs a board, and {inspector.world.name} has none")
        return PathMode(inspector)
    if record is None:
        raise InputError(f"--step: the game is over at step {inspector.step}, so there is no decision to show")
    if view.why_not:
        return WhyNotMode(inspector, WhyNot(record, _forbidden_move(record, view.why_not)))
    if view.think_longer:
        return ThinkLongerMode(inspector)
    if view.compare:
        comparison = CompareMode(inspector, view.compare)
        if view.iteration:
            comparison.toggle_slow_motion()
            assert comparison.clock
            comparison.clock.stop_on(_phase(record, view.iteration, view.phase))
        return comparison
    if view.iteration:
        mode = SlowMotionMode(inspector)
        mode.selects_at_root = True
        mode.clock.stop_on(_phase(record, view.iteration, view.phase))
        return mode
    return None


def _forbidden_move(record: DecisionRecord, name: str) -> str:
    forbidden = [str(move) for move in record.decision.verdict.legal if record.text.refutes(move)]
    for move in forbidden:
        if name.lower() in (move.lower(), record.world.move_name(move).lower()):
            return move
    others = f"only {wording.listed(forbidden)}" if forbidden else "no move"
    raise InputError(f"--why-not: the shield forbids {others} at step {record.position.step}, and not {name!r}")


def _phase(record: DecisionRecord, iteration: int, name: PhaseName) -> tuple[int, Phase]:
    had = [other for other, phase in PHASES.items() if (iteration, phase) in phases_of(record)]
    if not had:
        raise InputError(f"--iteration: this search has {wording.count(record.decision.iterations, 'iteration')}")
    if name not in had:
        raise InputError(f"--phase: iteration {iteration} has no {name} phase, only {wording.listed(had)}")
    return iteration, PHASES[name]
