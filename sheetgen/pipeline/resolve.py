"""From a series, a template's defaults and the user's options to a Spec, or to a reason why not."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.methods import METHODS
from sheetgen.core.options import Options
from sheetgen.core.series import Series, period_label, seasons
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import season_names
from sheetgen.workbook.template import Template

#: Beyond this many cycles a grid has a row for each, since a column for each would not fit a page.
_MOST_CYCLES_ACROSS = 60
#: Squares of larger figures overflow, and those of smaller ones vanish.
_SIZES = (1e-100, 1e100)


def resolve(series: Series, template: Template, chosen: Mapping[str, Any]) -> tuple[Spec, list[str]]:
    """`chosen` holds the options that the user gave, already checked one by one."""
    notes: list[str] = []
    _check_size(series)
    options = _options(series, template, chosen, notes)
    gaps = tuple(np.flatnonzero(np.isnan(series.values)).tolist())
    spec = Spec(
        len(series),
        series.period,
        series.frequency,
        series.start,
        series.first_season,
        options,
        template.method,
        gaps,
    )
    if not template.method.seasonal:
        _check_windows(series, spec)
        return spec, notes
    _check_length(series)
    _check_combination(options)
    spec = replace(spec, left_out=_left_out(series, spec, notes))
    if options.holdout and (problem := _holdout_problem(spec)):
        if "holdout" in chosen:
            raise refusal(series, problem, "holdout", 0)
        notes.append("There is no back-test, because the series is too short to hold periods out.")
        spec = replace(spec, options=replace(options, holdout=0))
    if spec.conventions.ratios == "by-cycle" and spec.rows > _MOST_CYCLES_ACROSS * spec.seasons:
        notes.append(
            f"With over {_MOST_CYCLES_ACROSS} cycles, the grid of ratios has a row for each cycle, "
            "not a column."
        )
        spec = replace(spec, conventions=replace(spec.conventions, ratios="by-season"))
    if options.average == "medial" and (few := _seasons_with_under(spec, 3)):
        notes.append(f"The medial average needs three ratios, so the mean is used for {listing(few)}.")
    return spec, notes


def refusal(series: Series, message: str, option: str | None = None, *choices: object) -> SheetgenError:
    return SheetgenError(message, option=option, choices=choices).at(series.source)


def _options(series: Series, template: Template, chosen: Mapping[str, Any], notes: list[str]) -> Options:
    if not template.method.seasonal:
        windows = chosen.get("windows", template.defaults.get("windows", Options.windows))
        return Options(model="additive", horizon=1, windows=windows)
    if series.period is None:
        raise refusal(
            series,
            f"the length of a cycle is not known. Give it, such as {spell('period', 12)} for months. "
            f"For data without a season, use {spell('template', 'moving-averages')}.",
            "period",
        )
    model = _model(series, chosen.get("model", template.defaults.get("model", "auto")), notes)
    defaults = {
        "horizon_cycles": 1,
        **template.defaults,
        **(template.additive_defaults if model != "multiplicative" else {}),
    }
    in_periods = {
        name.removesuffix("_cycles"): n * series.period
        for name, n in defaults.items()
        if name.endswith("_cycles")
    }
    plain = {name: value for name, value in defaults.items() if not name.endswith("_cycles")}
    if chosen.get("forecast", "arima") != "arima":
        plain.pop("order", None)
    return Options(**{**in_periods, **plain, **chosen, "model": model})


def _model(series: Series, asked: str, notes: list[str]) -> str:
    bad = np.flatnonzero(series.values <= 0)
    if asked == "additive" or not len(bad):
        return "multiplicative" if asked == "auto" else asked
    place = f"{period_label(series, int(bad[0]))} is {series.values[bad[0]]:g}"
    if asked != "auto":
        raise refusal(
            series,
            f"{place}, and {spell('model', asked)} needs every value above zero. "
            f"Use {spell('model', 'additive')}.",
            "model",
            "additive",
        )
    notes.append(
        f"The model is additive, because {place} and a multiplicative one needs every value above zero."
    )
    return "additive"


def _check_size(series: Series) -> None:
    sizes = np.abs(series.values[np.isfinite(series.values) & (series.values != 0)])
    if len(sizes) and not (_SIZES[0] <= sizes.min() and sizes.max() <= _SIZES[1]):
        raise refusal(
            series, "values beyond 1e100, or nearer zero than 1e-100, overflow a spreadsheet. Rescale them."
        )


def _check_length(series: Series) -> None:
    needed = 2 * (series.period or 1)
    if len(series) < needed:
        raise refusal(
            series,
            f"{len(series)} values are fewer than two cycles of {series.period}. Give at least {needed}, "
            f"check {spell('period')}, or use {spell('template', 'moving-averages')}.",
            "template",
            "moving-averages",
        )


def _check_windows(series: Series, spec: Spec) -> None:
    if too_long := [window for window in spec.options.windows if window >= len(series)]:
        raise refusal(
            series,
            f"{len(series)} values are too few for a window of {too_long[0]}. "
            f"Choose shorter ones with {spell('windows')}.",
            "windows",
        )


def _check_combination(options: Options) -> None:
    if options.order and options.forecast != "arima":
        raise SheetgenError(
            f"{spell('order')} is the order of an ARIMA model. Add {spell('forecast', 'arima')}, or drop it.",
            option="forecast",
            choices=["arima"],
        )
    if options.spare and not METHODS[options.forecast].rolls:
        rolling = [name for name, method in METHODS.items() if method.rolls]
        raise SheetgenError(
            f"{spell('forecast', options.forecast)} cannot roll forward into spare rows. "
            f"Add {spell('spare', 0)}, or choose from {listing(rolling, most=20)}.",
            option="forecast",
            choices=rolling,
        )
    if options.model == "log" and options.forecast == "exponential":
        raise SheetgenError(
            f"Under {spell('model', 'log')} the straight line already means steady growth. "
            f"Use {spell('forecast', 'linear')}.",
            option="forecast",
            choices=["linear"],
        )


def _left_out(series: Series, spec: Spec, notes: list[str]) -> tuple[int, ...]:
    """The gaps that stay out of their season's average: all, unless that leaves a season empty."""
    if bare := _seasons_with_under(spec, 1):
        raise refusal(
            series,
            f"a year of 53 weeks leaves {listing(bare)} with no ratio. Give at least one more week of data.",
        )
    empty = _seasons_with_under(replace(spec, left_out=spec.gaps), 1)
    if not empty:
        return spec.gaps
    names, season = season_names(spec.frequency, spec.seasons), seasons(spec, spec.n)
    needed = [row for row in spec.gaps if names[season[row] - 1] in empty]
    if series.gaps != "interpolate":
        raise refusal(
            series,
            f"the gaps at {listing([period_label(series, row) for row in needed])} leave {listing(empty)} "
            f"with no ratio. Fill them in, or use {spell('gaps', 'interpolate')} to count the interpolated "
            f"values, or {spell('gaps', 'zero')}.",
            *("gaps", "interpolate", "zero"),
        )
    notes.append(f"Interpolated values count towards the index of {listing(empty)}, for want of any other.")
    return tuple(sorted(set(spec.gaps) - set(needed)))


def _seasons_with_under(spec: Spec, ratios: int) -> list[str]:
    rows = np.setdiff1d(np.arange(spec.ratio_rows.start, spec.ratio_rows.stop), spec.left_out).astype(int)
    counts = np.bincount(seasons(spec, spec.n)[rows] - 1, minlength=spec.seasons)
    return [
        name
        for name, count in zip(season_names(spec.frequency, spec.seasons), counts, strict=True)
        if count < ratios
    ]


def _holdout_problem(spec: Spec) -> str | None:
    holdout, most = spec.options.holdout, spec.n - 2 * spec.seasons
    if holdout > most:
        fix = f"Hold out at most {most}." if most else "This series has none to spare."
        return f"{spell('holdout', holdout)} leaves fewer than two cycles to learn from. {fix}"
    if empty := _seasons_with_under(spec.backtest(), 1):
        return f"{spell('holdout', holdout)} leaves {listing(empty)} with no ratio. Hold out fewer periods."
    return None
