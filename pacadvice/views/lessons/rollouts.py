"""The lessons on simulation advice: safe rollouts, and the three ways of drawing them."""

from collections.abc import Callable
from typing import NamedTuple

from pacadvice.agents.settings import preset
from pacadvice.game.maze import MOVE_NAMES, Move
from pacadvice.views.choice import ViewChoice
from pacadvice.views.lessons.lesson import Lesson, Step
from pacadvice.views.lessons.scene import Scene, table_panel
from pacadvice.views.view import Side

_SELECTION, _BOTH = preset("selection"), preset("both")

_ALL = Scene("lesson:rollouts", _SELECTION, "All rollouts count")
_SAFE = _ALL.by(_BOTH, "Only safe rollouts count")
ROLLOUTS = Lesson(
    "rollouts",
    "Safe rollouts",
    "The advice helps even where nothing is forbidden.",
    (
        Step(
            "Both moves are safe here, so the shield forbids nothing. Yet the gold arrow points east, away from the "
            "pills.",
            lambda: _ALL.choice("pruned", panel=_ALL.values()),
        ),
        Step(
            "The cause is rollouts like this one, which blunders into the ghost after west and is caught. The real "
            "Pac-Man would have stepped aside, but the loss counts against west.",
            lambda: _ALL.rollout("W", lambda one: one.steps[-1][0].outcome == "loss" and len(one.steps) > 2),
        ),
        Step(
            "So the advice is used a second time: a rollout in which he is caught is thrown away, and another is "
            "played. Here 58 were thrown away, and the 100 that count are all safe.",
            lambda: (_ALL.rollouts("W"), _SAFE.rollouts("W")),
            explains=("thrown away",),
        ),
        Step(
            "After all its iterations, the search's values now tell where the points are, and not how clumsy random "
            "play is. The gold arrow turns west, to the pills.",
            lambda: (_ALL.choice(panel=_ALL.values()), _SAFE.choice(panel=_SAFE.values())),
        ),
    ),
    "The paper calls a rule that is used in this way simulation advice (section 4.1).",
    _SAFE,
    ViewChoice(compare=_SELECTION),
)

_FORK = Scene("lesson:fork", _BOTH.changed(horizon=1), ghosts="directional")


class SafePath(NamedTuple):
    """A rollout of one step in which he is not caught."""

    move: Move
    reply: Move
    chance: float  # of the reply


def safe_paths() -> list[SafePath]:
    start = _FORK.setup.start
    return [
        SafePath(move, after.ghosts[0].heading or "-", chance)
        for move in start.moves
        for after, chance in start.rules.successors(start.state, move)
        if after.outcome != "loss"
    ]


# The weight that each sampler gives a safe path. The tests compare these with what the samplers draw.
WEIGHTS: dict[str, Callable[[SafePath], float]] = {
    "rejection": lambda path: path.chance,
    "sat": lambda path: path.chance / sum(one.chance for one in safe_paths() if one.move == path.move),
    "unigen": lambda _: 1.0,
}


def shares(sampler: str) -> dict[SafePath, float]:
    weights = {path: WEIGHTS[sampler](path) for path in safe_paths()}
    return {path: weight / sum(weights.values()) for path, weight in weights.items()}


def _fork(*samplers: str) -> Side:
    """Lists the safe paths, with how often each of these samplers draws them."""
    names = {"rejection": "rejection", "sat": "SAT", "unigen": "UniGen"}
    rows = [
        (MOVE_NAMES[path.move], MOVE_NAMES[path.reply], *(f"{100 * shares(one)[path]:.1f} %" for one in samplers))
        for path in safe_paths()
    ]
    panel = table_panel("The safe rollouts", ("he goes", "the ghost", *map(names.__getitem__, samplers)), rows, 2)
    return _FORK.position(panel, arrows="WE")


FORK = Lesson(
    "fork",
    "Three ways to pick them",
    "The same safe rollouts, with different odds.",
    (
        Step(
            "A red ghost chases: this one comes towards him with a chance of 95 %. With a horizon of one step, west "
            "is always safe, and east only if the ghost turns south.",
            lambda: _FORK.position(_FORK.replies("E"), arrows="WE"),
            explains=("red ghost",),
        ),
        Step(
            "So three rollouts from here are safe, and the mean depends on how often each is picked. If he moves at "
            "random and we throw away the captures, how many of the rest go east?",
            _fork,
            answers=("Half", "A third", "Very few"),
            right="Very few",
        ),
        Step(
            "Nearly every try at east is thrown away, so only 4.8 % of the rest go there. This way, called "
            "rejection, keeps to the ghost's true odds, and our program uses it.",
            lambda: _fork("rejection"),
            explains=("rejection",),
        ),
        Step(
            "A SAT solver tells whether a formula is satisfiable, that is, can still come true, so a rollout can "
            "pick only steps that have a safe way on. Then nothing is thrown away, and east gets 50 %.",
            lambda: _fork("rejection", "sat"),
            explains=("SAT",),
        ),
        Step(
            "The tool UniGen draws each safe rollout about equally often, so east gets 33.3 %. It ignores that the "
            "ghost is far more likely to chase.",
            lambda: _fork("rejection", "sat", "unigen"),
            explains=("UniGen",),
        ),
    ),
    "The paper calls this sampling under a symbolic advice (section 4.2). Its theory picks among the safe "
    "steps, as the second way does, and its experiments use UniGen (section 5).",
    _FORK,
)

LESSONS = ROLLOUTS, FORK
