"""Fiscal years: those whose seasons run across New Year, such as July to June.

This takes the seasons of a table with the year that is stated for each, and gives what to add to get the
calendar year. Which year a label such as 2020 means is a guess, so it also writes the note that says so.
"""

from dataclasses import replace

import numpy as np

from sheetgen.core.remedies import Remedy
from sheetgen.reading.arrays import Ints, Mask, distinct
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import Topic, start_note, without
from sheetgen.reading.periods.numbering import FIRST_YEAR
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.stamps import Stamps

#: More than any day of the month, so that a season and a day make one number that sorts rightly.
_SEASON_STRIDE = 32
#: More than that number reaches in twelve months, so that a year can be put in front of it in the same way.
YEAR_STRIDE = 1000
#: Seasons rise if they go up this many times as often as down, as they do but for once a year.
_RISES_TO_A_FALL = 2
#: The share of the years that must open with the same season. The others may have lost their first rows.
_SAME_OPENING_SHARE = 0.6


def place_in_year(stamps: Stamps, rows: Ints) -> Ints:
    """A number for each of these rows by which they sort from January to December."""
    return stamps.season[rows] * _SEASON_STRIDE + stamps.day[rows]


def mostly_rise(in_year: Ints) -> bool:
    """Whether the seasons are listed oldest first."""
    steps = np.diff(in_year)
    return bool((steps > 0).sum() >= _RISES_TO_A_FALL * (steps < 0).sum())


def years_to_add(in_year: Ints, years: Ints, live: Mask, label: str) -> Ints | None:
    """What to add to each row's stated year, or None if the years are not fiscal.

    `label` is the first year as it is written. `live` marks the rows that hold a value.
    """
    # Each group of a panel goes through the same periods, so look at each only where it first comes.
    _, first_rows, period_of_row = np.unique(
        years * YEAR_STRIDE + in_year, return_index=True, return_inverse=True
    )
    once = np.sort(first_rows)
    if len(once) < 2:
        return None
    after_new_year = _after_new_year(in_year[once], years[once])
    if after_new_year is None:
        return None
    carry = after_new_year[np.searchsorted(once, first_rows[period_of_row])]
    if label.isdecimal() and _length(in_year, years, live) < _length(in_year, years + carry, live):
        return None  # These are calendar years in a fiscal order: only so do the figures join up.
    if _is_named_by_its_end(label):
        return carry - 1
    return carry


def _is_named_by_its_end(label: str) -> bool:
    """FY2020 is by custom the year that ends in 2020. A bare 2020 and 2020/21 are taken to start in it."""
    return label.upper().startswith("FY") and label[2:].strip().isdecimal()


def _after_new_year(in_year: Ints, years: Ints) -> Ints | None:
    """Where every year's seasons run like July to June: 1 for January to June, and 0 for the others."""
    if not mostly_rise(in_year):
        if not mostly_rise(in_year[::-1]):
            return None
        oldest_first = _after_new_year(in_year[::-1], years[::-1])
        return None if oldest_first is None else oldest_first[::-1]
    year_starts = np.flatnonzero(np.diff(years)) + 1
    if not _turn_within_years(in_year, years, year_starts):
        return None
    opens = in_year[year_starts].max() if len(year_starts) else in_year[0]
    if _in_earliest_season(opens, in_year):
        return None
    if len(year_starts) and (in_year[year_starts] == opens).mean() < _SAME_OPENING_SHARE:
        return None
    return np.asarray(in_year < opens, np.int64)


def _turn_within_years(in_year: Ints, years: Ints, year_starts: Ints) -> bool:
    """Whether the seasons fall back within a stated year, always to the earliest and never twice in one."""
    turns = np.flatnonzero((np.diff(in_year) < 0) & (np.diff(years) == 0)) + 1
    if not len(turns) or not _in_earliest_season(in_year[turns], in_year):
        return False
    year_of_turn = np.searchsorted(year_starts, turns, side="right")
    return len(distinct(year_of_turn)) == len(turns)


def _in_earliest_season(places: Ints, in_year: Ints) -> bool:
    """Whether these places in the year all lie in the earliest season that there is, such as January."""
    return bool(np.all(places // _SEASON_STRIDE == in_year.min() // _SEASON_STRIDE))


def _length(in_year: Ints, years: Ints, live: Mask) -> int:
    """How many periods lie between the first figure and the last."""
    if not live.any():
        return 0
    seasons = distinct(in_year)
    periods = years * len(seasons) + np.searchsorted(seasons, in_year)
    return int(np.ptp(periods[live]))


def record_guess(stamps: Stamps, rows: Ints, carry: Ints, label: str) -> None:
    """Note how the fiscal years were read, and let --start choose another reading.

    `carry` is what `years_to_add` gave for these rows, and has been added.
    """
    opening_year = stamps.year[rows[0]] - (carry[0] - carry.min())
    said = f"The years run across New Year, and {label} was taken to start in {opening_year}."
    if label.isdecimal() and opening_year >= FIRST_YEAR:
        stamps.calendar_year = stamps.year.copy()
        stamps.calendar_year[rows] -= carry
        year_earlier = _start_with(stamps.year - 1, stamps, rows)
        calendar = _start_with(stamps.calendar_year, stamps, rows)
        said += f" If it ends in {opening_year}, use {year_earlier.flags}"
        # --start takes the first reading that begins there, so each reading needs a start of its own.
        if calendar in (year_earlier, _start_with(stamps.year, stamps, rows)):
            said += "."
            remedies = [year_earlier]
        else:
            said += f"; for calendar years, use {calendar.flags}."
            remedies = [year_earlier, calendar]
        note = start_note(said, *remedies)
    else:
        note = start_note(f"{said} If that is wrong, use --start.")
    stamps.guessed = True
    stamps.notes = [*without(stamps.notes, Topic.GUESSED_START), note]


def _start_with(years: Ints, stamps: Stamps, rows: Ints) -> Remedy:
    """The --start that would give the rows these years."""
    moments, _ = replace(stamps, year=years).moments()
    first = moment_of(int(moments[rows].min()))
    if stamps.grain[rows[0]] == Grain.DAY:
        return Remedy.of(start=first.date().isoformat())
    return Remedy.of(start=f"{first.year:04}-{first.month:02}")
