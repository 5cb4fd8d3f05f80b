"""The result of `plan`, as text and as JSON."""

import dataclasses
import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from pacadvice.experiments.estimate import Estimate
from pacadvice.views.wording import broken_in, count
from pacadvice.worlds.optimum import InfiniteAnswerError
from pacadvice.worlds.prism_language.properties import Property

_MOST_LABELS = 20


def estimate_fields(found: Estimate) -> dict[str, Any]:
    """JSON has no infinity, so an infinite bound is null."""
    fields = dataclasses.asdict(found)
    for name in ("bounds", "advised_bounds"):
        fields[name] = fields[name] and [bound if math.isfinite(bound) else None for bound in fields[name]]
    return fields | {"infinite": bool(found.bounds and found.bounds[0] == found.bounds[1] and found.optimum is None)}


def infinite_fields(answer: InfiniteAnswerError) -> dict[str, Any]:
    """The same keys, for an answer that is known without playing any episode."""
    unknown = dict.fromkeys(field.name for field in dataclasses.fields(Estimate))
    played = {"episodes": 0, "cut_short": 0, "labels": {}, "valued_by": "solved by the graph alone"}
    return (
        unknown | played | {"bounds": [None, None], "holds": answer.holds, "notices": [str(answer)], "infinite": True}
    )


def estimate_lines(found: Estimate, query: Property | None) -> Iterator[str]:
    yield f"{query.text if query and query.text else 'Return'}: {_mean(found)}"
    yield f"Optimum: {_optimum(found.optimum, found.bounds)}"
    if found.advice_keeping:
        yield f"Optimum that keeps the advice: {_advised_optimum(found)}"
    if found.shielded_optimum not in (None, found.advised_optimum):
        yield f"Optimum under the shield, which is what was played: {found.shielded_optimum:.6g}"
    if found.advice_broken is not None:
        yield f"The advice was {broken_in(found.advice_broken, found.episodes, 'episode')}."
    if query and query.threshold:
        verdict = {True: "true", False: "false", None: "not decided"}[found.holds]
        extreme = "maximum" if query.maximum else "minimum"
        relation, bound = query.threshold
        yield f"The property is {verdict}: it asks for a {extreme} {relation} {bound:.15g}."
    unknown = "not known, as its episodes are too long or have no finite result"
    yield f"Random play: {unknown if found.random_mean is None else format(found.random_mean, '.6g')}"
    if found.labels:
        shares = [f"{label} {100 * share:.4g} %" for label, share in found.labels.items()]
        more = f", and {len(shares) - _MOST_LABELS:,} more in --json" if len(shares) > _MOST_LABELS else ""
        yield f"Episodes that met each label: {', '.join(shares[:_MOST_LABELS])}{more}"
    per_choice = "" if found.ms_per_choice is None else f", {_milliseconds(found.ms_per_choice)} a choice"
    steps = "1 step" if found.median_steps == 1 else f"{found.median_steps:g} steps"
    speed = f"{_milliseconds(found.ms_per_move)} a move{per_choice}, a median of {steps}"
    yield f"{found.valued_by.capitalize()}. {speed}."


def _milliseconds(time: float) -> str:
    return f"{time:.3g} ms" if time < 100 else f"{time:,.0f} ms"


def _mean(found: Estimate) -> str:
    episodes = count(found.episodes, "episode")
    if found.interval:
        low, high = found.interval
        return f"{found.mean:.6g} over {episodes} (95 % interval: {low:.3g} to {high:.3g})"
    if found.error:
        error = float(f"{found.error:.2g}")
        return f"{found.mean:.6g} ± {error:g} over {episodes}"
    return f"{found.mean:.6g} in {episodes}" if found.episodes == 1 else f"{found.mean:.6g} in each of {episodes}"


def _advised_optimum(found: Estimate) -> str:
    if found.advice_keeping == "impossible":
        return "none, as no way of playing is sure to keep it"
    value = _optimum(found.advised_optimum, found.advised_bounds)
    return value if found.advice_keeping == "kept" else f"{value}, as it can be kept only by waiting"


def _optimum(value: float | None, bounds: tuple[float, float] | None) -> str:
    if value is not None:
        return f"{value:.6g}"
    if bounds is None:
        return "not known exactly within this budget"
    lower, upper = bounds
    if lower == upper:
        return "infinite" if lower > 0 else "minus infinity"
    return f"not known to six digits; it is between {_rounded(lower, ROUND_FLOOR)} and {_rounded(upper, ROUND_CEILING)}"


def _rounded(bound: float, rounding: str) -> str:
    """Six digits, rounded outwards so that the printed number is still a bound."""
    return f"{float(Context(prec=6, rounding=rounding).create_decimal_from_float(bound)):.6g}"
