"""The lessons on selection advice: the shield, its proof and its formula."""

from pacadvice.agents.settings import preset
from pacadvice.views.blocks import Panel
from pacadvice.views.choice import ViewChoice
from pacadvice.views.lessons.lesson import Lesson, Step
from pacadvice.views.lessons.scene import Scene, table_panel

_PLAIN, _SELECTION, _BOTH = map(preset, ("plain", "selection", "both"))

_SHIELDED = Scene("lesson:shield", _SELECTION)
SHIELD = Lesson(
    "shield",
    "The shield",
    "Advice strikes out a move that leads into a trap.",
    (
        Step(
            "The pills lie east, and the gold arrow of plain search points that way. No ghost can catch him in the "
            "next step, but is east safe?",
            lambda: _SHIELDED.by(_PLAIN, "Plain search").choice(values=False),
            answers=("Yes", "No"),
            right="No",
        ),
        Step(
            "If he goes east, the ghosts can see to it that he is caught within 3 steps, whichever way he turns.",
            lambda: _SHIELDED.ghosts_plan("E", 3),
        ),
        Step(
            "Advice is a rule for the search, here “never be caught”. The shield enforces it: it puts a cross on each "
            "move after which the ghosts could force a capture within three steps.",
            lambda: _SHIELDED.choice("pruned", panel=_SHIELDED.values()),
            explains=("advice", "shield"),
        ),
        Step(
            "The shield is asked at every position in the tree, so there are crosses all the way down. No iteration "
            "is spent on a forbidden move.",
            lambda: _SHIELDED.choice("pruned", values=False)._replace(tree=_SHIELDED.choice("tree").tree),
        ),
    ),
    "The paper calls a rule that is used in this way selection advice (section 4.1). “Shield” is our word for what "
    "enforces it.",
    _SHIELDED,
    ViewChoice(compare=_PLAIN),
)

_PLAN = Scene("lesson:plan", _SELECTION)
PLAN = Lesson(
    "plan",
    "The ghosts' plan",
    "The shield's proof is a plan with an answer to every escape.",
    (
        Step(
            "Plain search goes south here. The shield puts a cross on south, and goes north.",
            lambda: (
                _PLAN.by(_PLAIN, "Plain search").choice(values=False),
                _PLAN.by(_SELECTION, "With the shield").choice("pruned", values=False),
            ),
        ),
        Step(
            "The shield does not ask what the ghosts are likely to do, but what they could do if they worked "
            "together. He has gone south and they have answered: which way saves him now?",
            lambda: _PLAN.ghosts_plan("S", 1),
            answers=("North", "West", "Neither"),
            right="Neither",
        ),
        Step(
            "The ghosts have an answer to all that he can try, and he is caught by step 3. That plan is a proof, "
            "which no number of lucky rollouts can overturn.",
            lambda: _PLAN.ghosts_plan("S", 3)._replace(panels=(_PLAN.every_escape("S"),)),
        ),
    ),
    "Advice that the player can keep, whatever chance does, is what the paper calls enforceable (section 4).",
    _PLAN.by(_BOTH),
    ViewChoice(why_not="S"),
)


def _bits() -> Panel:
    rows = [
        ("a move of his", "a few bits pick one of his ways"),
        ("a reply", "a few bits pick a way for each ghost"),
        ("the formula", "is true if all those bits lead to no capture"),
    ]
    return table_panel("Three steps as true-or-false variables", ("", ""), rows, 2)


def _quantifiers() -> Panel:
    rows = [
        ("given", "his move 1,"),
        ("for all", "replies 1,"),
        ("there is", "a move 2, such that"),
        ("for all", "replies 2,"),
        ("there is", "a move 3, such that"),
        ("for all", "replies 3,"),
        ("", "the formula is true."),
    ]
    return table_panel("The question, as a QBF", ("", ""), rows, 2)


QBF = Lesson(
    "qbf",
    "The formula as a QBF",
    "How a solver finds that proof.",
    (
        Step(
            "To find such a proof, the next three steps are written in logic. True-or-false variables, or bits, stand "
            "for the moves, and a formula over them says that he is not caught.",
            lambda: _SHIELDED.position(_bits()),
            explains=("bits", "formula"),
        ),
        Step(
            "He needs only one good move each time, but it must work against every reply. A formula with “there is” "
            "and “for all” in turn is a quantified Boolean formula, or QBF.",
            lambda: _SHIELDED.position(_quantifiers()),
            explains=("QBF",),
        ),
        Step(
            "You have seen the ghosts trap him after east in this position. With east as move 1, is the QBF true or "
            "false?",
            lambda: _SHIELDED.position(_quantifiers(), arrows="E"),
            answers=("True", "False"),
            right="False",
        ),
        Step(
            "A solver is a program that answers such questions. It finds the QBF false for east and true for west, "
            "and that is all there is to the cross.",
            lambda: _SHIELDED.choice("pruned", values=False, panel=_SHIELDED.solvers_answers()),
            explains=("solver",),
        ),
    ),
    "Advice that is written as a formula is the symbolic advice of the paper's title. The paper builds this QBF in "
    "section 4.2.",
    _SHIELDED,
    ViewChoice(iteration=1, phase="shield"),
)

_TRAP = Scene("lesson:trap", _SELECTION)
TRAP = Lesson(
    "trap",
    "Nothing is safe",
    "What the shield does when every move can lose.",
    (
        Step(
            "Here the ghosts can force a capture after west, and after east too. What does the shield forbid?",
            lambda: _TRAP.position(_TRAP.every_escape("W"), _TRAP.every_escape("E"), arrows="WE"),
            answers=("Both moves", "Nothing"),
            right="Nothing",
        ),
        Step(
            "He has to move, so where nothing is safe, the search chooses among all moves as before. Random "
            "ghosts may yet miss their chance: the true risk is only 25 %, after west or east.",
            lambda: _TRAP.choice("pruned", values=False, panel=_TRAP.risks()),
        ),
    ),
    "Where safety cannot be enforced, the paper uses the advice “true”, which forbids nothing (section 5).",
    _TRAP.by(_BOTH),
)

LESSONS = SHIELD, PLAN, QBF, TRAP
