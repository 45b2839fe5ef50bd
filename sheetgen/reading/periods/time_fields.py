"""Which columns of a table tell the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIOD
from sheetgen.reading.arrays import Ints, share_in_order
from sheetgen.reading.cells.kinds import ABSENT, CLOCK, DATE, NUMBER, PERIOD, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import fold, role_of, words_in
from sheetgen.reading.periods.codes import Code, decoded, steps_in_cycle
from sheetgen.reading.table.table import Field, Table
from sheetgen.reading.table.value_columns import value_columns

_RANGES = {"half": 2, "quarter": 4, "month": 12, "week": 53}
_RANGES |= {"weekday": 7, "day": 31, "hour": 24, "minute": 59}
_SEASONS = ("month", "week", "quarter", "half", "season")
# Words for a period in some language that also head values in English.
_HOMONYMS = ("data", "time", "mm", "mon", "ev", "ar", "an", "per", "tag", "dd", "kw", "trim", "ts")
_SAMPLE = 3000
_TRIMMINGS = re.compile(r"^(period|per|p)\.? ?|(\.0?|st|nd|rd|th)$", re.IGNORECASE)


@dataclass
class TimeFields:
    """The columns that say when each row is, by what they give."""

    #: Whole dates or periods.
    dates: list[Field] = field(default_factory=list)
    #: Dates that are written as numbers.
    codes: dict[Field, Code] = field(default_factory=dict)
    #: Names of months, quarters, weeks or days, with no year.
    names: list[Field] = field(default_factory=list)
    #: Numbers, by role: year, month, day, hour and so on. Times of day are "clock", 1, 2, 3... is "count",
    #: and 1, 1.25, 1.5... is "cycles".
    parts: dict[str, Field] = field(default_factory=dict)
    #: Every column above, and others of the same sort that are not needed.
    columns: list[Field] = field(default_factory=list)

    @property
    def has_years(self) -> bool:
        return bool(self.dates) or "year" in self.parts

    @property
    def numbered_season(self) -> str | None:
        roles = [role for role in _SEASONS if role in self.parts]
        # Beside a period, 4 or 5 is how many weeks it has.
        return min(roles, key=lambda role: role == "week" and _count(self.parts[role]) < 3, default=None)


def time_fields_of(table: Table, named: Field | None = None, others: Sequence[Field] = ()) -> TimeFields:
    """`named` is the column given as --date, and `others` are those given as something else."""
    timing = _time_fields(table, named, others)
    numeric = [column for column in table.columns if column.mostly(NUMBER) and column is not named]
    no_values = numeric and all(column in timing.columns for column in numeric)
    if no_values and (fold(numeric[-1].name) in _HOMONYMS or _mentions_date(numeric[-1])):
        return _time_fields(table, named, [*others, numeric[-1]])
    return timing


def _time_fields(table: Table, named: Field | None, others: Sequence[Field]) -> TimeFields:
    timing = TimeFields()
    columns = [column for column in table.columns if column.filled and column not in others]
    for column in sorted(columns, key=lambda one: (one is not named, one.mostly(NUMBER), one.aside)):
        if _place(timing, column, table, said=column is named or column.role is not None):
            timing.columns.append(column)
    timing.dates.sort(key=lambda column: column.position)
    if not timing.dates and len(columns) + len(others) > 1:
        _place_unnamed(timing, [column for column in columns if column not in timing.columns], table, others)
    if named:
        _prefer(timing, named, table)
    elif "year" in timing.parts and (timing.names or timing.numbered_season):
        # Beside a year and a month, a decimal date or the date of release says nothing more.
        finer = [column for column in timing.dates if column.role != "year" and len(set(column.cells)) > 1]
        timing.dates = [
            column for column in finer if _count(column) > _periods(timing) or column not in timing.codes
        ]
    return timing


def date_column(table: Table, timing: TimeFields, value: Field) -> tuple[Field | None, list[str]]:
    """The column of dates that goes with a column of values."""
    # Statistics offices number their series like 1.2.1.
    dates = [one for one in timing.dates if not re.fullmatch(r"\d+\.\d+\.\d", one.cells[0])] or timing.dates
    if len(dates) < 2:
        return next(iter(dates), None), []
    most = max(column.filled for column in dates)
    repeated = len({column.name for column in dates}) == 1 or all(
        right.position - left.position > 1 for left, right in pairwise(dates)
    )
    beside = [column for column in dates if column.position == value.position - 1]
    if repeated and beside and _count(beside[-1]) == beside[-1].filled:
        chosen = beside[-1]
    else:
        dates = [column for column in dates if column.filled * 2 > most]
        chosen = max(dates, key=_count)
        if any(len(set(zip(chosen.cells, other.cells, strict=True))) > _count(chosen) + 1 for other in dates):
            said = f"There are dates in {listing(dates)}. Choose one with {spell('date')}."
            raise table.refusal(said, "date", dates)
    return chosen, [f"Took the dates from {chosen.name!r}. For another column, use --date."]


def _count(column: Field) -> int:
    return len(set(column.cells) - {""})


def _periods(timing: TimeFields) -> int:
    season = timing.names[0] if timing.names else timing.parts[timing.numbered_season or ""]
    return len(set(zip(timing.parts["year"].cells, season.cells, strict=True)))


def _place(timing: TimeFields, column: Field, table: Table, said: bool) -> bool:
    """Enter a column under what it gives, if it tells the time at all."""
    full = column.filled * 2 >= len(table) or (said and not column.aside)
    if column.count(DATE + SEASON) and column.mostly(PERIOD + NUMBER) and not _spans_years(column):
        if column.count(DATE + SEASON) * 4 < column.count(NUMBER) or not full:
            return column.mostly(DATE + SEASON)
        (timing.dates if column.count(DATE) >= column.count(SEASON) else timing.names).append(column)
    elif column.mostly(CLOCK):
        timing.parts.setdefault("clock", column)
    elif column.role == "date" and column.mostly(NUMBER) and steps_in_cycle(column):
        timing.parts.setdefault("cycles", column)
    elif _holds_amounts(timing, column):
        return False
    elif fold(column.name) in ("t", "obs", "observation") and _counts_steps(column):
        timing.parts.setdefault("count", column)
    elif _holds_years(column, said):
        timing.parts.setdefault("year", column)
    elif said and column.role and (part := _part(column, column.role)):
        if full:
            timing.parts.setdefault(part, column)
    else:
        return said and _place_code(timing, column, table, said)
    return True


def _place_code(timing: TimeFields, column: Field, table: Table, said: bool) -> bool:
    if code := decoded(column, table.grid.date1904, said):
        timing.dates.append(column)
        timing.codes[column] = code
    return code is not None


def _holds_amounts(timing: TimeFields, column: Field) -> bool:
    """Whether a header only sounds like the calendar's: rain in mm, or the takings of a Weekday."""
    if fold(column.name) in _HOMONYMS:
        told = timing.dates or column.role in timing.parts or (timing.names and column.role == "month")
        return bool(told) and _part(column, "date") != "count"
    if _mentions_date(column) and (timing.dates or timing.names) and column.mostly(NUMBER):
        # Ship Date names a date, and so may Date Shipped.
        name = fold(column.name)
        ends_so = re.search(r"(?<!by )(?<!per )date$", name)
        return not (ends_so or (name.startswith("date") and _run_in_order(column)))
    numbers = _leading_numbers(column) if timing.dates and column.role in (*_RANGES, "season") else []
    # Smaller numbers may be seasons, and larger ones codes such as 202001.
    return len(numbers) > 1 and 60 < max(numbers) < 150_000 and not _run_in_order(column)


