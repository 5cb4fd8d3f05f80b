"""Simulate: the very rollouts of one iteration, kept and rejected, and the sum of one of them."""

from collections.abc import Sequence
from typing import Any

from pacadvice.search.sampling import FullRollout
from pacadvice.views.blocks import Block, Choice, Choices, Panel, Sentence, Tone
from pacadvice.views.choice import PhaseDetail
from pacadvice.views.snapshot import SearchSnapshot

TITLE = "Simulate"
NO_ROLLOUT = "No rollout can keep to the advice from here."

_MOST_LISTED = 100  # of the kept, and of the rejected
_NONE_REJECTED = {
    "unigen": "UniGen draws only paths that keep to the advice.",
    "sat": "The solver turned no step down.",
}


def has_rollouts(snapshot: SearchSnapshot) -> bool:
    return snapshot.simulation.accepted + snapshot.simulation.rejected > 0


def simulate_panel(snapshot: SearchSnapshot, rollouts: Sequence[FullRollout[Any]], picked: int, steps: int) -> Panel:
    """The rollout `picked` has been played for so many steps."""
    lists = (_listed(snapshot, rollouts, picked, kept=kept) for kept in (True, False))
    return Panel(TITLE, (*lists, _sum(snapshot, rollouts[picked], steps)))


def _listed(snapshot: SearchSnapshot, rollouts: Sequence[FullRollout[Any]], picked: int, *, kept: bool) -> Block:
    done, sampler = snapshot.simulation, snapshot.record.decision.sampler
    numbers = [number for number, rollout in enumerate(rollouts) if (rollout.value is not None) == kept]
    if not (numbers or kept):
        return Sentence(_NONE_REJECTED.get(sampler, "None was rejected."), "muted")
    total, tone = done.accepted if kept else done.rejected, _tone(kept)
    label = f"{total:,} {'kept' if kept else 'rejected'}" if total or kept else "turned down"
    label += f", of which the first {_MOST_LISTED}" if len(numbers) > _MOST_LISTED else ""
    symbol = "square" if kept else "cross"
    choices = (
        Choice(f"Rollout {number + 1}", snapshot.choice(PhaseDetail(rollout=number)), symbol, tone, number == picked)
        for number in numbers[:_MOST_LISTED]
    )
    return Choices(label, tuple(choices), tone, is_compact=True)


def _tone(is_kept: bool) -> Tone:
    return "rollout" if is_kept else "pruned"


def _sum(snapshot: SearchSnapshot, rollout: FullRollout[Any], steps: int) -> Sentence:
    rewards, decision = [reward for _, reward in rollout.steps[:steps]], snapshot.record.decision
    text = f"{' '.join(f'{reward:+g}' for reward in rewards)} = {sum(rewards):+g}"
    text = text if rewards[1:] else f"{sum(rewards):+g}"
    text = f"This rollout earns {text}" if rewards else "This rollout has earned nothing"
    if len(rewards) < len(rollout.steps):
        return Sentence(f"{text} so far.")
    if rollout.value is not None:
        terminal = rollout.value - sum(rewards)
        return Sentence(
            f"{text}, and {terminal:+.4g} of terminal reward: {rollout.value:+.4g}." if terminal else f"{text}."
        )
    world = snapshot.record.world
    is_caught = rollout.steps and world.ending(rollout.steps[-1][0]) == "loss"
    if is_caught and world.forbids_capture(decision.formula):
        cause = "He is caught"
    elif decision.sampler == "sat" and not is_caught:
        cause = "No safe path goes on from here"
    else:
        cause = f"This breaks {decision.formula}"
    return Sentence(f"{text}. {cause}, so it does not count.", "pruned")
