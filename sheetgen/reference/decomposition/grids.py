"""The ratios by season and cycle."""

import numpy as np

from sheetgen.core.series import on_calendar, period_starts, seasons
from sheetgen.core.timeline import cycle_word
from sheetgen.reference.case import Case, Floats, Integers, Known


def arrange(case: Case, usable: Floats) -> Known:
    by_sums = case.spec.conventions.ratios in ("sums", "beside") and case.spec.options.average == "mean"
    if by_sums or not case.spec.decomposed:
        return {}
    first = case.spec.ratio_rows.start
    ratios, season = usable[first:], case.season[first:]
    if case.spec.conventions.ratios == "by-cycle":
        grid = np.full((case.spec.rows // case.period + 2 + case.spec.rows // 250, case.period), np.nan)
        for number in range(case.period):
            own = ratios[season == number][: len(grid)]
            grid[: len(own), number] = own
        return {f"ratios_of_cycle_{number}": row for number, row in enumerate(grid, 1)}
    cycle = _cycles(season)
    grid = np.full((case.period, cycle.max(initial=0) + 1), np.nan)
    grid[season, cycle] = ratios
    return {f"ratios_of_season_{number}": row for number, row in enumerate(grid, 1)}


def cycle_names(case: Case, known: Known) -> Known:
    """Years where the calendar has them, else 'Year 1', 'Week 1' and so on."""
    spec = case.spec
    if "cycle_name" in known or "ratios_of_season_1" not in known:
        return {}
    first = case.spec.ratio_rows.start
    season = seasons(spec, spec.rows)
    rows = first + np.unique(_cycles(season[first:]), return_index=True)[1]
    word = cycle_word(spec.frequency, case.period)
    if word == "Year" and on_calendar(spec) and (starts := period_starts(spec, spec.rows)):
        weekly = spec.frequency == "weekly"
        years = [starts[row].isocalendar().year if weekly else starts[row].year for row in rows]
        return {"cycle_name": [str(year) for year in years]}
    return {"cycle_name": [f"{word} {number + 1}" for number in _cycles(season)[rows]]}


def _cycles(season: Integers) -> Integers:
    """A new cycle starts wherever the season does not rise."""
    return np.cumsum(np.diff(season, prepend=-1) <= 0)
