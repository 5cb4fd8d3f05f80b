"""The whole tree of a decision of Pac-Man, for the exact values that its search converges to."""

from collections.abc import Hashable, Iterator

from pacadvice.agents.context import DecisionContext
from pacadvice.agents.kernels.compiled import GameNode
from pacadvice.agents.symbolic.atoms import NO_CONTACT
from pacadvice.agents.symbolic.steps import AllReplies, RelevantReplies
from pacadvice.game.maze import Move
from pacadvice.game.rules import State, reward
from pacadvice.search.exact_values import Unfolding


def unfolding(context: DecisionContext, simulation_advice: str) -> Unfolding[State, Move]:
    """A ghost that cannot matter before the horizon is left out, unless the terminal reward looks at the ghosts."""
    settings = context.settings
    advices = [context.advice(text) for text in (settings.selection_advice or NO_CONTACT, simulation_advice)]
    monitors = [context.monitor(advice) for advice in advices]
    farthest = max([context.advice(NO_CONTACT), *advices], key=lambda advice: advice.alphabet.reach)
    reads_heading = any(advice.alphabet.move_atoms for advice in advices)
    values_ghosts = context.rules.name == "classic" or bool(settings.model)
    replies = (AllReplies if values_ghosts else RelevantReplies)(context.rules, farthest)

    def outcomes(node: GameNode, move: Move) -> Iterator[tuple[float, State, float]]:
        for after, chance in replies.successors(node.state, move, context.horizon - node.depth):
            yield chance, after, reward(node.state, after)

    def key(node: GameNode) -> Hashable:
        state, memories = node.state, tuple(monitor.memory(node) for monitor in monitors)
        if values_ghosts:
            return state, memories
        steps_left = context.horizon - node.depth
        ghosts = tuple(ghost if farthest.alphabet.matters(ghost, state, steps_left) else None for ghost in state.ghosts)
        return state.pacman, state.heading if reads_heading else None, ghosts, state.pills, state.outcome, memories

    return Unfolding(outcomes, key)
