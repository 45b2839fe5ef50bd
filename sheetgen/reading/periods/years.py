"""Takes stamps that have seasons but no years, and a column of years, and gives each stamp its year.

A report often states a year only once for its twelve months, or once at the top for several years. So the
years are filled down, and counted on where the seasons start again. Fiscal years are left to `fiscal.py`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.kinds import TEXT, is_span, year_of
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import start_note
from sheetgen.reading.periods import fiscal
from sheetgen.reading.periods.centuries import settle_century
from sheetgen.reading.periods.fiscal import YEAR_STRIDE, mostly_rise, place_in_year
from sheetgen.reading.periods.stamps import FIRST_FULL_YEAR, NO_YEAR, Stamps
from sheetgen.reading.table.table import Field, filled_down

#: What a column of years has where the year is the same as above.
_AS_ABOVE = frozenset({"", "-", "–", '"', "''", "〃"})
#: A column names the groups of a panel only if it has more rows than this for each name.
_ROWS_A_GROUP = 3


class _Seasons(NamedTuple):
    """The rows with the shortest periods, such as the months among quarters, and an item for each."""

    rows: Ints
    #: Where in its year each lies, as `place_in_year` gives it.
    in_year: Ints
    #: The year that is stated beside it or last above it.
    years: Ints
    #: The row on which that year is stated, or -1 above the first year.
    stated_at: Ints


def add_years(stamps: Stamps, cells: list[str], live: Mask, beside: Sequence[Field] = ()) -> None:
    """Give each season the year beside it, or else the last one above it.

    `live` marks the rows that hold a value. `beside` holds the columns that may name the groups of a panel.
    """
    year_by_cell = {cell: _year_in(cell) for cell in set(cells)}
    written = np.array([year_by_cell[cell] for cell in cells], np.int64)
    stated = written != NO_YEAR
    if not stated.any():
        return
    first_stated = int(stated.argmax())
    label = cells[first_stated]
    stated_at = np.maximum.accumulate(np.where(stated, np.arange(len(cells)), -1))
    years = written[np.maximum(stated_at, first_stated)]

    lacking = stamps.year == NO_YEAR
    finest = stamps.grain[lacking].max(initial=Grain.YEAR)
    rows = np.flatnonzero(lacking & (stamps.grain == finest))
    carry = None
    if len(rows) > 1:
        seasons = _Seasons(rows, place_in_year(stamps, rows), years[rows], stated_at[rows])
        seasons = _apart_by_group(seasons, beside)
        if finest != Grain.WEEK and _is_stated_throughout(seasons):
            carry = fiscal.years_to_add(seasons.in_year, seasons.years, live[rows], label)
        years[rows] += _years_passed(seasons) if carry is None else carry
    stamps.year[lacking] = years[lacking]

    mistyped = ~stated & np.array([cell not in _AS_ABOVE for cell in cells])
    stamps.grain[mistyped] = Grain.NONE
    if _lack_century(years, label, len(year_by_cell)):
        stamps.digits[lacking] = 2
        settle_century(stamps, live)
    if carry is not None:
        fiscal.record_guess(stamps, rows, carry, label)
    else:
        _note_span_from_january(stamps, rows, label)


def _year_in(cell: str) -> int:
    year = year_of(cell)
    return NO_YEAR if year is None else year


def _lack_century(years: Ints, label: str, different_cells: int) -> bool:
    """Whether small years are a calendar's, as 19, 20 and 98, 99, 00 are, rather than counted as 1, 2, 3."""
    if years.max() >= FIRST_FULL_YEAR:
        return False
    return bool(is_span(label) or years.min() > 9 or np.ptp(years) > different_cells)


def _note_span_from_january(stamps: Stamps, rows: Ints, label: str) -> None:
    """2019/20 with January to December is most likely a fiscal year that someone has sorted."""
    if is_span(label) and len(rows) and stamps.grain[rows[0]] == Grain.MONTH:
        stamps.notes.append(
            f"{label} is two years, but its months start in January, so all were put in the first. "
            "If that is wrong, list the months in the order of the fiscal year."
        )


def _apart_by_group(seasons: _Seasons, beside: Sequence[Field]) -> _Seasons:
    """In a panel, let every row count as stating its year, so that no group is taken for the next year."""
    if not _restart_for_groups(seasons, beside):
        return seasons
    return seasons._replace(stated_at=np.where(seasons.stated_at < 0, seasons.stated_at, seasons.rows))


