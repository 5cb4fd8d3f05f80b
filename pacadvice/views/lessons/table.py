"""The last lesson: the paper's table, played anew."""

from collections import Counter
from collections.abc import Iterator

from pacadvice.agents.settings import preset
from pacadvice.game.game import Game
from pacadvice.records.summary import published_result
from pacadvice.views import wording
from pacadvice.views.blocks import Panel
from pacadvice.views.board import LONG_AGO, BoardState
from pacadvice.views.lessons.lesson import Lesson, Picture, Step
from pacadvice.views.lessons.scene import Scene, table_panel
from pacadvice.views.view import Side
from pacadvice.worlds.pacman import OUTCOME_NAMES

GAMES = 24  # of each agent
AGENTS = "plain", "selection", "simulation", "both"

_ENDS = OUTCOME_NAMES | {"draw": "out of steps"}
_SMALL = Scene("small", preset("both"))
_EXAMPLE = Scene("lesson:shield", preset("both"))


def _agents() -> Side:
    def uses(advice: str | None) -> str:
        return "yes" if advice else "no"

    rows = [
        (wording.agent_title(name), uses(preset(name).selection_advice), uses(preset(name).simulation_advice))
        for name in AGENTS
    ]
    return _SMALL.position(table_panel("Four players", ("", "shield", "safe rollouts"), rows), headings=False)


def _tally(games: Counter[str], wins: Counter[str]) -> Panel:
    rows = []
    for name in AGENTS:
        paper = published_result(_SMALL.setup.start, name)
        assert paper
        share = f"{100 * wins[name] / games[name]:.0f} %" if games[name] else ""
        rows.append((wording.agent_title(name), f"{wins[name]} of {games[name]}", share, f"{paper.win_percent} %"))
    return table_panel("Games won", ("", "here", "", "the paper"), rows)


def _play() -> Iterator[Picture]:
    """Yields each game as it has ended, with the table so far."""
    world, games, wins = _SMALL.setup.world, Counter[str](), Counter[str]()
    for seed in range(GAMES):
        for name in AGENTS:
            game = Game(seed, (world.start, *(move.position for move in world.play(world.begin(seed), preset(name)))))
            games[name] += 1
            wins[name] += game.now.outcome == "win"
            states = [position.state for position in game.positions]
            board = BoardState(states[-1:], history=[game.now], ended_for=LONG_AGO, route=states)
            title = f"{wording.agent_title(name)}, game {seed + 1} of {GAMES}: {_ENDS[game.now.outcome]}"
            yield (Side(board, (_tally(games, wins),), name=title),)


TABLE = Lesson(
    "table",
    "The paper's table",
    "Four players, on a few dozen games.",
    (
        Step(
            "The paper lets four players loose in a maze like this one: the same search with no advice, with the "
            "shield, with safe rollouts, and with both. Which of the two helps more by itself?",
            _agents,
            answers=("The shield", "Safe rollouts"),
            right="Safe rollouts",
        ),
        Step(
            f"Each player now gets {GAMES} games against the same ghosts, and the line is the way that it went. The "
            "figures are rough and take a minute to come in, but by the end they stand in the order of the paper's.",
            _play,
        ),
        Step(
            "That is the whole method: a tree search, in blue, judges moves by rollouts, and the gold arrow goes to "
            "the best. Advice helps twice, as the shield puts a cross on each unsafe move and only safe "
            "rollouts count.",
            lambda: _EXAMPLE.choice("tree", "pruned", "rollouts"),
        ),
    ),
    "The published figures are the paper's Table 1, of a hundred games each (section 5). There the shield is "
    "“selection advice”, and safe rollouts are “simulation advice”.",
    _SMALL,
)
