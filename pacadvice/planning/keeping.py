"""What the solver can say about keeping the advice in a model."""

from typing import Literal, NamedTuple, get_args

from pacadvice.planning.bounds import Bounds

# From the best case to the worst: whatever chance does, the advice can be kept; it can, but only by a play that never
# finishes; or chance can break it whatever the player does.
Keeping = Literal["kept", "only_by_never_finishing", "impossible"]

# What a policy that plays for ever will do: surely keep the advice; perhaps violate it; or never do what is now due.
Outlook = Literal["keeps", "may_violate", "never_done"]


class AdvisedOptimum(NamedTuple):
    """Whether the advice can be kept for sure, and the best return of a policy that does so."""

    keeping: Keeping
    bounds: Bounds | None  # None where it is impossible


def worst(cases: list[Keeping]) -> Keeping:
    return max(cases, key=get_args(Keeping).index)
