"""The first lessons: the game, and tree search without advice."""

from pacadvice.agents.settings import preset
from pacadvice.game.rules import LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD, State
from pacadvice.search.sampling import FullRollout
from pacadvice.views.blocks import Panel
from pacadvice.views.choice import PhaseDetail, ViewChoice
from pacadvice.views.lessons.lesson import Lesson, Step
from pacadvice.views.lessons.scene import Scene, table_panel

_PLAIN, _BOTH = preset("plain"), preset("both")


def _points() -> Panel:
    points = {"a step": STEP_REWARD, "a pill": PILL_REWARD, "the last pill": WIN_REWARD, "caught": LOSS_REWARD}
    return table_panel("Points", ("", ""), [(event, f"{value:+}") for event, value in points.items()])


def _goes_far(rollout: FullRollout[State]) -> bool:
    return len({state.pacman for state, _ in rollout.steps}) >= 6


_START, _MARKS = Scene("small", _BOTH), Scene("lesson:shield", _BOTH)
GAME = Lesson(
    "game",
    "The game and its marks",
    "The rules, the points, and what is drawn on the board.",
    (
        Step(
            "Pac-Man, in yellow, must eat all the white pills without meeting a green ghost. In each step he moves "
            "one cell, and then every ghost does.",
            lambda: _START.position(headings=False),
        ),
        Step(
            "He plays for points. A step costs 1 and a pill earns 10; the last pill wins the game and 500 more, and "
            "being caught ends it and costs 500.",
            lambda: _START.position(_points(), headings=False),
        ),
        Step(
            "The arrow on a ghost shows the way that it last went. It turns back only in a dead end, and where the "
            "way forks it picks at random.",
            _MARKS.position,
        ),
        Step(
            "Here a program plays Pac-Man, and it thinks before each move. The gold arrow is the move that it has "
            "chosen: west, as north is at the top.",
            lambda: _MARKS.choice(values=False),
            explains=("gold arrow",),
        ),
        Step(
            "It chooses by imagining how the game could go on. In this one such future he goes from the grey Pac-Man "
            "along the pale line, while the ghosts take the green ways.",
            lambda: _MARKS.rollout("W", _goes_far, sentences=0),
            explains=("future",),
        ),
        Step(
            "The cross is a move that it has forbidden itself: east, although most of the pills lie that way. This "
            "course shows how it imagines, and how it knows what to forbid.",
            lambda: _MARKS.choice("pruned", values=False),
            explains=("cross",),
        ),
    ),
    "“The paper” is Monte Carlo Tree Search guided by Symbolic Advice for MDPs, by Busatto-Gaston, Chakraborty and "
    "Raskin (CONCUR 2020). It calls a game of choices and chance a Markov decision process, or MDP (section 2.1).",
    _MARKS,
)

_RANDOM = Scene("lesson:uct", _PLAIN.changed(horizon=6, iterations=2, route_weight=0))
FUTURES = Lesson(
    "futures",
    "Judging a move by chance",
    "Play on at random many times, and take the mean.",
    (
        Step(
            "To judge east, the program makes that move in its head and plays on with random moves. Such a random "
            "future is called a rollout: this one earns 15 points, as a step onto a pill gives 9.",
            lambda: _RANDOM.rollout("E", lambda one: one.value == 15),
            explains=("rollout",),
        ),
        Step(
            "A rollout stops at the horizon, a fixed number of steps ahead: here six with the move itself, and usually "
            "ten. It stops sooner if the game ends, as in this one, where he is caught.",
            lambda: _RANDOM.rollout("E", lambda one: one.steps[-1][0].outcome == "loss"),
            explains=("horizon",),
        ),
        Step(
            "One rollout says little, so the program plays 100 and takes the mean of their points. Random play is "
            "clumsy: 55 of them are caught, each on a cell with a triangle.",
            lambda: _RANDOM.rollouts("E"),
            explains=("mean", "triangle"),
        ),
        Step(
            "After west, 79 of 100 rollouts are caught. Which move will the program choose?",
            lambda: _RANDOM.rollouts("W"),
            answers=("West", "East"),
            right="East",
        ),
        Step(
            "A move's value is that mean, with the points of the move itself. The gold arrow goes to the greater "
            "value, even though both are below zero.",
            lambda: _RANDOM.choice(panel=_RANDOM.values()),
            explains=("value",),
        ),
    ),
    "The paper calls this the simulation phase, and a rollout a sample (section 3).",
    _RANDOM,
)

_FAR = Scene("lesson:terminal", _PLAIN.changed(horizon=4, iterations=2))
_BLIND = _FAR.by(_FAR.settings.changed(route_weight=0))
TERMINAL = Lesson(
    "terminal",
    "Beyond the horizon",
    "A reward for ending up nearer to the pills.",
    (
        Step(
            "Here the horizon is four steps, and the pills are farther away than that. Which move gets the greater "
            "value from its rollouts?",
            lambda: _BLIND.position(arrows="WE"),
            answers=("West", "East", "Neither"),
            right="Neither",
        ),
        Step(
            "No rollout reaches a pill, so each only pays for its steps. West and east are both worth -4.",
            lambda: _BLIND.position(_BLIND.causes(), arrows="WE"),
        ),
        Step(
            "So at the horizon a rollout gets a terminal reward, a guess at how well he stands. Ours is 5 points for "
            "each step by which his way round the pills, from one to the next, has become shorter.",
            lambda: _FAR.rollout("E", lambda one: one.value == 17, sentences=3),
            explains=("terminal reward",),
        ),
        Step(
            "With the terminal reward the two values differ, and the gold arrow points east, towards the pills.",
            lambda: _FAR.choice(panel=_FAR.causes()),
        ),
    ),
    "The paper calls it the terminal reward too (sections 2.1 and 5), but gives no formula for it.",
    _FAR,
)

