"""The lessons on what advice cannot do."""

from pacadvice.agents.settings import preset
from pacadvice.views.choice import ViewChoice
from pacadvice.views.lessons.lesson import Lesson, Step
from pacadvice.views.lessons.scene import Scene

_BOTH = preset("both")

_SHALLOW = Scene("lesson:depth", _BOTH, "Depth 3")
_DEEP = _SHALLOW.by(_BOTH.changed(depth=6), "Depth 6")
DEPTH = Lesson(
    "depth",
    "How far the shield looks",
    "What a proof for three steps is worth.",
    (
        Step(
            "The shield looks only so many steps ahead, which is its depth. At depth 3 it allows west, where the "
            "gold arrow points: is he then sure to survive?",
            lambda: _SHALLOW.choice("pruned", values=False),
            explains=("depth",),
            answers=("Yes", "No"),
            right="No",
        ),
        Step(
            "After west the ghosts have a plan, but it takes them until step 6 to catch him.",
            lambda: _DEEP.ghosts_plan("W", 6)._replace(name=""),
        ),
        Step(
            "A shield of depth 6 sees that, puts a cross on west, and sends him north. Each further step makes the "
            "QBF larger and slower to solve.",
            lambda: (_SHALLOW.choice("pruned", values=False), _DEEP.choice("pruned", values=False)),
        ),
    ),
    "The paper calls the depth the smaller horizon h, and fixes it at 3 for speed (section 5).",
    _SHALLOW,
    ViewChoice(compare=_DEEP.settings),
)

_CAREFUL = Scene("lesson:careful", _BOTH.changed(advice="G !near(3)"), "Keep away from the ghost")
_USUAL = _CAREFUL.by(_BOTH, "Never be caught")
CAREFUL = Lesson(
    "careful",
    "Advice can be too careful",
    "Keeping well away from the ghost costs points.",
    (
        Step(
            "Advice can be any rule, such as “keep more than three steps from the ghost”. That puts a cross on north, "
            "which is safe and is the short way to the pills.",
            lambda: (_CAREFUL.choice("pruned", values=False), _USUAL.choice("pruned", values=False)),
        ),
        Step(
            "Over the whole game the careful Pac-Man takes the longer way: 13 steps in place of 4, for a score of "
            "507 in place of 516. The search cannot find a best move that its advice forbids.",
            lambda: (_CAREFUL.whole_game(), _USUAL.whole_game()),
        ),
    ),
    "The paper proves that the search still converges to the optimum if the advice allows some optimal way of "
    "playing. It calls that the optimality assumption (section 4).",
    _CAREFUL,
    ViewChoice(compare=_BOTH),
)

_RIGHT = Scene("lesson:model", _BOTH, "Knows that they chase", "directional")
_WRONG = _RIGHT.by(_BOTH.changed(assume_ghosts="random"), "Takes them to be random")
_RED, _GREEN = Scene("lesson:fork", _BOTH, "The truth", "directional"), Scene("lesson:fork", _BOTH, "A wrong model")
MODEL = Lesson(
    "model",
    "A wrong model",
    "What happens when the program mistakes the ghosts.",
    (
        Step(
            "To play rollouts the program needs a model of the ghosts: their odds at each fork. Suppose that it takes "
            "a red ghost for a green one, and so expects 50 % where the truth is 95 %.",
            lambda: (_RED.position(_RED.replies("E"), arrows="E"), _GREEN.position(_GREEN.replies("E"), arrows="E")),
            explains=("model",),
        ),
        Step(
            "Here, with the right model, the gold arrow points north and east has a cross. What can the wrong model "
            "change?",
            lambda: _RIGHT.choice("pruned", panel=_RIGHT.values()),
            answers=("The values", "The cross", "Both"),
            right="The values",
        ),
        Step(
            "Its rollouts meet ghosts that wander off, so the values change and it goes west. The cross on east "
            "stays, as the shield's proof covers every reply and never used the odds.",
            lambda: (_RIGHT.choice("pruned", panel=_RIGHT.values()), _WRONG.choice("pruned", panel=_WRONG.values())),
        ),
        Step(
            "West is still safe for the shield's three steps. After those the real ghosts close in: its true risk is "
            "39 %, and north's is 0 %.",
            lambda: _WRONG.choice("pruned", values=False, panel=_RIGHT.risks()),
        ),
    ),
    "The paper calls a red ghost directional (section 5). It takes the model to be right, so this lesson is our own.",
    _RIGHT,
    ViewChoice(compare=_WRONG.settings),
)

LESSONS = DEPTH, CAREFUL, MODEL
