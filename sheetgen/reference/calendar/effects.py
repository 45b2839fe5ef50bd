"""Takes the classical decomposition, and gives each period's calendar effect, as one factor or amount.

The effects are those of trading days, a second season, holidays and events. They are taken out before a
method forecasts, and put back afterwards. `choose` decides at build time which of them a series gets.
"""

from dataclasses import replace

import numpy as np

from sheetgen.core.effects import FORCED_FROM, NATURAL_SECOND, SOUGHT_FROM, YEAR, Effects
from sheetgen.core.spec import Spec
from sheetgen.core.trading_days import TRADING, has_trading_days
from sheetgen.reference.calendar import events, second_season, trading_days
from sheetgen.reference.case import Case, Floats, Known

#: The parts that add up to the whole effect.
_PARTS = ("trading_effect", "second_effect", "holiday_effect", "event_effect")
#: The columns that are worked out for the figures and the forecasts together. A sheet has each as two.
_ALSO_AHEAD = (
    *_PARTS,
    "effect",
    "slot",
    "period_start",
    "period_days",
    "sundays",
    "full_moon",
    "easter_sunday",
    *(f"count_{name}" for name in TRADING),
)


def estimate(case: Case, known: Known) -> tuple[Known, Case]:
    """The effects' workings, and the case with its `effect`. `known` holds the classical decomposition."""
    effects = case.spec.effects
    if not effects:
        return {}, case
    level, ordinary = _levels(case, known)
    found: Known = {"calendar_level": level, "ordinary": ordinary}
    if effects.trading:
        found |= trading_days.estimate(case, known["usable_ratio"])
    second = np.zeros(case.n)
    if effects.second:
        found |= second_season.estimate(case, ordinary)
        second = found["second_effect"][: case.n]
    found["ordinary_left"] = ordinary - second
    if effects.events:
        found |= events.estimate(case, level - second, ordinary - second)
        for name in ("day", "holiday_key", "event_count", "closed"):
            found[f"future_{name}"] = case.calendar[name][case.ahead]

    total = sum(found.get(part, 0) for part in _PARTS)
    found["effect"] = np.exp(total) if case.spec.multiplicative else total
    case = replace(case, effect=found["effect"])
    found["regular"] = case.regular
    found["regular_adjusted"] = without(case, known)["adjusted"]
    return _with_forecasts_apart(case, found), case


def _with_forecasts_apart(case: Case, found: Known) -> Known:
    """With `effect` cut into `effect` and `future_effect`, and likewise the other such columns."""
    apart = {}
    for name in _ALSO_AHEAD:
        if name in found:
            apart[name] = found[name][: case.n]
            apart[f"future_{name}"] = found[name][case.ahead]
    return found | apart


def without(case: Case, known: Known) -> Known:
    """The decomposition as a forecast method takes it, with the calendar effects taken out of `adjusted`."""
    if case.effect is None:
        return known
    return known | {"adjusted": case.split(known["adjusted"], case.effect[: case.n])}


def _levels(case: Case, known: Known) -> tuple[Floats, Floats]:
    """The deseasonalized series on the scale on which effects add, and the same without eventful periods."""
    level = case.scored(np.log(known["adjusted"]) if case.spec.multiplicative else known["adjusted"])
    if not case.spec.effects.events:
        return level, level
    is_eventful = (case.calendar["holiday_key"] + case.calendar["event_count"])[: case.n] != 0
    return level, np.where(is_eventful, np.nan, level)


def possible(spec: Spec) -> bool:
    """Whether there is any effect to choose."""
    return bool(spec.effects.events or _second_length(spec) or _seeks_trading_days(spec))


def choose(case: Case, known: Known) -> tuple[Effects, Known]:
    """The effects that are asked for or that improve the fit enough, and their inputs."""
    spec = case.spec
    _, ordinary = _levels(case, known)
    trading: tuple[str, ...] = ()
    if _seeks_trading_days(spec):
        trading = trading_days.choose(case, known["usable_ratio"], forced=bool(spec.options.trading_days))
    effects = replace(spec.effects, second=0, yearly=False, trading=trading)

    inputs: Known = {}
    if length := _second_length(spec):
        with_second = replace(effects, second=length, yearly=length == YEAR.get(str(spec.frequency)))
        trial = replace(case, spec=replace(spec, effects=with_second))
        inputs = _second_weights(trial, ordinary)
        if inputs:
            effects = with_second
            trial = replace(trial, given={**case.given, **inputs})
            ordinary = ordinary - second_season.estimate(trial, ordinary)["second_effect"][: case.n]
    # An input cell gets three significant digits, for a person to read and change.
    return effects, inputs | {"event_noise": float(f"{events.noise(ordinary):.3g}")}


def _second_weights(case: Case, ordinary: Floats) -> Known:
    """The inputs that say how far a second season is trusted. There are none if it is not worth having."""
    weights = second_season.weights(case, ordinary)
    if case.spec.options.second_period:
        # One that was asked for is used in full where the data do not speak for it.
        weights = [weight or 1.0 for weight in weights]
    return dict(zip(second_season.WEIGHTS, weights, strict=False)) if any(weights) else {}


def _second_length(spec: Spec) -> int:
    """The length of the second season to try. It is 0 if none is wanted, or the data are too few."""
    asked = spec.options.second_period
    frequency = str(spec.frequency)
    if asked == "none" or not spec.decomposed:
        return 0
    if asked:
        length = asked if isinstance(asked, int) else YEAR[frequency]
        return length if spec.n >= FORCED_FROM * length else 0
    if spec.options.forecast != "auto":
        return 0
    length = NATURAL_SECOND.get(frequency, 0)
    return length if spec.n >= SOUGHT_FROM * length and length >= 2 * spec.seasons else 0


def _seeks_trading_days(spec: Spec) -> bool:
    """Unless the user says, only `auto` looks for them."""
    asked = spec.options.trading_days
    wanted = spec.options.forecast == "auto" if asked is None else asked
    return wanted and has_trading_days(spec)
