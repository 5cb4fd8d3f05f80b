"""The expert's grade for a single move, which the review gives only within a game."""

import math

from pacadvice.agents.review import _expert_with_odds, _grade_with


def grade_by_expert(position, played, seed):
    return _grade_with(_expert_with_odds(position), played, seed, math.inf)