def _restart_for_groups(seasons: _Seasons, beside: Sequence[Field]) -> bool:
    """Whether seasons that come again under one stated year are another group's, not the next year's."""
    periods = seasons.stated_at * YEAR_STRIDE + seasons.in_year
    # Rows of one period that follow one another count once. The first row always differs from `prepend`.
    runs = np.sort(periods[np.diff(periods, prepend=-2 * YEAR_STRIDE) != 0])
    stated_for_repeats = runs[1:][np.diff(runs) == 0] // YEAR_STRIDE
    if not len(stated_for_repeats):
        return False
    stated_before_next_year = seasons.stated_at[:-1][np.abs(np.diff(seasons.years)) == 1]
    if np.isin(stated_for_repeats, stated_before_next_year).any():
        return True  # The next year has rows of its own.
    return any(_names_groups(column, seasons.rows, periods) for column in beside)


def _names_groups(column: Field, rows: Ints, periods: Ints) -> bool:
    """Whether a column has a few names, such as stores, none of which has any period twice."""
    if not column.mostly(TEXT):
        return False
    names = np.array(filled_down(column.cells), object)[rows].tolist()
    if len(set(names)) * _ROWS_A_GROUP >= len(rows):
        return False
    return len(set(zip(names, periods.tolist(), strict=True))) == len(rows)


def _is_stated_throughout(seasons: _Seasons) -> bool:
    """Whether the year is given again each time round, rather than once at the top."""
    if seasons.stated_at[0] < 0:
        return False
    only_one_round = len(set(seasons.in_year.tolist())) == len(seasons.in_year)
    return bool(seasons.stated_at[0] != seasons.stated_at[-1]) or only_one_round


def _years_passed(seasons: _Seasons) -> Ints:
    """The years to add to each stated one: 0, 0, 1 for Nov 2019, Dec, Jan; and -1, 0 for Dec, Jan 2020."""
    in_year = seasons.in_year
    if not mostly_rise(in_year):
        return np.zeros(len(in_year), np.int64)
    new_years = np.cumsum(np.diff(in_year, prepend=in_year[0]) < 0)
    # Each row counts from the first season under its stated year. Rows above every year count from the first.
    stated_at = seasons.stated_at
    first_stated = stated_at[stated_at >= 0].min(initial=stated_at[-1])
    counted_from = np.searchsorted(stated_at, np.maximum(stated_at, first_stated))
    return np.asarray(new_years - new_years[np.minimum(counted_from, len(in_year) - 1)])


def add_years_among_seasons(stamps: Stamps, cells: list[str], live: Mask, beside: Sequence[Field]) -> None:
    """Add years that stand in the seasons' own column: beside the first, above them, or on a total below."""
    alone = stamps.grain == Grain.YEAR
    year_cells = [""] * len(cells)
    for row in np.flatnonzero(alone | stamps.has_full_year):
        year_cells[row] = cells[row] if alone[row] else str(stamps.year[row])
    years = np.flatnonzero(alone)
    seasons = np.flatnonzero((stamps.grain > Grain.YEAR) & live)
    # A year that has a figure is a total, which may stand above its seasons or below them.
    if len(years) and len(seasons) and live[years[0]]:
        totals_below = seasons[0] < years[0] and not any(year_cells[: years[0]])
        if totals_below:
            _move_up_to_seasons(year_cells, years, seasons[0])
        _note_seasons_after_totals(stamps, cells, years, seasons, totals_below)
    stamps.year[~alone] = NO_YEAR
    add_years(stamps, year_cells, live, beside)


def _move_up_to_seasons(year_cells: list[str], totals: Ints, first_season: int) -> None:
    """Move each total's year up to the first of the seasons that it sums."""
    starts = [first_season, *(totals[:-1] + 1)]
    for start, total in zip(starts, totals, strict=True):
        year_cells[start] = year_cells[total]
        year_cells[total] = ""


def _note_seasons_after_totals(
    stamps: Stamps, cells: list[str], totals: Ints, seasons: Ints, totals_below: bool
) -> None:
    """Seasons after the last total may be that year's, or those of a year that has no total yet."""
    if seasons[-1] < totals[-1]:
        return
    if totals_below:
        year = cells[totals[0]]
    elif len(totals) > 1 and seasons[0] > totals[-1]:
        year = cells[totals[-1]]
    else:
        return
    stamps.guessed = True
    said = f"Took the first {cells[seasons[0]]} for {year}'s. If that is wrong, use --start."
    stamps.notes.append(start_note(said))
