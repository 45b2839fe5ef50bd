"""The options in force: the user's, over the template's defaults, with the model settled."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.core.options import Options
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label, refusal, seasons
from sheetgen.pipeline.combinations import OWN_OPTIONS, takes
from sheetgen.pipeline.screening import Screening, period_of
from sheetgen.workbook.template import Template

#: With no season, this many periods count as a cycle for the defaults.
_YEARS = 5
_WEIGHTS = (0.5, 0.3, 0.2)


def options_for(found: Screening, template: Template, chosen: Mapping[str, Any], notes: list[str]) -> Options:
    series = found.series
    if not template.method.seasonal:
        # What nobody asked for gives way to a short series.
        fitting = tuple(window for window in Options.windows if window < len(series)) or Options.windows
        asked = {
            "windows": fitting,
            "weights": _WEIGHTS if len(series) > 3 else None,
            **template.defaults,
            **chosen,
        }
        return Options(model="additive", horizon=1, windows=asked["windows"], weights=asked["weights"])
    if (period := period_of(series)) is None:
        raise refusal(
            series,
            f"the length of a cycle is not known. Give it, such as {spell('period', 12)} for months. "
            f"For data without a season, use {spell('period', 1)}.",
            "period",
        )
    model = _model(found, chosen.get("model", template.defaults.get("model", "auto")), notes)
    defaults = {
        "horizon_cycles": 1,
        **template.defaults,
        **_frequency_defaults(series, template),
        **(template.additive_defaults if model != "multiplicative" else {}),
    }
    in_periods = {
        name.removesuffix("_cycles"): n * (period if period > 1 else _YEARS)
        for name, n in defaults.items()
        if name.endswith("_cycles")
    }
    plain = {name: value for name, value in defaults.items() if not name.endswith("_cycles")}
    if "forecast" in chosen:
        plain = {
            name: x for name, x in plain.items() if name not in OWN_OPTIONS or takes(chosen["forecast"], name)
        }
    chosen = {name: value for name, value in chosen.items() if name != "events"}
    return Options(**{**in_periods, **plain, **chosen, "model": model})


def _model(found: Screening, asked: str, notes: list[str]) -> str:
    series, bad = found.series, np.flatnonzero(found.judged <= 0)
    if asked == "additive" or not len(bad):
        return "multiplicative" if asked == "auto" else asked
    # A shut season is no obstacle by itself, so name a figure outside one.
    season = seasons(series, len(series))
    row = int(bad[np.isin(season[bad], season[series.values > 0]).argmax()])
    place = f"{period_label(series, row)} is {series.values[row]:g}"
    if asked != "auto":
        raise refusal(
            series,
            f"{place}, and {spell('model', asked)} needs every value above zero. "
            f"Use {spell('model', 'additive')}, or leave such periods out with {spell('exclude')}.",
            "model",
            "additive",
        )
    notes.append(
        f"The model is additive, because {place} and a multiplicative one needs every value above zero."
    )
    return "additive"


def _frequency_defaults(series: Series, template: Template) -> dict[str, Any]:
    """A horizon or back-test takes at most a quarter of the history, in whole weeks or days."""
    own = dict(getattr(template, f"{series.frequency}_defaults", {}) if on_calendar(series) else {})
    unit = 13 if series.frequency == "weekly" else series.period or 1
    most = max(len(series) // 4 // unit, 1) * unit
    return own | {name: min(own[name], most) for name in ("horizon", "holdout") if name in own}
