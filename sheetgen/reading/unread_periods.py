"""Takes the chosen table, and refuses it if its periods run across in a form that was not understood.

Each period would otherwise be offered as a column of values, and reading one of them would make a series of
a list of unlike things, such as sales, costs and rent.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.lookalikes import (
    FEWEST_LABELS,
    counted_in_rounds,
    divide_years,
    numbered_alike,
    with_years,
)
from sheetgen.reading.cells.words import role_of, words_in
from sheetgen.reading.messages import UNKNOWN_FORM, WRITE_PERIODS, first_few
from sheetgen.reading.periods.time_fields import TimeFields, time_fields_of
from sheetgen.reading.periods.unplaced import check_is_vouched_for, names_in
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table
from sheetgen.reading.table.value_columns import grid_hint

#: So many seasons make a year.
_SEASON_COUNTS = (4, 12, 13, 52, 53)
#: Beside years, P01 and per1 are seasons, but a longer word such as Store 1 names a series.
_LONGEST_INITIALS = 3
#: Bare numbers are a run if there are so many, and this share of their steps are the same.
_FEWEST_CODES = 6
_SAME_STEP_SHARE = 0.7
#: Fewer rows than this are too short to be series, so numbered headings over them are likelier periods.
_SHORTEST_SERIES = 8


def check_headings(table: Table, settings: Settings) -> None:
    figures = [column for column in table.columns if column.mostly(kinds.NUMBER) and not column.aside]
    if table.grid.turned or settings.date or len(figures) < FEWEST_LABELS:
        return
    if any(column.mostly(kinds.DATE + kinds.SEASON) for column in table.columns):
        return
    timing = time_fields_of(table)
    if timing.dates or timing.has_seasons:
        return
    figures = [column for column in figures if column not in timing.columns]
    if timing.has_years:
        _check_beside_years(table, figures, settings)
    else:
        _check_beside_names(table, figures, timing, settings)


def _check_beside_years(table: Table, figures: list[Field], settings: Settings) -> None:
    """Year, P01, P02 to P12 is a grid. The user may still name one of its columns."""
    seasons = numbered_alike([column.name for column in figures if column.headers])
    if len(seasons) not in _SEASON_COUNTS or settings.value or settings.each_column:
        return
    words = words_in(seasons[0])
    if len("".join(words)) <= _LONGEST_INITIALS or any(map(role_of, words)):
        raise _not_understood(table, seasons, "Write them like Jan or Q1.")


def _check_beside_names(table: Table, figures: list[Field], timing: TimeFields, settings: Settings) -> None:
    """Nothing down the table tells the time, but for row numbers."""
    has_names = any(column.mostly(kinds.TEXT) and not column.aside for column in table.columns)
    is_wide = len(figures) > len(table)
    if not has_names and not is_wide:
        return
    if has_names and _are_rising_codes(codes := [_heading(column) for column in figures]):
        raise _not_understood(table, codes, WRITE_PERIODS)
    headings = [column.name for column in figures if column.headers and not _is_number(column.name)]
    if periods := _surely_periods(headings):
        raise _not_understood(table, periods, WRITE_PERIODS)
    # With --period, "Sales 2020" or "Store 2" may head a series of its own.
    if not settings.gives_calendar:
        looks_turned = is_wide and (has_names or len(table) < _SHORTEST_SERIES) and not timing.columns
        if periods := _perhaps_periods(headings, looks_turned):
            raise _not_understood(table, periods, WRITE_PERIODS)
    if not timing.columns and (names := names_in(table)):
        # Rows such as Sales, Costs and Rent are no series, whichever column is chosen.
        check_is_vouched_for(names, table, settings)


def _surely_periods(headings: list[str]) -> list[str]:
    """Those that name parts of years, as "Hiver 2020" and "R2.12" do."""
    dated = with_years(headings)
    return dated if divide_years(dated) else counted_in_rounds(headings)


def _perhaps_periods(headings: list[str], looks_turned: bool) -> list[str]:
    """Those with a year, as "Sales 2020" has. In a table that seems to run across, also "P01", "P02"."""
    dated = with_years(headings)
    return numbered_alike(headings) if looks_turned and not dated else dated


def _heading(column: Field) -> str:
    """A row of numbers at the top is taken for figures, so a column with no header may start with its own."""
    return column.name if column.headers else column.cells[0]


def _is_number(text: str) -> bool:
    return kinds.kind_of(text) == kinds.NUMBER


def _are_rising_codes(headings: Sequence[str]) -> bool:
    """As 1901, 1902 to 1912, 2001 are, and 1 to 36."""
    if len(headings) < _FEWEST_CODES or not all(re.fullmatch(r"\d[\d.,]{0,15}", text) for text in headings):
        return False
    codes = [int(re.sub(r"\D", "", text)) for text in headings]
    steps = [later - earlier for earlier, later in pairwise(codes)]
    [(step, count)] = Counter(steps).most_common(1)
    return abs(step) == 1 and count >= _SAME_STEP_SHARE * len(steps)


def _not_understood(table: Table, headings: Sequence[str], fix: str) -> SheetgenError:
    if hint := grid_hint(table):
        return SheetgenError(hint.strip())
    shown = first_few(headings, 3, lambda heading: repr(heading[:30]))
    return SheetgenError(f"The headings {shown} look like periods, but in {UNKNOWN_FORM}. {fix}")