def _mentions_date(column: Field) -> bool:
    """Whether a header has other words beside the one for a date, as Revenue by Date does."""
    words = words_in(column.name) if column.role == "date" else []
    rest = [word for word in words if role_of(word) != "date"]
    return len(words) > 1 and role_of(" ".join([*rest, "year"])) is None


def _run_in_order(column: Field) -> bool:
    cells = [cell for cell in column.cells[:_SAMPLE] if re.fullmatch(r"\d{1,20}(\.\d*)?", cell)]
    return share_in_order(np.array(cells, float)) >= 0.85


def _spans_years(column: Field) -> bool:
    """2018-19, 2019-20 are years, though 2011-12 could be a month."""
    cells = set(column.cells[:_SAMPLE]) - {""}
    return len(cells) > 1 and all(year_of(cell) is not None for cell in cells)


def _holds_years(column: Field, said: bool) -> bool:
    if column.mostly(YEAR) or (column.count(DATE + TEXT) and _spans_years(column)):
        return True
    years = [year_of(cell) for cell in column.cells[:_SAMPLE] if cell] if said else []
    known = [year for year in years if year is not None and (year > 999 or column.role == "year")]
    return len(known) > (0.6 if column.role == "year" else 0.8) * len(years)


def series_columns(table: Table, every: bool = False) -> list[Field]:
    """The columns of values, where no option names a column."""
    return value_columns(table, time_fields_of(table).columns, every)


def whole_numbers(cells: list[str]) -> Ints:
    """-1 for a cell that is not one. 1st and P01 are 1."""
    texts = {cell: _TRIMMINGS.sub("", cell) for cell in set(cells)}
    numbers = {cell: int(text) if text.isdecimal() and len(text) < 10 else -1 for cell, text in texts.items()}
    return np.array([numbers[cell] for cell in cells], np.int64)


