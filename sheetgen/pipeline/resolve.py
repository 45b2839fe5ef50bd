"""From a series, a template's defaults and the user's options to a Spec, or to a reason why not."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from sheetgen.core.effects import CLOSED, Effects
from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.options import Options
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.series import Series, on_calendar, period_label, seasons
from sheetgen.core.spec import FEWEST_FIGURES, TEST, Spec
from sheetgen.core.timeline import season_names
from sheetgen.pipeline import calendars
from sheetgen.pipeline.combinations import OWN_OPTIONS, check_method, takes
from sheetgen.pipeline.screening import Mark, Marks, Screening, period_of, with_one_offs
from sheetgen.workbook.template import Template

#: Beyond this many cycles a grid has a row for each, since a column for each would not fit a page.
_MOST_CYCLES_ACROSS = 60
#: With no season, this many periods count as a cycle for the defaults.
_YEARS = 5
_WEIGHTS = (0.5, 0.3, 0.2)
#: Squares of larger figures overflow, and those of smaller ones vanish.
_SIZES = (1e-100, 1e100)


def resolve(series: Series, template: Template, chosen: Mapping[str, Any]) -> tuple[Spec, list[str]]:
    """For data that are yet to be made up, and so have nothing unusual."""
    spec, _, notes = resolve_screened(Screening(series), template, chosen)
    return spec, notes


def resolve_screened(
    found: Screening, template: Template, chosen: Mapping[str, Any]
) -> tuple[Spec, dict[str, Any], list[str]]:
    """The spec, the inputs that follow from the data, and notes. `chosen` is already checked one by one."""
    series, notes = found.series, list[str]()
    _check_size(series)
    options = _options(found, template, chosen, notes)
    gaps = tuple(np.flatnonzero(np.isnan(series.values)).tolist())
    calendar = (
        period_of(series) if template.method.seasonal else series.period,
        series.frequency,
        series.start,
        series.first_season,
    )
    spec = Spec(len(series), *calendar, options, template.method, gaps, shut=bool(found.shut))
    if not template.method.seasonal:
        _check_windows(series, spec)
        return (
            spec,
            {},
            notes + ["This template has no place for the workbook's events."] * bool(series._events),
        )
    spec = replace(
        spec,
        short=options.forecast == "auto"
        and spec.seasons > 1
        and bool(_seasons_with_under(spec, 1) or spec.n < 2 * spec.seasons),
    )
    _check_length(series, spec)
    check_method(spec)
    if spec.decomposed:
        spec = replace(spec, left_out=_left_out(series, spec, notes))
    calendars.check_forced(spec)
    found = _with_usable_marks(found, spec)
    test_marks = _test_marks(found, spec) if 0 < options.holdout < spec.n else {}
    if spec.conventions.compare and not options.holdout:
        raise refusal(
            series, f"a comparison needs periods to hold out. Give {spell('holdout')} above 0.", "holdout"
        )
    problem = options.holdout and _holdout_problem(spec, test_marks)
    if problem and ("holdout" in chosen or spec.conventions.compare):
        raise refusal(series, problem, "holdout", 0)
    if options.holdout and "holdout" not in chosen and (problem or spec.short):
        notes.append("There is no back-test, because the series is too short to hold periods out.")
        spec, test_marks = replace(spec, options=replace(options, holdout=0)), {}
    dates = calendars.listed(
        series, asdict(options) | {"events": chosen.get("events")}, spec.rows + options.horizon
    )
    effects, listed = calendars.inputs_of(dates)
    spec = replace(spec, effects=_apart(found, spec, effects))
    if spec.options.holdout:
        spec = replace(spec, test_effects=_apart(replace(found, marks=test_marks), spec.backtest(), effects))
    notes += dates.notes
    asked = effects.events or options.exclude not in (None, "none", "manual")
    spec = replace(spec, excluding=bool(template.method.exclusions or asked or found.marks or test_marks))
    if spec.conventions.ratios == "by-cycle" and spec.rows > _MOST_CYCLES_ACROSS * spec.seasons:
        notes.append(
            f"With over {_MOST_CYCLES_ACROSS} cycles, the grid of ratios has a row for each cycle, "
            "not a column."
        )
        spec = replace(spec, conventions=replace(spec.conventions, ratios="by-season"))
    if options.average == "medial" and (few := _seasons_with_under(spec, 3)):
        notes.append(f"The medial average needs three ratios, so the mean is used for {listing(few)}.")
    rows = range(spec.rows)
    inputs = listed | {
        "exclude": [found.marks[row].sign if row in found.marks else None for row in rows],
        "exclude_reason": [found.marks[row].reason if row in found.marks else None for row in rows],
        TEST + "exclude": [
            AUTO_MARK if row in test_marks and test_marks[row].sign == AUTO_MARK else None for row in rows
        ],
    }
    return spec, inputs, notes


def _with_usable_marks(found: Screening, spec: Spec) -> Screening:
    """Automatic marks give way where they would leave a season with nothing; the user's are refused."""
    if _bare(spec, found.marks):
        needed = spec.needs_positive & (found.series.values <= 0)
        found = replace(
            found, marks={r: m for r, m in found.marks.items() if m.sign != AUTO_MARK or needed[r]}
        )
    if bare := _bare(spec, found.marks):
        message = f"the periods that are left out leave {bare}. Name fewer with {spell('exclude')}."
        raise refusal(found.series, message, "exclude")
    return found


