"""Takes a crosstab, and gives its table if it has years on one side and seasons on the other.

Such a grid is one series, with a period in each cell. It may lie either way round: a row for each year under
Jan to Dec, or a row for each month under the years. This finds the stub that completes the periods.
"""

import re
from itertools import pairwise

from sheetgen.core.timeline import MONTHS
from sheetgen.reading.cells.kinds import DATE, SEASON, TEXT, YEAR, is_calendar_year, kinds_of, year_of
from sheetgen.reading.cells.words import is_total, role_of
from sheetgen.reading.messages import UNKNOWN_FORM, first_few
from sheetgen.reading.table.crosstab import Crosstab
from sheetgen.reading.table.headings import (
    FIRST_OF_MONTH,
    INITIALS,
    STEPS_OF_CYCLE,
    count_from_one,
    is_partial,
    named_seasons,
    spelled_out,
    year_and_words,
    years_of_series,
)
from sheetgen.reading.table.long_form import Side, are_distinct, unfolded
from sheetgen.reading.table.table import Table

_SEASONS_IN_YEAR = {"quarter": 4, "month": 12}


def grid_of_years(crosstab: Crosstab) -> list[Table]:
    """The one table of such a grid, or none. The stub nearest to the periods is tried first."""
    if crosstab.kind == DATE or not are_distinct(crosstab, crosstab.labels):
        return []
    stubs = crosstab.stubs()
    if crosstab.kind == YEAR and any(_is_headed_as_years(crosstab, stub) for stub in stubs):
        return []  # The years run down, so the row only looks like years.
    for stub in reversed(stubs):
        if side := _side(crosstab, stub, has_other_stubs=len(stubs) > 1):
            if not _can_be_placed(crosstab, side):
                return []
            return [unfolded(crosstab, crosstab.labels, list(side.labels), side)]
    return []


def _can_be_placed(crosstab: Crosstab, side: Side) -> bool:
    """Winter to Fall are on no calendar and are taken as they come, so their years must be in order."""
    seasons, years = crosstab.labels, side.labels
    if crosstab.kind == YEAR:
        seasons, years = years, seasons
    if not named_seasons(seasons):
        return True
    numbers = [year_of(year) or 0 for year in years.values()]
    return all(later == earlier + 1 for earlier, later in pairwise(numbers))


def grid_of_unread_seasons(crosstab: Crosstab) -> list[Table]:
    """A table that is refused, if years head four unknown words under Quarter, or twelve under Month."""
    if crosstab.kind != YEAR:
        return []
    for stub in crosstab.stubs():
        heading = crosstab.heading(stub)
        column = crosstab.scan.grid.columns[stub]
        words = {row: column[row] for row in crosstab.rows if crosstab.scan.kinds[stub][row] == TEXT}
        seasons = {row: word for row, word in words.items() if not _is_summary(word)}
        if len(seasons) == _SEASONS_IN_YEAR.get(role_of(heading) or ""):
            table = unfolded(crosstab, crosstab.labels, list(seasons), Side(stub, seasons))
            shown = first_few(seasons.values(), 3, lambda word: repr(word[:30]))
            table.fault = f"Under {heading!r}, {shown} are in {UNKNOWN_FORM}. Write them like Jan or Q1."
            return [table]
    return []


def _is_headed_as_years(crosstab: Crosstab, stub: int) -> bool:
    first = crosstab.scan.grid.columns[stub][crosstab.rows[0]]
    return role_of(crosstab.heading(stub)) == "year" and is_calendar_year(first)


