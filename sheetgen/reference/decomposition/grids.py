"""Takes the column of ratios, and gives them as a grid of seasons and cycles, with the cycles' names.

Some courses show that grid, and a median or a medial average needs each season's ratios in one range.
"""

import numpy as np

from sheetgen.core.series import on_calendar, period_starts, seasons
from sheetgen.core.timeline import cycle_word
from sheetgen.reference.case import Case, Floats, Integers, Known

#: A year of weeks sometimes has a 53rd, which joins the season before it. That is under once in so many rows.
_ROWS_PER_EXTRA_WEEK = 250


def arrange(case: Case, usable: Floats) -> Known:
    """The grid's columns, or nothing if the workbook has no grid."""
    spec = case.spec
    by_sums = spec.conventions.ratios in ("sums", "beside") and spec.options.average == "mean"
    if by_sums or not spec.decomposed:
        return {}
    first = spec.ratio_rows.start
    if spec.conventions.ratios == "by-cycle":
        return _by_cycle(case, usable[first:], case.season[first:])
    return _by_season(case, usable[first:], case.season[first:])


def _by_cycle(case: Case, ratios: Floats, season: Integers) -> Known:
    """A column of every season's first ratio, one of every season's second, and so on."""
    rows = case.spec.rows
    # There may be a part of a cycle at each end.
    most = rows // case.period + 2 + rows // _ROWS_PER_EXTRA_WEEK
    grid = np.full((most, case.period), np.nan)
    for number in range(case.period):
        own = ratios[season == number][:most]
        grid[: len(own), number] = own
    return {f"ratios_of_cycle_{number}": column for number, column in enumerate(grid, 1)}


def _by_season(case: Case, ratios: Floats, season: Integers) -> Known:
    """A column for each season, with a row for each cycle."""
    cycle = _cycles(season)
    grid = np.full((case.period, cycle.max(initial=0) + 1), np.nan)
    grid[season, cycle] = ratios
    return {f"ratios_of_season_{number}": column for number, column in enumerate(grid, 1)}


def cycle_names(case: Case, known: Known) -> Known:
    """The labels of the grid's rows: years where the calendar has them, else 'Year 1', 'Week 1' and so on."""
    spec = case.spec
    if "cycle_name" in known or "ratios_of_season_1" not in known:
        return {}
    season = seasons(spec, spec.rows)
    first = spec.ratio_rows.start
    _, offsets = np.unique(_cycles(season[first:]), return_index=True)
    first_rows = first + offsets

    word = cycle_word(spec.frequency, case.period)
    starts = period_starts(spec, spec.rows) if word == "Year" and on_calendar(spec) else None
    if not starts:
        return {"cycle_name": [f"{word} {number + 1}" for number in _cycles(season)[first_rows]]}
    if spec.frequency == "weekly":
        return {"cycle_name": [str(starts[row].isocalendar().year) for row in first_rows]}
    return {"cycle_name": [str(starts[row].year) for row in first_rows]}


def _cycles(season: Integers) -> Integers:
    """The cycle of each row, from 0. A new one starts wherever the season does not rise."""
    return np.cumsum(np.diff(season, prepend=-1) <= 0)