def _leading_numbers(column: Field) -> list[int]:
    """The first of a column's numbers, or none unless nearly all are whole."""
    cells = [cell for at, cell in enumerate(column.cells[:_SAMPLE]) if column.kinds[at] not in ABSENT]
    numbers = [number for number in whole_numbers(cells).tolist() if number >= 0]
    return numbers if len(numbers) > 0.8 * len(cells) else []


def _counts_steps(column: Field) -> bool:
    """Whether numbers go 1, 2, 3..., perhaps once for each group of a panel."""
    numbers = _leading_numbers(column)
    steps = np.abs(np.diff(numbers))
    return len(set(numbers)) > 2 and min(numbers) < 1000 and bool((steps <= 1).mean() > 0.85)


def _part(column: Field, role: str) -> str | None:
    """The role of a column of small numbers, if they fit its header."""
    numbers = _leading_numbers(column)
    if not numbers:
        return None
    counts = len(set(numbers)) == len(numbers) > 1 and (np.abs(np.diff(numbers)) == 1).mean() > 0.7
    fits = sum(number <= _RANGES.get(role, MAX_PERIOD) for number in numbers) >= 0.9 * len(numbers)
    if counts and min(numbers) < 1000 and max(numbers) > _RANGES.get(role, 0):
        return "count"
    if (role == "hour" and not fits) or (role == "season" and max(numbers) > MAX_PERIOD):
        return None
    if role == "date":
        return "day" if max(numbers) <= 31 and min(numbers) > 0 else None
    # Several rows for each of the months 1 to 36.
    return role if fits else "count" if max(numbers) < 1000 else None


def _place_unnamed(timing: TimeFields, rest: list[Field], table: Table, others: Sequence[Field]) -> None:
    """Columns whose header does not say what they are must show it by how their numbers run."""
    numeric = [column for column in rest if column.count(NUMBER)]
    spare = numeric if any(column.count(NUMBER) for column in others) else numeric[:-1]
    headless = not any(column.headers for column in table.columns)
    for column in spare[:4]:
        numbers = _leading_numbers(column)
        steps, has_year = np.abs(np.diff(numbers)), "year" in timing.parts
        if not has_year and numbers and all(1000 <= number <= 2200 for number in numbers):
            if (steps <= 1).sum() >= 0.9 * len(steps):
                timing.parts["year"] = column
        elif len(steps) and (has_year or headless or timing.names) and (role := _cycle(numbers, timing)):
            timing.parts[role] = column
        elif not timing.has_years:
            _place_code(timing, column, table, said=False)
        if column in (*timing.parts.values(), *timing.dates):
            timing.columns.append(column)
    # Dates may also come last.
    if (
        0 < len(spare) < len(numeric)
        and not timing.has_years
        and _place_code(timing, numeric[-1], table, False)
    ):
        timing.columns.append(numeric[-1])


def _cycle(numbers: list[int], timing: TimeFields) -> str | None:
    """The role of numbers that go round, as 1 to 12 do."""
    top = max(numbers)
    turns = sum(
        abs(later - earlier) <= 1 or (min(earlier, later) == 1 and max(earlier, later) >= top - 3)
        for earlier, later in pairwise(numbers)
    )
    if min(numbers) < 1 or turns < 0.85 * (len(numbers) - 1) or len(set(numbers)) < 2:
        return None
    if timing.names or "month" in timing.parts:
        return "day" if 28 <= top <= 31 and "day" not in timing.parts else None
    if timing.numbered_season or (len(set(numbers)) == len(numbers) and "year" not in timing.parts):
        return None
    return {4: "quarter", 12: "month", 52: "week", 53: "week"}.get(top, "season" if top <= 13 else None)


def _prefer(timing: TimeFields, named: Field, table: Table) -> None:
    """Let the column that was named decide, with only such others as complete it."""
    if named not in timing.columns:
        if not _part(named, "date"):
            row = next((at for at, cell in enumerate(named.cells) if cell), 0)
            raise table.refusal(
                f"Column {named.name!r} does not hold periods: {table.place(row)} has "
                f"{named.cells[row][:60]!r}. Name another with {spell('date')}, "
                "or write them like 2020-01-31.",
                "date",
            )
        timing.parts["count"] = named
        timing.columns.append(named)
    timing.dates = [named] if named in timing.dates else []
    if named in timing.names:
        timing.names = [named]
        timing.parts = {role: column for role, column in timing.parts.items() if role in ("year", "day")}
    elif named is timing.parts.get("count"):
        timing.names, timing.parts = [], {"count": named}
    elif named.role in _SEASONS and not timing.dates:
        timing.names = []
        timing.parts = {
            role: column for role, column in timing.parts.items() if role not in _SEASONS or column is named
        }