def _side(crosstab: Crosstab, stub: int, has_other_stubs: bool) -> Side | None:
    """The rows from the stub's first period to its last, if it holds the periods that the header lacks."""
    column = crosstab.scan.grid.columns[stub]
    cells = {row: column[row] for row in crosstab.rows if not _is_summary(column[row])}
    periods = _years(cells, crosstab, stub) if crosstab.kind == SEASON else _seasons(cells, crosstab, stub)
    if not periods:
        return None
    first = min(periods)
    # In an outline, a year stands only on the first of its rows, so more rows may follow the last year.
    is_outline = has_other_stubs and "" in cells.values()
    last = crosstab.rows[-1] if is_outline else max(periods)
    labels = {}
    for row, cell in cells.items():
        if row in periods:
            labels[row] = periods[row]
        elif first <= row <= last and not _is_aside(cell, crosstab):
            labels[row] = cell  # If it is a mistyped period, a later stage reports that.
    return Side(stub, labels)


def _is_summary(cell: str) -> bool:
    """As Total and Average are, but not 2024 YTD."""
    return is_total(cell) and not is_partial(cell)


def _is_aside(cell: str, crosstab: Crosstab) -> bool:
    """Whether a row among the periods is something else, such as % change, rather than a mistyped period."""
    if "%" in cell:
        return True
    among_years = crosstab.kind == SEASON
    return among_years and bool(re.search(r"[^\W\d]{3}", cell) or year_and_words(cell))


def _years(cells: dict[int, str], crosstab: Crosstab, stub: int) -> dict[int, str]:
    """The year of each row that has one. Empty unless the stub is one of years."""
    years = years_of_series(cells)
    are_counted = any(year.isdecimal() and len(year) < 4 for year in years.values())
    if are_counted and not _may_count_years(crosstab, stub):
        return {}
    worded = [row for row in years if year_of(cells[row]) is None]  # As "Sales 2020" is.
    if any(crosstab.scan.kinds[stub][row] == DATE for row in worded):
        return {}  # "Jan 2020" is a date, and not a year with a word.
    if worded and not _is_each_year_in_turn(years):
        return {}  # Products may be named for years, but seldom for each in turn.
    return years if _outnumber_other_labels(years, cells) else {}


def _may_count_years(crosstab: Crosstab, stub: int) -> bool:
    """Whether 1, 2, 3 count cycles: under Year or Week, or under no heading if the header has no dates."""
    if heading := crosstab.heading(stub):
        return role_of(heading) in ("year", "week")
    return DATE not in crosstab.scan.kinds_in(crosstab.header)


def _is_each_year_in_turn(years: dict[int, str]) -> bool:
    numbers = {year_of(year) or 0 for year in years.values()}
    return len(numbers) > 1 and len(numbers) == max(numbers) - min(numbers) + 1


def _seasons(cells: dict[int, str], crosstab: Crosstab, stub: int) -> dict[int, str]:
    """The season of each row that has one, such as 1 to 12 or Jan to Dec. Empty unless most rows do."""
    if named := named_seasons(cells):
        return named
    if list(cells.values()) == INITIALS:
        return dict(zip(cells, MONTHS, strict=True))
    numbered = [row for row, cell in cells.items() if cell.isdecimal() or FIRST_OF_MONTH.fullmatch(cell)]
    numbers = [cells[row] for row in numbered]
    if spelled := spelled_out(numbers):
        return dict(zip(numbered, spelled, strict=True))
    heads_steps = role_of(crosstab.heading(stub)) in STEPS_OF_CYCLE
    if heads_steps and count_from_one(list(crosstab.labels.values())) and numbers and count_from_one(numbers):
        return dict(zip(numbered, numbers, strict=True))  # The steps of cycles that are counted from 1.
    cell_kinds = kinds_of(list(cells.values()), crosstab.scan.language)
    seasons = {row: cells[row] for row, kind in zip(cells, cell_kinds, strict=True) if kind == SEASON}
    return seasons if _outnumber_other_labels(seasons, cells) else {}


def _outnumber_other_labels(periods: dict[int, str], cells: dict[int, str]) -> bool:
    """Whether most labels are periods. One that comes again under each period counts once."""
    return len(periods) > len({cell for row, cell in cells.items() if cell and row not in periods})
