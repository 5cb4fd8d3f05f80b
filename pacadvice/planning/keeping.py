"""What the solver can say about keeping the advice in a model."""

from decimal import ROUND_CEILING, Context
from typing import Literal, NamedTuple, get_args

from pacadvice.planning.bounds import Bounds
from pacadvice.search.shield import SAME_RISK

# From the best case to the worst: whatever chance does, the advice can be kept; it can, but only by a play that never
# finishes; or no way of playing is sure to keep it.
Keeping = Literal["kept", "only_by_never_finishing", "impossible"]

# What a policy that plays for ever will do: surely keep the advice; perhaps violate it; or never do what is now due.
Outlook = Literal["keeps", "may_violate", "never_done"]


class Prospect(NamedTuple):
    """Whether the advice can be kept from an episode's start, and whether the shield leaves a way to finish."""

    keeping: Keeping
    least_risk: float | None = None  # if the shield leaves no way: the least `risk` with which it would
    lasting_risk: float = 0.0  # the least with which it would all along, and not only just before a limit on steps
    is_everywhere: bool = True  # False if that is so only from some of several starts
    waiting_fails: bool = False  # whether waiting leaves undone what the advice asks

    def waiting_notice(self, *, from_python: bool) -> str | None:
        """Says that the play can only wait, if that is so."""
        if self.least_risk is None:
            return None
        cause = "the shield allows only waiting, as every way to finish risks breaking the advice"
        if self.keeping == "only_by_never_finishing":
            cause = "the advice can be kept only by waiting, as every way to finish risks breaking it"
        if self.waiting_fails:
            remedy = "`fallback='all'`" if from_python else "--fallback all"
            cause = f"the shield allows only waiting, which never does what the advice asks ({remedy} would try)"
            cause += ", as every way to finish risks breaking it outright"
        if not self.is_everywhere:
            cause = f"in some episodes {cause}"
        if self.least_risk * SAME_RISK >= 1:
            return f"{cause}, and even surely does: no risk below 1 opens a way"
        least, lasting = _rounded_up(self.least_risk), _rounded_up(self.lasting_risk)
        late = f", but only as the limit on steps nears; {lasting:g} opens one all along" if lasting > least else ""
        return f"{cause}: the least {'`risk`' if from_python else '--risk'} that opens a way is {least:g}{late}"


def _rounded_up(risk: float) -> float:
    return float(Context(prec=3, rounding=ROUND_CEILING).create_decimal_from_float(risk / SAME_RISK))


class AdvisedOptimum(NamedTuple):
    """The prospect of keeping the advice, and the best returns under it."""

    prospect: Prospect
    bounds: Bounds | None  # of a policy that is sure to keep it; None where there is none
    shielded: Bounds | None  # of the policy that is played, which differs only where the shield takes risks


def worst(prospects: list[Prospect]) -> Prospect:
    """Returns what holds for several starts together. Its risk opens a way from each of them."""
    risks = [one.least_risk for one in prospects if one.least_risk is not None]
    keeping = max((one.keeping for one in prospects), key=get_args(Keeping).index)
    is_everywhere = len(risks) in (0, len(prospects)) and all(one.is_everywhere for one in prospects)
    lasting = max(one.lasting_risk for one in prospects)
    waiting_fails = any(one.waiting_fails for one in prospects)
    return Prospect(keeping, max(risks, default=None), lasting, is_everywhere, waiting_fails)
