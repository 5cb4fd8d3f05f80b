"""The address of a view in a page, which is what follows # in a link to it."""

from urllib.parse import quote

from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice


def address(step: int, choice: ViewChoice = FINISHED_SEARCH) -> str:
    detail, view = choice.detail, "compare" if choice.compare else "think-longer" if choice.think_longer else None
    parts = {
        "step": step if choice.step is None else choice.step,
        "view": view,
        "iteration": choice.iteration if not view else None,
        "phase": choice.phase if choice.iteration and not view else None,
        "node": detail.node or None,
        "move": detail.asked,
        "details": 1 if detail.shows_formula else None,
        "counterexample": None if detail.counterexample is None else detail.counterexample + 1,
        "rollout": detail.rollout + 1 if detail.rollout else None,
        "why-not": choice.why_not,
    }
    return "&".join(f"{name}={escaped(value)}" for name, value in parts.items() if value is not None)


def escaped(value: object) -> str:
    return quote(str(value), safe="")
