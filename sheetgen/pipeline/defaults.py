"""The options in force: the user's choices over the template's defaults.

It takes the screened series, the template and the checked choices. It gives `Options` in which the model is
no longer "auto" and the horizon is a number of periods.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core import blend
from sheetgen.core.options import OPTION_NAMES, Options
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.series import Series, on_calendar, period_label, refusal, seasons
from sheetgen.pipeline.combinations import OWN_OPTIONS, takes
from sheetgen.pipeline.screening import Screening, period_of
from sheetgen.reference.case import Integers
from sheetgen.workbook.template import Template

#: With no season, this many periods count as a cycle for the defaults.
_CYCLE_WITHOUT_SEASON = 5
_DEFAULT_WEIGHTS = (0.5, 0.3, 0.2)
#: A template counts a default in cycles with a key such as `horizon_cycles`.
_IN_CYCLES = "_cycles"
_WEEKS_IN_QUARTER = 13


def options_for(
    screening: Screening, template: Template, chosen: Mapping[str, Any], notes: list[str]
) -> Options:
    series = screening.series
    if not template.method.seasonal:
        return _smoothing_options(series, {**template.defaults, **chosen})
    period = _known_period(series)
    asked_model = chosen.get("model", template.defaults.get("model", "auto"))
    if blend.stands_alone(chosen.get("forecast", template.defaults.get("forecast")), template.method):
        # Its own formulas choose the model. The checks and estimates around it must suit any figures.
        model = "additive"
    else:
        model = _settled_model(screening, asked_model, notes)
    defaults = _in_periods(_template_defaults(series, template, model), period)
    if "forecast" in chosen:
        defaults = _taken_by(chosen["forecast"], defaults)
    stored = {name: value for name, value in chosen.items() if name in OPTION_NAMES}
    return replace(Options(**(defaults | stored)), model=model)


def _smoothing_options(series: Series, asked: Mapping[str, Any]) -> Options:
    """For a template that only smooths. The defaults leave out averages that are too long for the series."""
    windows = tuple(window for window in Options.windows if window < len(series)) or Options.windows
    weights = _DEFAULT_WEIGHTS if len(series) > len(_DEFAULT_WEIGHTS) else None
    return Options(
        model="additive",
        horizon=1,
        windows=asked.get("windows", windows),
        weights=asked.get("weights", weights),
    )


def _known_period(series: Series) -> int:
    period = period_of(series)
    if period is None:
        no_season = Remedy.of(period=1)
        message = (
            f"the length of a cycle is not known. Give it, such as {spell('period', 12)} for months. "
            f"For data without a season, use {no_season}."
        )
        raise refusal(series, message, "period", remedies=[no_season])
    return period


def _settled_model(screening: Screening, asked: str, notes: list[str]) -> str:
    """Settle "auto" as multiplicative, or additive if an ordinary figure is zero or negative."""
    not_positive = np.flatnonzero(screening.ordinary <= 0)
    if asked == "additive" or len(not_positive) == 0:
        return "multiplicative" if asked == "auto" else asked
    obstacle = _named_obstacle(screening.series, not_positive)
    if asked != "auto":
        additive = Remedy.of(model="additive")
        message = (
            f"{obstacle}, and {spell('model', asked)} needs every value above zero. "
            f"Use {additive}, or leave such periods out with {spell('exclude')}."
        )
        raise refusal(screening.series, message, "model", "additive", remedies=[additive])
    notes.append(
        f"The model is additive, because {obstacle} and a multiplicative one needs every value above zero."
    )
    return "additive"


def _named_obstacle(series: Series, rows: Integers) -> str:
    """Such as "Mar 2020 is 0". It prefers a row outside the shut seasons, which are no obstacle."""
    season = seasons(series, len(series))
    in_open_season = np.isin(season[rows], season[series.values > 0])
    row = int(rows[in_open_season.argmax()])
    return f"{period_label(series, row)} is {series.values[row]:g}"


def _template_defaults(series: Series, template: Template, model: str) -> dict[str, Any]:
    """The template's general defaults, then those for this frequency, then those for this model."""
    defaults = {"horizon_cycles": 1, **template.defaults, **_frequency_defaults(series, template)}
    if model != "multiplicative":
        defaults |= template.additive_defaults
    return defaults


def _frequency_defaults(series: Series, template: Template) -> dict[str, Any]:
    """Their horizon and back-test take at most a quarter of the history, in whole cycles or 13 weeks."""
    if not on_calendar(series):
        return {}
    defaults = dict(getattr(template, f"{series.frequency}_defaults", {}))
    unit = _WEEKS_IN_QUARTER if series.frequency == "weekly" else series.period or 1
    whole_units = len(series) // 4 // unit
    most = max(whole_units, 1) * unit
    for name in ("horizon", "holdout"):
        if name in defaults:
            defaults[name] = min(defaults[name], most)
    return defaults


def _in_periods(defaults: Mapping[str, Any], period: int) -> dict[str, Any]:
    """For months, `horizon_cycles = 2` becomes `horizon = 24`, unless there is a `horizon` already."""
    cycle = period if period > 1 else _CYCLE_WITHOUT_SEASON
    counted = {
        name.removesuffix(_IN_CYCLES): cycles * cycle
        for name, cycles in defaults.items()
        if name.endswith(_IN_CYCLES)
    }
    return counted | {name: value for name, value in defaults.items() if not name.endswith(_IN_CYCLES)}


def _taken_by(forecast: str, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Without the defaults that belong to other methods, such as a template's `alpha` under ARIMA."""
    return {
        name: value for name, value in defaults.items() if name not in OWN_OPTIONS or takes(forecast, name)
    }
