"""The words for each cause of a value: in a table, and in a sentence that sets one move against another."""

from typing import Literal, NamedTuple

from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD
from pacadvice.search.causes import Route


class CauseWords(NamedTuple):
    """In a sentence, `better` and `worse` are the moves, and `ours`, `theirs` and `gap` their figures."""

    label: str
    sentence: str
    figure: Literal["points", "number", "share"] = "points"
    unit: float = 1  # the points for one of a number, or for the whole of a share


_AVERAGE = "{ours} against {theirs} in an average future"


def way_round(route: Route | None) -> str:
    return "way round the pills" if not route or route.is_whole else "way round the nearest pills"


ARRIVAL = CauseWords(
    "reaching the target",
    "{better} reaches the target more often than {worse}: in {ours} of its futures, against {theirs}",
    "share",
)

# In the order of a table: what is earned on the way, and then the terms of the terminal reward.
CAUSES = {
    "pills": CauseWords(
        f"pills eaten, {PILL_REWARD} each",
        "{better} leads to more pills than {worse}: " + _AVERAGE,
        "number",
        PILL_REWARD,
    ),
    "steps": CauseWords(
        f"steps, {STEP_REWARD} each", "{better} takes fewer steps than {worse}: " + _AVERAGE, "number", STEP_REWARD
    ),
    "ghosts": CauseWords(
        f"ghosts eaten, {GHOST_REWARD} each",
        "{better} leads to more eaten ghosts than {worse}: " + _AVERAGE,
        "number",
        GHOST_REWARD,
    ),
    "win": CauseWords(
        f"clearing the maze, {WIN_REWARD}",
        "{better} clears the maze more often than {worse}: in {ours} of its futures, against {theirs}",
        "share",
        WIN_REWARD,
    ),
    "capture": CauseWords(
        f"{{failure}}, {LOSS_REWARD}",
        "{better} is safer than {worse}: he is {failure} in {ours} of its futures, against {theirs}",
        "share",
        LOSS_REWARD,
    ),
    "reward": CauseWords("reward on the way", "{better} {earns} on the way than {worse}: " + _AVERAGE),
    "advice": CauseWords(
        "broken advice", "{better} loses less than {worse} to futures that break the advice: {ours} against {theirs}"
    ),
    "route": CauseWords(
        "a shorter {way}, {weight} a step",
        "{better} leaves a shorter {way} than {worse}, by {gap} steps in an average future",
        "number",
    ),
    "going on": CauseWords(
        "the win still to come",
        "{better} keeps the game going in more futures than {worse}, with the win still to come",
    ),
    "capsules": CauseWords("capsules kept for later", "{better} keeps a capsule for later more often than {worse}"),
    "hunt": CauseWords("scared ghosts in reach", "{better} leaves the scared ghosts in easier reach than {worse}"),
    "terminal": CauseWords(
        "terminal reward", "{better} ends in better states than {worse}, by the terminal reward: " + _AVERAGE
    ),
    "guidance": CauseWords(
        "the guidance's estimate",
        "{better} has better prospects than {worse}, by the guidance's estimate: {ours} against {theirs}",
    ),
    "network": CauseWords(
        "the network's estimate",
        "{better} is rated {gap} higher than {worse} by the network, which gives no reason",
        "number",
    ),
    "lookahead": CauseWords(
        "exact odds, as far as it looks",
        "{better} is worth more than {worse} as far as the search looks, by exact odds: {ours} against {theirs}",
    ),
    "best play": CauseWords(
        "best play from here", "{better} is worth more than {worse} with best play: {ours} against {theirs}"
    ),
}
