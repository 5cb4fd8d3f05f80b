"""Simulate: the very rollouts of one iteration, kept and rejected, and the sum of one of them."""

from collections.abc import Iterator, Sequence
from typing import Any

from pacadvice.search.causes import Route
from pacadvice.search.sampling import FullRollout
from pacadvice.views import wording
from pacadvice.views.blocks import Block, Choice, Choices, Panel, Sentence, Tone
from pacadvice.views.causes import CAUSES, way_round
from pacadvice.views.choice import PhaseDetail
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.worlds.world import Ending

TITLE = "Simulate"
NO_ROLLOUT = "No rollout can keep to the advice from here."

_MOST_LISTED = 100  # of the kept, and of the rejected
_NONE_REJECTED = {
    "unigen": "UniGen draws only paths that keep to the advice.",
    "sat": "The solver turned no step down.",
}
_SYMBOLS: dict[str | None, str] = {"loss": "warning", "win": "diamond"}  # of a kept rollout, by its ending


def has_rollouts(snapshot: SearchSnapshot) -> bool:
    return snapshot.simulation.accepted + snapshot.simulation.rejected > 0


def ending_of(snapshot: SearchSnapshot, rollout: FullRollout[Any]) -> Ending | None:
    return snapshot.record.world.ending(rollout.steps[-1][0]) if rollout.steps else None


def fate(snapshot: SearchSnapshot, rollout: FullRollout[Any]) -> str:
    """Says in a few words how a rollout has ended, and what it is worth."""
    world, ending = snapshot.record.world, ending_of(snapshot, rollout)
    worth = "rejected" if rollout.value is None else world.format_value(rollout.value)
    name = ending and ending != "end" and world.vocabulary.endings.get(ending)
    return f"{name}: {worth}" if name else worth


def simulate_panel(snapshot: SearchSnapshot, rollouts: Sequence[FullRollout[Any]], picked: int, steps: int) -> Panel:
    """The rollout `picked` has been played for so many steps."""
    lists = (_listed(snapshot, rollouts, picked, kept=kept) for kept in (True, False))
    is_marked = snapshot.record.world.board and any(ending_of(snapshot, one) == "loss" for one in rollouts)
    notes = [Sentence("A triangle marks each cell on which one of them ended badly.", "muted")] if is_marked else []
    return Panel(TITLE, (*lists, *_sum(snapshot, rollouts[picked], steps), *notes))


def _listed(snapshot: SearchSnapshot, rollouts: Sequence[FullRollout[Any]], picked: int, *, kept: bool) -> Block:
    done, decision = snapshot.simulation, snapshot.record.decision
    numbers = [number for number, rollout in enumerate(rollouts) if (rollout.value is not None) == kept]
    if not (numbers or kept) and decision.formula == "true":
        return Sentence("There is no advice for rollouts, so each counts, however it ends.", "muted")
    if not (numbers or kept):
        return Sentence(_NONE_REJECTED.get(decision.sampler, "None was rejected."), "muted")
    tone: Tone = "rollout" if kept else "pruned"
    total = done.accepted if kept else done.rejected
    label = f"{total:,} {'kept' if kept else 'rejected'}" if total or kept else "turned down"
    label += f", of which the first {_MOST_LISTED}" if len(numbers) > _MOST_LISTED else ""

    def choice(number: int) -> Choice:
        ending, leads_to = ending_of(snapshot, rollouts[number]), snapshot.choice(PhaseDetail(rollout=number))
        name = f"Rollout {number + 1}"
        if kept and ending in _SYMBOLS:
            return Choice(name, leads_to, _SYMBOLS[ending], "plain", number == picked)
        return Choice(name, leads_to, "square" if kept else "cross", tone, number == picked)

    return Choices(label, tuple(map(choice, numbers[:_MOST_LISTED])), tone, is_compact=True)


def _sum(snapshot: SearchSnapshot, rollout: FullRollout[Any], steps: int) -> Iterator[Sentence]:
    rewards, world = [reward for _, reward in rollout.steps[:steps]], snapshot.record.world
    text = f"{' '.join(f'{reward:+g}' for reward in rewards)} = {sum(rewards):+g}"
    text = text if rewards[1:] else f"{sum(rewards):+g}"
    text = f"This rollout earns {text}" if rewards else "This rollout has earned nothing"
    ending = ending_of(snapshot, rollout)
    if len(rewards) < len(rollout.steps):
        yield Sentence(f"{text} so far.")
    elif rollout.value is None:
        yield Sentence(f"{text}. {_why_rejected(snapshot, ending)}, so it does not count.", "pruned")
    elif ending and (name := world.vocabulary.endings.get(ending)):
        yield Sentence(f"{text}, and ends: {name}.")
    elif rollout.terminal:
        yield Sentence(f"{text}.")
        yield from _terminal_reward(rollout, sum(rewards))
    elif terminal := rollout.value - sum(rewards):
        yield Sentence(f"{text}, and {terminal:+.4g} of terminal reward: {rollout.value:+.4g}.")
    else:
        yield Sentence(f"{text}.")


def _terminal_reward(rollout: FullRollout[Any], earned: float) -> Iterator[Sentence]:
    assert rollout.terminal
    terms, route = rollout.terminal
    working = [_route_sum(route)] if route else []
    others = [
        f"{points:+.4g} for {CAUSES[cause].label}" for cause, points in terms.items() if cause != "route" and points
    ]
    working += [f"{'It also gets' if route else 'it gets'} {wording.listed(others)}."] if others else []
    yield Sentence(f"Its terminal reward: {' '.join(working)}")
    addends = " ".join(f"{points + 0.0:+.4g}" for cause, points in terms.items() if points or cause == "route")
    yield Sentence(f"In all: {earned:+g} {addends} = {rollout.value:+.5g}.", "rollout")


def _route_sum(route: Route) -> str:
    saved = route.steps_at_root - route.steps
    lengths = f"was {wording.count(route.steps_at_root, 'step')}, it is now {route.steps}"
    return f"the {way_round(route)} {lengths}, and {saved} × {route.weight:g} = {saved * route.weight + 0.0:+g}."


def _why_rejected(snapshot: SearchSnapshot, ending: str | None) -> str:
    decision = snapshot.record.decision
    if ending == "loss" and snapshot.record.world.forbids_capture(decision.formula):
        return "He is caught"
    if decision.sampler == "sat" and ending != "loss":
        return "No safe path goes on from here"
    return f"This breaks {decision.formula}"