_FEW = Scene("lesson:uct", _PLAIN.changed(horizon=2, iterations=10, rollouts=5, exploration=30))
UCT = Lesson(
    "uct",
    "Growing a tree",
    "The rule that picks which move to look into next.",
    (
        Step(
            "To keep things small, the horizon in this lesson is only two steps. The ghost is then too far off to "
            "matter, and east is the better move, as it reaches a pill.",
            lambda: _FEW.position(arrows="WE"),
        ),
        Step(
            "The program keeps what it has tried in a tree, with the present position as the disc at the top. A square "
            "is a move and a disc is a position; beside each is how often it was tried, and its mean.",
            lambda: _FEW.tree(2),
            explains=("tree",),
        ),
        Step(
            "Each round, or iteration, goes down the tree, adds a position unless it has come to the horizon, and "
            "plays rollouts from there. Their points go into the mean of each move above, which counts one more "
            "visit: east now has 2.",
            lambda: _FEW.tallies(3),
            explains=("iteration", "visit"),
        ),
        Step(
            "On the way down it takes the move with the greatest mean plus a bonus, a rule called UCT. The bonus is "
            "greater for a move with few visits, and the constant C, here 30, sets its weight.",
            lambda: _FEW.phase(4, "select", PhaseDetail(node=0)),
            explains=("bonus", "UCT"),
        ),
        Step(
            "Now east has 5 visits and by far the better mean, and west has only 1. Have a guess: "
            "which move does the next iteration take?",
            lambda: _FEW.tallies(6),
            answers=("West", "East"),
            right="West",
        ),
        Step(
            "West's bonus has grown while it waited, and it wins by 32.2 to 31.2. So the tree grows mostly where "
            "things look good, but no move is given up for ever.",
            lambda: _FEW.phase(7, "select", PhaseDetail(node=0)),
        ),
        Step(
            "After the last iteration, usually the hundredth, he plays the move with the best mean: the gold arrow. "
            "For his next move this whole search begins again.",
            lambda: _FEW.choice()._replace(tree=_FEW.choice("tree").tree),
        ),
    ),
    "The paper calls this Monte Carlo tree search, or MCTS, with a selection, a simulation and a "
    "backpropagation phase in each iteration (section 3). UCT stands for upper confidence bounds for trees.",
    _FEW,
    ViewChoice(iteration=3, phase="select"),
)

_LONG = Scene("lesson:limit", _PLAIN.changed(horizon=5, exploration=60))
LIMIT = Lesson(
    "limit",
    "The means converge",
    "A longer search closes in on the exact values.",
    (
        Step(
            "After 100 iterations east has the value 33.9, a mean that still holds much random play. What becomes of "
            "it if the search goes on a hundred times as long?",
            lambda: _LONG.choice(panel=_LONG.values()),
            answers=("It rises", "It falls", "It stays"),
            right="It rises",
        ),
        Step(
            "The tree comes to hold the best moves, and repeats them more and more. So east's mean closes in on its "
            "dashed line at 45, the exact value of best play up to the horizon.",
            _LONG.longer,
        ),
        Step(
            "West is seldom visited, so its mean stays far below its own dashed line. In a real maze there is no time "
            "for so many iterations, and it matters where the few are spent.",
            _LONG.longer,
        ),
    ),
    "The paper proves that the search converges to the optimal value, whatever the rollouts do (section 3).",
    _LONG,
    ViewChoice(think_longer=True),
)

_BET = Scene("lesson:gamble", _PLAIN)
GAMBLE = Lesson(
    "gamble",
    "A ghost at the corner",
    "What the search makes of a danger.",
    (
        Step(
            "If he goes west, ghost 2 catches him at once in half of the cases. Which move does plain search, the "
            "method so far, choose?",
            lambda: _BET.position(_BET.replies("W"), arrows="WE", numbers=True),
            explains=("plain search",),
            answers=("West", "East"),
            right="West",
        ),
        Step(
            "Random play is caught so often, after either move, that the danger of west does not stand out. Both "
            "values are dreadful, and west's is a little less so.",
            lambda: _BET.choice(panel=_BET.values()),
        ),
        Step(
            "With good play east is much safer: a risk of 20 % in the steps to come, against 50 %. We could simply "
            "tell the search what we know, which is not to get caught.",
            lambda: _BET.position(_BET.risks(), arrows="WE"),
        ),
    ),
    "This plain search is the paper's baseline. It wins 17 % of the paper's games (section 5).",
    _BET,
    ViewChoice(compare=_BOTH),
)

LESSONS = GAME, FUTURES, TERMINAL, UCT, LIMIT, GAMBLE
