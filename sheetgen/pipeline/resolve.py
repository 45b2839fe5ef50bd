"""From a series, a template's defaults and the user's options to a Spec, or to a reason why not."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from sheetgen.core.block_names import TEST
from sheetgen.core.effects import CLOSED, Effects
from sheetgen.core.errors import listing
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, refusal
from sheetgen.core.spec import Spec
from sheetgen.pipeline import calendars
from sheetgen.pipeline.combinations import check_method
from sheetgen.pipeline.defaults import options_for
from sheetgen.pipeline.screening import Mark, Marks, Screening, period_of, with_one_offs
from sheetgen.pipeline.sufficiency import (
    check_length,
    check_size,
    check_windows,
    gaps_left_out,
    holdout_problem,
    seasons_with_under,
    shortfall,
)
from sheetgen.workbook.template import Template

#: Beyond this many cycles a grid has a row for each, since a column for each would not fit a page.
_MOST_CYCLES_ACROSS = 60


def resolve(series: Series, template: Template, chosen: Mapping[str, Any]) -> tuple[Spec, list[str]]:
    """For data that are yet to be made up, and so have nothing unusual."""
    spec, _, notes = resolve_screened(Screening(series), template, chosen)
    return spec, notes


def resolve_screened(
    found: Screening, template: Template, chosen: Mapping[str, Any]
) -> tuple[Spec, dict[str, Any], list[str]]:
    """The spec, the inputs that follow from the data, and notes. `chosen` is already checked one by one."""
    series, notes = found.series, list[str]()
    check_size(series)
    options = options_for(found, template, chosen, notes)
    gaps = tuple(np.flatnonzero(np.isnan(series.values)).tolist())
    period = period_of(series) if template.method.seasonal else series.period
    calendar = (period, series.frequency, series.start, series.first_season)
    spec = Spec(len(series), *calendar, options, template.method, gaps, shut=bool(found.shut))
    if not template.method.seasonal:
        check_windows(series, spec)
        if series._events:
            notes.append("This template has no place for the workbook's events.")
        return spec, {}, notes
    spec = _with_method(series, spec, notes)
    found = _with_usable_marks(found, spec)
    spec, test_marks = _with_backtest(found, spec, "holdout" in chosen, notes)
    spec, listed = _with_dates(found, spec, test_marks, chosen.get("events"), notes)
    asked = spec.effects.events or options.exclude not in (None, "none", "manual")
    spec = replace(spec, excluding=bool(template.method.exclusions or asked or found.marks or test_marks))
    return _with_averages(spec, notes), listed | _mark_cells(found.marks, test_marks, spec.rows), notes


def _with_method(series: Series, spec: Spec, notes: list[str]) -> Spec:
    if spec.options.forecast == "auto" and spec.seasons > 1:
        spec = replace(spec, short=bool(seasons_with_under(spec, 1)) or spec.n < 2 * spec.seasons)
    check_length(series, spec)
    check_method(spec)
    if spec.decomposed:
        spec = replace(spec, left_out=gaps_left_out(series, spec, notes))
    calendars.check_forced(spec)
    return spec


def _with_backtest(found: Screening, spec: Spec, asked: bool, notes: list[str]) -> tuple[Spec, Marks]:
    """With its marks. One that nobody asked for gives way to a short series."""
    holdout = spec.options.holdout
    marks = _test_marks(found, spec) if 0 < holdout < spec.n else {}
    if spec.conventions.compare and not holdout:
        said = f"a comparison needs periods to hold out. Give {spell('holdout')} above 0."
        raise refusal(found.series, said, "holdout")
    problem = holdout and holdout_problem(spec, marks)
    if problem and (asked or spec.conventions.compare):
        raise refusal(found.series, problem, "holdout", 0)
    if holdout and not asked and (problem or spec.short):
        notes.append("There is no back-test, because the series is too short to hold periods out.")
        return replace(spec, options=replace(spec.options, holdout=0)), {}
    return spec, marks


def _with_dates(
    found: Screening, spec: Spec, test_marks: Marks, events: object, notes: list[str]
) -> tuple[Spec, dict[str, Any]]:
    """With holidays and events, and the cells of their lists."""
    options = asdict(spec.options) | {"events": events}
    dates = calendars.listed(found.series, options, spec.rows + spec.options.horizon)
    effects, cells = calendars.inputs_of(dates)
    spec = replace(spec, effects=_apart(found, spec, effects))
    if spec.options.holdout:
        spec = replace(spec, test_effects=_apart(replace(found, marks=test_marks), spec.backtest(), effects))
    notes += dates.notes
    return spec, cells


def _with_averages(spec: Spec, notes: list[str]) -> Spec:
    if spec.conventions.ratios == "by-cycle" and spec.rows > _MOST_CYCLES_ACROSS * spec.seasons:
        notes.append(
            f"With over {_MOST_CYCLES_ACROSS} cycles, the grid of ratios has a row for each cycle, "
            "not a column."
        )
        spec = replace(spec, conventions=replace(spec.conventions, ratios="by-season"))
    if spec.options.average == "medial" and (few := seasons_with_under(spec, 3)):
        notes.append(f"The medial average needs three ratios, so the mean is used for {listing(few)}.")
    return spec


def _mark_cells(marks: Marks, test_marks: Marks, rows: int) -> dict[str, Any]:
    automatic = {row for row, mark in test_marks.items() if mark.sign == AUTO_MARK}
    return {
        "exclude": [marks[row].sign if row in marks else None for row in range(rows)],
        "exclude_reason": [marks[row].reason if row in marks else None for row in range(rows)],
        TEST + "exclude": [AUTO_MARK if row in automatic else None for row in range(rows)],
    }


def _with_usable_marks(found: Screening, spec: Spec) -> Screening:
    """Automatic marks give way where they would leave a season with nothing; the user's are refused."""
    if shortfall(spec, found.marks):
        needed = spec.needs_positive & (found.series.values <= 0)
        found = replace(
            found, marks={r: m for r, m in found.marks.items() if m.sign != AUTO_MARK or needed[r]}
        )
    if bare := shortfall(spec, found.marks):
        message = f"the periods that are left out leave {bare}. Name fewer with {spell('exclude')}."
        raise refusal(found.series, message, "exclude")
    return found


def _apart(found: Screening, spec: Spec, effects: Effects) -> Effects:
    """Events stay out of the indices, unless that leaves a season with nothing."""
    out = {*found.marks, *found.named.get(CLOSED, ())}
    if bare := shortfall(spec, out):
        raise refusal(
            found.series,
            f"the days that are {CLOSED} leave {bare}. List fewer: "
            "a season that is always zero needs no event.",
            "events",
        )
    for name in ("event_count", "holiday_key")[
        : bool(effects.events) + bool(effects.holidays and spec.sub_weekly)
    ]:
        if spec.decomposed and not shortfall(spec, out | found.named.get(name, set())):
            out, effects = out | found.named.get(name, set()), replace(effects, apart=(*effects.apart, name))
    return effects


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
    return needed if shortfall(earlier, marks) else marks
