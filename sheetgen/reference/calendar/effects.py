"""Calendar effects: estimated without the season, taken out before the forecast and put back after."""

from dataclasses import replace

import numpy as np

from sheetgen.core.effects import FORCED_FROM, NATURAL_SECOND, SOUGHT_FROM, YEAR, Effects
from sheetgen.core.spec import Spec
from sheetgen.core.trading_days import has_trading_days
from sheetgen.reference.calendar import events, second_season, trading_days
from sheetgen.reference.case import Case, Floats, Known

#: The columns that the forecast has too, as future_ and the name.
_AHEAD = ("slot", "period_start", "period_days", "sundays", "full_moon", "easter_sunday", "effect")


def estimate(case: Case, known: Known) -> tuple[Known, Case]:
    """`known` holds the classical decomposition."""
    effects = case.spec.effects
    if not effects:
        return {}, case
    level, ordinary = _levels(case, known)
    found: Known = {"calendar_level": level, "ordinary": ordinary}
    if effects.trading:
        found |= trading_days.estimate(case, known["usable_ratio"])
    if effects.second:
        found |= second_season.estimate(case, ordinary)
    second = found.get("second_effect", np.zeros(case.n))[: case.n]
    found["ordinary_left"] = ordinary - second
    if effects.events:
        found |= events.estimate(case, level - second, ordinary - second)
        found |= {
            f"future_{name}": case.calendar[name][case.ahead]
            for name in ("day", "holiday_key", "event_count", "closed")
        }
    total = sum(found.get(f"{name}_effect", 0) for name in ("trading", "second", "holiday", "event"))
    found["effect"] = np.exp(total) if case.spec.multiplicative else total
    case = replace(case, effect=found["effect"])
    for name in [name for name in found if name.endswith(("_effect", *_AHEAD)) or name.startswith("count_")]:
        found[f"future_{name}"], found[name] = found[name][case.ahead], found[name][: case.n]
    return found | {"regular": case.regular, "regular_adjusted": without(case, known)["adjusted"]}, case


def without(case: Case, known: Known) -> Known:
    """The decomposition as a forecast method takes it."""
    if case.effect is None:
        return known
    return known | {"adjusted": case.split(known["adjusted"], case.effect[: case.n])}


def _levels(case: Case, known: Known) -> tuple[Floats, Floats]:
    """The deseasonalized series on the scale on which effects add, and the same on ordinary periods."""
    level = case.scored(np.log(known["adjusted"]) if case.spec.multiplicative else known["adjusted"])
    if not case.spec.effects.events:
        return level, level
    return level, np.where(
        (case.calendar["holiday_key"] + case.calendar["event_count"])[: case.n], np.nan, level
    )


def possible(spec: Spec) -> bool:
    return bool(spec.effects.events or _second_length(spec) or _seeks_trading_days(spec))


def choose(case: Case, known: Known) -> tuple[Effects, Known]:
    """The effects that are asked for or that pay, and their inputs."""
    spec, inputs = case.spec, Known()
    effects, (_, ordinary) = replace(spec.effects, second=0, yearly=False, trading=()), _levels(case, known)
    if _seeks_trading_days(spec):
        effects = replace(
            effects, trading=trading_days.choose(case, known["usable_ratio"], bool(spec.options.trading_days))
        )
    if length := _second_length(spec):
        with_second = replace(effects, second=length, yearly=length == YEAR.get(str(spec.frequency)))
        tried = replace(case, spec=replace(spec, effects=with_second))
        weights = second_season.weights(tried, ordinary)
        if spec.options.second_period:
            weights = [weight or 1.0 for weight in weights]
        if any(weights):
            effects, inputs = with_second, dict(zip(second_season.WEIGHTS, weights, strict=False))
            tried = replace(tried, given={**case.given, **inputs})
            ordinary = ordinary - second_season.estimate(tried, ordinary)["second_effect"][: case.n]
    return effects, inputs | {"event_noise": float(f"{events.noise(ordinary):.3g}")}


def _second_length(spec: Spec) -> int:
    asked, frequency = spec.options.second_period, str(spec.frequency)
    if asked == "none" or not spec.decomposed:
        return 0
    if asked:
        length = asked if isinstance(asked, int) else YEAR[frequency]
        return length if spec.n >= FORCED_FROM * length else 0
    length = NATURAL_SECOND.get(frequency, 0) if spec.options.forecast == "auto" else 0
    return length if spec.n >= SOUGHT_FROM * length and length >= 2 * spec.seasons else 0


def _seeks_trading_days(spec: Spec) -> bool:
    asked = spec.options.trading_days
    return has_trading_days(spec) and (spec.options.forecast == "auto" if asked is None else asked)