def _apart(found: Screening, spec: Spec, effects: Effects) -> Effects:
    """Events stay out of the indices, unless that leaves a season with nothing."""
    out = {*found.marks, *found.named.get(CLOSED, ())}
    if bare := _bare(spec, out):
        raise refusal(
            found.series,
            f"the days that are {CLOSED} leave {bare}. List fewer: "
            "a season that is always zero needs no event.",
            "events",
        )
    for name in ("event_count", "holiday_key")[
        : bool(effects.events) + bool(effects.holidays and spec.sub_weekly)
    ]:
        if spec.decomposed and not _bare(spec, out | found.named.get(name, set())):
            out, effects = out | found.named.get(name, set()), replace(effects, apart=(*effects.apart, name))
    return effects


def _frequency_defaults(series: Series, template: Template) -> dict[str, Any]:
    """A horizon or back-test takes at most a quarter of the history, in whole weeks or days."""
    own = dict(getattr(template, f"{series.frequency}_defaults", {}) if on_calendar(series) else {})
    unit = 13 if series.frequency == "weekly" else series.period or 1
    most = max(len(series) // 4 // unit, 1) * unit
    return own | {name: min(own[name], most) for name in ("horizon", "holdout") if name in own}


def _bare(spec: Spec, marks: Collection[int]) -> str:
    """What the marks leave too little of, if anything."""
    if not spec.decomposed:
        return f"fewer than {FEWEST_FIGURES} figures" if spec.n - len(marks) < FEWEST_FIGURES else ""
    empty = _seasons_with_under(replace(spec, left_out=(*spec.left_out, *marks)), 1)
    return f"{listing(empty)} with no ratio" if empty else ""


def _test_marks(found: Screening, spec: Spec) -> Marks:
    """The user's marks, and those that the back-test's own data call for."""
    earlier, values = spec.backtest(), found.series.values[: spec.n - spec.options.holdout]
    if np.isnan(values[-1]):
        values = np.r_[values[:-1], np.nanmedian(values)]
    typed = {row: mark for row, mark in found.marks.items() if row < earlier.n and mark.sign != AUTO_MARK}
    own = replace(found, series=replace(found.series, values=values), marks=typed)
    zeros = np.flatnonzero(spec.needs_positive & (own.judged <= 0)).tolist()
    needed = typed | dict.fromkeys(zeros, Mark(AUTO_MARK, ""))
    marks = with_one_offs(own, spec.needs_positive).marks | needed
    return needed if _bare(earlier, marks) else marks


def refusal(series: Series, message: str, option: str | None = None, *choices: object) -> SheetgenError:
    return SheetgenError(message, option=option, choices=choices).at(series.source)


def _options(found: Screening, template: Template, chosen: Mapping[str, Any], notes: list[str]) -> Options:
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


def _check_size(series: Series) -> None:
    sizes = np.abs(series.values[np.isfinite(series.values) & (series.values != 0)])
    if len(sizes) and not (_SIZES[0] <= sizes.min() and sizes.max() <= _SIZES[1]):
        raise refusal(
            series, "values beyond 1e100, or nearer zero than 1e-100, overflow a spreadsheet. Rescale them."
        )


def _check_length(series: Series, spec: Spec) -> None:
    if not spec.decomposed and spec.n < FEWEST_FIGURES:
        raise refusal(series, f"{spec.n} values are too few to forecast. Give at least {FEWEST_FIGURES}.")
    if spec.decomposed and spec.n < 2 * spec.seasons:
        message = (
            f"{spec.n} values are fewer than two cycles of {series.period}. Give {2 * spec.seasons} or more, "
            f"check {spell('period')}, or use {spell('forecast', 'auto')}, which needs only {FEWEST_FIGURES}."
        )
        raise refusal(series, message, "forecast", "auto")


def _check_windows(series: Series, spec: Spec) -> None:
    if too_long := [window for window in spec.options.windows if window >= len(series)]:
        raise refusal(
            series,
            f"{len(series)} values are too few for a window of {too_long[0]}. "
            f"Choose shorter ones with {spell('windows')}.",
            "windows",
        )
    if len(weights := spec.options.weights or ()) >= len(series):
        raise refusal(
            series, f"{len(series)} values are too few for {len(weights)} weights. Give fewer.", "weights"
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


def _holdout_problem(spec: Spec, marks: Marks) -> str | None:
    holdout, most = spec.options.holdout, spec.n - spec.backtest().fewest
    if holdout > most:
        fix = f"Hold out at most {most}." if most else "This series has none to spare."
        needed = "two cycles" if spec.decomposed else f"{FEWEST_FIGURES} figures"
        return f"{spell('holdout', holdout)} leaves fewer than {needed} to learn from. {fix}"
    if bare := _bare(spec.backtest(), marks):
        return f"{spell('holdout', holdout)} leaves {bare}. Hold out fewer periods."
    return None
