"""What a view needs beyond a decision's trace, worked out again from the decision's own seed."""

from dataclasses import replace
from typing import Any, cast

from pacadvice.agents.settings import Settings
from pacadvice.agents.symbolic.atoms import NO_CONTACT, game_advice
from pacadvice.agents.symbolic.qbf_shield import QbfQuery, trace_query
from pacadvice.game.game import Position
from pacadvice.game.rules import State
from pacadvice.search.decision import rollouts_of, value_history
from pacadvice.search.exact_values import exact_values
from pacadvice.search.sampling import FullRollout
from pacadvice.solver.cnf import TooLargeError
from pacadvice.views import think_longer
from pacadvice.views.phases.close_up import CloseUp
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.think_longer import LongerSearch
from pacadvice.worlds.world import C, P, World


def qbf_query(position: Position, memory: int, settings: Settings, path: tuple[State, ...]) -> QbfQuery:
    """Puts the shield's question at the end of a path of the tree to the QBF solver."""
    advice = game_advice(settings.selection_advice or NO_CONTACT, position.rules)
    depth = min(settings.depth, settings.horizon - len(path) + 1)
    return trace_query(position.rules, advice, path, position.steps_left, depth, memory)


def rollouts(
    world: World[P, C], position: P, memory: int, config: C, seed: int, formula: str, iteration: int, start: Any
) -> list[FullRollout[Any]]:
    """Returns the very rollouts that one iteration drew from `start`, with the working of their terminal rewards."""
    drawn = rollouts_of(world.rerun(position, memory, config, seed, formula), iteration)
    terms = world.terminal_terms(position, config)

    def worked_out(rollout: FullRollout[Any]) -> FullRollout[Any]:
        end = rollout.steps[-1][0] if rollout.steps else start
        has_terms = rollout.value is not None and not world.ending(end)
        return rollout._replace(terminal=terms(end)) if terms and has_terms else rollout

    return list(map(worked_out, drawn))


def close_up_of(snapshot: SearchSnapshot) -> CloseUp:
    """Returns a phase with all that its panel needs. The window has its workers find the same."""
    close_up, record = CloseUp(snapshot), snapshot.record
    if close_up.needs_rollouts:
        return replace(close_up, rollouts=rollouts(*record.rerun_arguments, snapshot.iteration, snapshot.leaf_state))
    if close_up.needs_query:
        position, settings = cast(Position, record.position), cast(Settings, record.settings)
        try:
            return replace(close_up, query=qbf_query(position, record.memory, settings, snapshot.states(snapshot.path)))
        except TooLargeError as error:
            return replace(close_up, missing=str(error))
    return close_up


def longer_search(record: DecisionRecord) -> LongerSearch:
    rerun = record.world.rerun(*record.rerun_arguments[1:])
    history = list(value_history(rerun, think_longer.goal(record), record.settings.iterations))
    return LongerSearch(record, history, None if think_longer.is_solved(record) else exact(*record.rerun_arguments))


def exact(world: World[P, C], position: P, memory: int, config: C, seed: int, formula: str) -> dict[Any, float] | str:
    """Returns the values to which the root's means converge, or why they are not known."""
    if not (unfolding := world.unfolding(position, memory, config, formula)):
        return "they cannot be worked out for this kind of search"
    rerun = world.rerun(position, memory, config, seed, formula)
    try:
        return exact_values(rerun.search(rerun.simulator), unfolding)
    except TooLargeError:
        return "the whole tree is too large; try a shorter horizon"
