"""The lessons: small positions, each with one claim about the method and the view that shows it.

The positions were found by searching random ones. tests/window/test_lessons.py checks every claim over 50 seeds.
"""

from dataclasses import dataclass, replace

from pacadvice.agents.settings import Settings, preset
from pacadvice.files.errors import InputError, suggestion
from pacadvice.game.layout import LESSON_PREFIX, load_layout
from pacadvice.views.choice import ViewChoice
from pacadvice.views.setup import PacmanSetup
from pacadvice.worlds.pacman import PacmanWorld


@dataclass(frozen=True)
class Lesson:
    """A position, an agent, a view of its decision, and what to see in it."""

    name: str
    title: str
    summary: str
    text: str
    settings: Settings
    view: ViewChoice

    @property
    def setup(self) -> PacmanSetup:
        layout = load_layout(LESSON_PREFIX + self.name)
        return PacmanSetup(PacmanWorld(layout.name, layout.position()), self.settings, 0)


_PLAIN, _SELECTION, _BOTH = map(preset, ("plain", "selection", "both"))

LESSONS = [
    Lesson(
        "uct",
        "UCT by hand",
        "The rule that picks each move to try, on a tree of a few nodes.",
        "The search has tried each move once. From now on it takes the move with the greatest mean plus bonus. East "
        "earns more, so it gets most of the visits, but west's bonus grows while it waits, and west is tried again. "
        "Step on, and work out each choice before it is shown.",
        _PLAIN.changed(horizon=2, iterations=10, rollouts=5, exploration=30),
        ViewChoice(iteration=3, phase="select"),
    ),
    Lesson(
        "limit",
        "The means converge",
        "A longer search closes in on the exact values.",
        "The dashed lines are the exact values of best play up to the horizon. A mean starts below its line, because "
        "it averages random play. The search repeats the best line more and more, so the best move's mean closes in on "
        "its exact value: that is the paper's theorem. The other move is seldom searched, and lags far behind.",
        _PLAIN.changed(horizon=5, exploration=60),
        ViewChoice(think_longer=True),
    ),
    Lesson(
        "gamble",
        "Plain search gambles",
        "Without advice it takes an even chance of capture.",
        "After west, the ghost there catches Pac-Man at once, one time in two. Plain search mostly takes that bet: it "
        "compares mean scores, and knows no such thing as a rule. The shield forbids west, because east is safe.",
        _PLAIN,
        ViewChoice(compare=_BOTH),
    ),
    Lesson(
        "shield",
        "The shield changes the move",
        "It strikes out the way to the pills, which is a trap.",
        "The pills lie east, and plain search goes that way. But after east the ghosts can force a capture within "
        "three steps. The shield proves that, and strikes the move out before any rollout is spent on it.",
        _SELECTION,
        ViewChoice(compare=_PLAIN),
    ),
    Lesson(
        "plan",
        "The ghosts' plan",
        "The shield's proof, as a game that you cannot win.",
        "Plain search would go south. The shield's proof that south is unsafe is a plan for the ghosts, with an answer "
        "to everything that Pac-Man can do. Watch it, and then try to escape: every way ends in a capture within three "
        "steps.",
        _BOTH,
        ViewChoice(why_not="S"),
    ),
    Lesson(
        "rollouts",
        "Safe rollouts change the move",
        "They matter even where nothing is forbidden.",
        "Both moves are safe, so the shield forbids nothing. With the shield alone, the rollouts blunder into the "
        "ghost, and that scares the search east, away from the pills. When only rollouts that stay alive count, it "
        "goes west to eat them.",
        _BOTH,
        ViewChoice(compare=_SELECTION),
    ),
    Lesson(
        "depth",
        "Depth 3 is fooled",
        "It walks into a trap that depth 6 sees.",
        "West is safe for three steps, so a shield of depth 3 allows it, and the search goes that way. A shield "
        "of depth 6 sees the trap shut, and sends Pac-Man north. Ask it why not west, to see how.",
        _BOTH,
        ViewChoice(compare=_BOTH.changed(depth=6)),
    ),
    Lesson(
        "careful",
        "Advice can be too careful",
        "Keeping well away from the ghost costs points.",
        "Under G !near(3), Pac-Man keeps over three steps from the ghost, so he may not go west, though that is safe. "
        "He takes the long way round, and ends the game with fewer points than when he only avoids capture.",
        _BOTH.changed(advice="G !near(3)"),
        ViewChoice(compare=_BOTH),
    ),
    Lesson(
        "trap",
        "Nothing is safe",
        "Every move is searched.",
        "Whichever way Pac-Man goes, the ghosts can force a capture within three steps. A shield that forbade every "
        "move would leave nothing to play, so the paper's shield allows all, and both moves are searched. Random "
        "ghosts may yet miss their chance.",
        _BOTH,
        ViewChoice(),
    ),
]


def lesson_named(name: str) -> Lesson:
    """Takes the name with or without its prefix. Raises InputError."""
    by_name, name = {lesson.name: lesson for lesson in LESSONS}, name.removeprefix(LESSON_PREFIX)
    if name not in by_name:
        raise InputError(f"unknown lesson {name!r}: {suggestion(name, by_name)}")
    return by_name[name]


def _tour_stop(title: str, text: str, view: ViewChoice) -> Lesson:
    return replace(lesson_named("shield"), title=title, text=text, settings=_BOTH, view=view)


TOUR = [
    _tour_stop(
        "He thinks before each move",
        "The gold arrow is the move he will take: west. Advice is a rule that guides his search, and here it says "
        "never to be caught. The cross is a move that it forbids. The thin line is one of the futures that he has "
        "tried, with the points that it earned.",
        ViewChoice(),
    ),
    _tour_stop(
        "Why not east?",
        "There are pills that way, but a solver has proved that the ghosts could then catch him, whatever he did. "
        "This is their plan.",
        ViewChoice(why_not="E"),
    ),
    _tour_stop(
        "Only safe futures count",
        "To judge a move he plays it out at random many times, and throws away each try in which he is caught. Click a "
        "square or a cross below to watch one.",
        ViewChoice(iteration=1, phase="simulate"),
    ),
    _tour_stop(
        "The same position without advice",
        "On the right nothing is forbidden, and the search goes east, into the trap, as fewer of its random futures "
        "are caught that way. Above each side is what it chooses over 50 seeds.",
        ViewChoice(compare=_PLAIN),
    ),
    _tour_stop(
        "Your turn",
        "Race the AI, from its easiest form up: you both meet the same ghosts. Steer with the arrows. Or learn "
        "more in the lessons. U brings this tour back.",
        ViewChoice(),
    ),
]
