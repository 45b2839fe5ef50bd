"""Takes a table, and finds which of its columns tell the time and what each of them gives.

A column shows that by its cells (Jan 2021), by its header together with its numbers (Month, 1 to 12), or by
how its numbers run alone. The columns that do not tell the time are left to be the values.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sheetgen.core.errors import listing
from sheetgen.core.remedies import spell
from sheetgen.reading.cells.kinds import CLOCK, DATE, NUMBER, PERIOD, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import fold, role_of, words_in
from sheetgen.reading.periods import numbering
from sheetgen.reading.periods.codes import Code, decoded, steps_in_cycle
from sheetgen.reading.table.table import Field, Table
from sheetgen.reading.table.value_columns import value_columns

#: The parts that can be the season. Of several, the earliest here is taken.
_SEASONS = ("month", "week", "quarter", "half", "season")
#: Words for a period in some language that also head values in English.
_HOMONYMS = ("data", "time", "mm", "mon", "ev", "ar", "an", "per", "tag", "dd", "kw", "trim", "ts")
#: What textbooks call the number of a row.
_COUNT_HEADERS = ("t", "obs", "observation")
#: A column with more plain numbers than this for each label is one of figures, with a few labels astray.
_NUMBERS_A_LABEL = 4
#: Numbers between these two are amounts. Smaller ones may be seasons, and larger ones codes such as 202001.
_LARGEST_SEASON = 60
_SMALLEST_CODE = 150_000
#: The share of its cells that must be years, in a column headed Year and in one such as Date.
_YEARS_UNDER_YEAR = 0.6
_YEARS_UNDER_OTHER = 0.8
#: Dates come before the figures, so only the first few columns of numbers are tried without a header.
_MOST_UNNAMED = 4
#: What numbers with no header are, by the highest that they reach before they start again.
_PART_BY_HIGHEST = {4: "quarter", 12: "month", 52: "week", 53: "week"}
#: Other rounds are seasons up to this length, which is that of a year of four-week periods.
_LONGEST_UNNAMED_CYCLE = 13


@dataclass
class TimeFields:
    """The columns that say when each row is, sorted by what they give."""

    #: Whole dates or periods, such as 2021-01-31 or Jan 2021.
    dates: list[Field] = field(default_factory=list)
    #: Those of `dates` that are written as numbers, each with the labels that they stand for.
    codes: dict[Field, Code] = field(default_factory=dict)
    #: Names of months, quarters, weeks or days, with no year.
    names: list[Field] = field(default_factory=list)
    #: Numbers, by the part of a date that they give: "year", "month", "day", "hour" and so on. Times of day
    #: are "clock"; 1, 2, 3 is "count"; 1, 1.25, 1.5 is "cycles"; and periods of any other sort are "season".
    parts: dict[str, Field] = field(default_factory=dict)
    #: Every column above, and others of the same sort that are not needed.
    columns: list[Field] = field(default_factory=list)

    @property
    def has_years(self) -> bool:
        return bool(self.dates) or "year" in self.parts

    @property
    def has_seasons(self) -> bool:
        """Whether a column gives the season alone, by name or by number."""
        return bool(self.names or self.numbered_season)

    @property
    def numbered_season(self) -> str | None:
        """Which of the parts is the season, if any is."""
        roles = [role for role in _SEASONS if role in self.parts]
        # Beside a period, a column of only 4 and 5 says how many weeks it has.
        if len(roles) > 1 and roles[0] == "week" and _different(self.parts["week"]) < 3:
            return roles[1]
        return roles[0] if roles else None


def time_fields_of(table: Table, named: Field | None = None, others: Sequence[Field] = ()) -> TimeFields:
    """The columns that tell the time. `named` was given as --date, and `others` as something else."""
    timing = _sorted_out(table, named, others)
    numeric = [column for column in table.columns if column.mostly(NUMBER) and column is not named]
    leaves_no_values = numeric and all(column in timing.columns for column in numeric)
    if leaves_no_values and (fold(numeric[-1].name) in _HOMONYMS or _mentions_date(numeric[-1])):
        # Its header, such as Data, only sounded like a date's.
        return _sorted_out(table, named, [*others, numeric[-1]])
    return timing


def series_columns(table: Table, every: bool = False) -> list[Field]:
    """The columns of values, where no option names a column."""
    return value_columns(table, time_fields_of(table).columns, every)


def _sorted_out(table: Table, named: Field | None, others: Sequence[Field]) -> TimeFields:
    """Go by cells and headers first, then by how numbers run, and then drop what is not needed."""

    def precedence(column: Field) -> tuple[bool, bool, bool]:
        """The named column comes first, then labels before numbers, then the table's own before an aside."""
        return column is not named, column.mostly(NUMBER), column.aside

    timing = TimeFields()
    columns = [column for column in table.columns if column.filled and column not in others]
    for column in sorted(columns, key=precedence):
        if _enter(timing, column, table, said=column is named or column.role is not None):
            timing.columns.append(column)
    timing.dates.sort(key=lambda column: column.position)
    if not timing.dates and len(columns) + len(others) > 1:
        _enter_unnamed(timing, columns, table, others)
    if named:
        _prefer(timing, named, table)
    elif "year" in timing.parts and timing.has_seasons:
        timing.dates = [column for column in timing.dates if _adds_to_year_and_season(timing, column)]
    return timing


def _different(column: Field) -> int:
    """How many different texts a column has."""
    return len(set(column.cells) - {""})


def _adds_to_year_and_season(timing: TimeFields, dates: Field) -> bool:
    """Beside a year and a month, one date of release says nothing more, and nor does 2020.04."""
    if dates.role == "year" or len(set(dates.cells)) < 2:
        return False
    if dates not in timing.codes:
        return True
    seasons = timing.names[0] if timing.names else timing.parts[timing.numbered_season or ""]
    periods = set(zip(timing.parts["year"].cells, seasons.cells, strict=True))
    return _different(dates) > len(periods)


# Columns that show what they are by their cells or their header


def _enter(timing: TimeFields, column: Field, table: Table, said: bool) -> bool:
    """Enter a column by the first rule that fits it, and say whether it tells the time.

    `said` is whether its header or the user says that it does.
    """
    # A column with few cells, such as a remark beside the table, is neither used nor taken for values.
    usable = column.filled * 2 >= len(table) or (said and not column.aside)
    if _holds_labels(column):
        return _enter_labels(timing, column, usable)
    if column.mostly(CLOCK):
        return _enter_part(timing, column, "clock")
    if _holds_cycles(column):
        return _enter_part(timing, column, "cycles")
    if _holds_amounts(timing, column):
        return False
    if fold(column.name) in _COUNT_HEADERS and numbering.counts_steps(column):
        return _enter_part(timing, column, "count")
    if _holds_years(column, said):
        return _enter_part(timing, column, "year")
    part = numbering.part_of_date(column, column.role) if column.role else None
    if part is None:
        return said and _enter_code(timing, column, table, said=True)
    if usable:
        _enter_part(timing, column, part)
    return True


def _enter_labels(timing: TimeFields, column: Field, usable: bool) -> bool:
    if not usable or column.count(DATE + SEASON) * _NUMBERS_A_LABEL < column.count(NUMBER):
        return column.mostly(DATE + SEASON)
    if column.count(DATE) >= column.count(SEASON):
        timing.dates.append(column)
    else:
        timing.names.append(column)
    return True


def _enter_part(timing: TimeFields, column: Field, part: str) -> bool:
    """The first column to give a part is the one that is used."""
    timing.parts.setdefault(part, column)
    return True


def _enter_code(timing: TimeFields, column: Field, table: Table, said: bool) -> bool:
    """Dates that are written as numbers, such as 202001."""
    code = decoded(column, table.grid.date1904, said)
    if code is None:
        return False
    timing.dates.append(column)
    timing.codes[column] = code
    return True


def _holds_labels(column: Field) -> bool:
    """Jan 2021, 2021-01-31 or March, perhaps with years or serial numbers among them."""
    return bool(column.count(DATE + SEASON)) and column.mostly(PERIOD + NUMBER) and not _spans_years(column)


def _holds_cycles(column: Field) -> bool:
    """1, 1.143, 1.286 under Time."""
    return column.role == "date" and column.mostly(NUMBER) and steps_in_cycle(column) is not None


def _holds_years(column: Field, said: bool) -> bool:
    """FY2020 or 2019/20 under any header, 2020 under one such as Date, and also 1 or 20 under Year."""
    if column.mostly(YEAR) or (column.count(DATE + TEXT) and _spans_years(column)):
        return True
    if not said:
        return False
    cells = [cell for cell in column.cells[: numbering.SAMPLE] if cell]
    years = [year for year in map(year_of, cells) if year is not None]
    if column.role == "year":
        return len(years) > _YEARS_UNDER_YEAR * len(cells)
    calendar_years = [year for year in years if year >= numbering.FIRST_YEAR]
    return len(calendar_years) > _YEARS_UNDER_OTHER * len(cells)


def _spans_years(column: Field) -> bool:
    """2018-19, 2019-20 are years, though 2011-12 alone could be a month."""
    cells = set(column.cells[: numbering.SAMPLE]) - {""}
    return len(cells) > 1 and all(year_of(cell) is not None for cell in cells)


# Columns whose header only sounds like the calendar's


def _holds_amounts(timing: TimeFields, column: Field) -> bool:
    """Whether a column holds figures in spite of its header, given that other columns tell the time."""
    if fold(column.name) in _HOMONYMS:
        return _is_needless_homonym(timing, column)
    if _mentions_date(column) and (timing.dates or timing.names) and column.mostly(NUMBER):
        return not _is_named_as_date(column)
    return bool(timing.dates) and _is_too_large_for_season(column)


def _is_needless_homonym(timing: TimeFields, column: Field) -> bool:
    """Beside a column of dates, mm is rain rather than the month, unless it counts the rows."""
    has_month_names = timing.names and column.role == "month"
    already_told = timing.dates or column.role in timing.parts or has_month_names
    return bool(already_told) and numbering.part_of_date(column, "date") != "count"


def _mentions_date(column: Field) -> bool:
    """Whether a header has other words beside the one for a date, as Revenue by Date does."""
    if column.role != "date":
        return False
    words = words_in(column.name)
    other_words = [word for word in words if role_of(word) != "date"]
    # Words that could as well stand before Year, such as Fiscal, do not count.
    return len(words) > 1 and role_of(" ".join([*other_words, "year"])) is None


def _is_named_as_date(column: Field) -> bool:
    """Ship Date names a date, and Revenue by Date does not. Date Shipped does if its numbers are in order."""
    name = fold(column.name)
    if re.search(r"(?<!by )(?<!per )date$", name):
        return True
    return name.startswith("date") and numbering.run_in_order(column)


def _is_too_large_for_season(column: Field) -> bool:
    """Under Weekday, 310, 280, 355 are the takings on weekdays."""
    if column.role not in (*numbering.HIGHEST, "season"):
        return False
    numbers = numbering.leading_numbers(column)
    if len(numbers) < 2 or not _LARGEST_SEASON < max(numbers) < _SMALLEST_CODE:
        return False
    return not numbering.run_in_order(column)


# Columns whose header does not say what they are


def _enter_unnamed(timing: TimeFields, columns: list[Field], table: Table, others: Sequence[Field]) -> None:
    """Enter those of the remaining columns that show by how their numbers run that they tell the time."""
    numeric = [column for column in columns if column not in timing.columns and column.count(NUMBER)]
    # One column must be left to be the values, unless an option has named that.
    values_are_named = any(column.count(NUMBER) for column in others)
    spare = numeric if values_are_named else numeric[:-1]
    for column in spare[:_MOST_UNNAMED]:
        if _enter_by_its_run(timing, column, table):
            timing.columns.append(column)
    dates_may_come_last = 0 < len(spare) < len(numeric) and not timing.has_years
    if dates_may_come_last and _enter_code(timing, numeric[-1], table, said=False):
        timing.columns.append(numeric[-1])


def _enter_by_its_run(timing: TimeFields, column: Field, table: Table) -> bool:
    numbers = numbering.leading_numbers(column)
    has_year = "year" in timing.parts
    if not has_year and numbering.are_year_sized(numbers):
        return numbering.go_year_by_year(numbers) and _enter_part(timing, column, "year")
    has_headers = any(one.headers for one in table.columns)
    if has_year or timing.names or not has_headers:
        part = _part_that_goes_round(numbers, timing)
        if part:
            return _enter_part(timing, column, part)
    return not timing.has_years and _enter_code(timing, column, table, said=False)


def _part_that_goes_round(numbers: list[int], timing: TimeFields) -> str | None:
    """1 to 12 over and over are months. Beside months, 1 to 31 are days."""
    if not numbering.go_round(numbers):
        return None
    highest = max(numbers)
    if timing.names or "month" in timing.parts:
        return "day" if 28 <= highest <= 31 and "day" not in timing.parts else None
    only_count_rows = len(set(numbers)) == len(numbers) and "year" not in timing.parts
    if timing.numbered_season or only_count_rows:
        return None
    if highest in _PART_BY_HIGHEST:
        return _PART_BY_HIGHEST[highest]
    return "season" if highest <= _LONGEST_UNNAMED_CYCLE else None


# The column that --date names


def _prefer(timing: TimeFields, named: Field, table: Table) -> None:
    """Let the column that was named decide, with only such others as complete it."""
    if named not in timing.columns:
        _check_is_count(named, table)
        timing.parts["count"] = named
        timing.columns.append(named)
    timing.dates = [named] if named in timing.dates else []
    if named in timing.names:
        timing.names = [named]
        timing.parts = {role: column for role, column in timing.parts.items() if role in ("year", "day")}
    elif named is timing.parts.get("count"):
        timing.names = []
        timing.parts = {"count": named}
    elif named.role in _SEASONS and not timing.dates:
        timing.names = []
        for role in _SEASONS:
            if timing.parts.get(role) is not named:
                timing.parts.pop(role, None)


def _check_is_count(named: Field, table: Table) -> None:
    """A named column that no rule has taken can still number the rows."""
    if numbering.part_of_date(named, "date"):
        return
    row = next((at for at, cell in enumerate(named.cells) if cell), 0)
    raise table.refusal(
        f"Column {named.name!r} does not hold periods: {table.place(row)} has {named.cells[row][:60]!r}. "
        f"Name another with {spell('date')}, or write them like 2020-01-31.",
        "date",
    )


# One of several columns of dates


def date_column(table: Table, timing: TimeFields, value: Field) -> tuple[Field | None, list[str]]:
    """The column of dates that goes with a column of values, and a note if there was a choice."""
    dates = [column for column in timing.dates if not _numbers_series(column)] or timing.dates
    if len(dates) < 2:
        return next(iter(dates), None), []
    chosen = _own_dates(dates, value) or _finest_dates(dates, table)
    return chosen, [f"Took the dates from {chosen.name!r}. For another column, use --date."]


def _numbers_series(column: Field) -> bool:
    """Statistics offices number their series like 1.2.1, which only looks like a date."""
    return bool(re.fullmatch(r"\d+\.\d+\.\d", column.cells[0]))


def _own_dates(dates: list[Field], value: Field) -> Field | None:
    """Where each series has dates of its own, as in Date, Oil, Date, Gas: those just before the values."""
    headed_alike = len({column.name for column in dates}) == 1
    stand_apart = all(right.position - left.position > 1 for left, right in pairwise(dates))
    before = [column for column in dates if column.position == value.position - 1]
    if (headed_alike or stand_apart) and before and _different(before[-1]) == before[-1].filled:
        return before[-1]
    return None


def _finest_dates(dates: list[Field], table: Table) -> Field:
    """The column from which the others follow, as End does from Start. Ordered and Shipped are refused."""
    most = max(column.filled for column in dates)
    dates = [column for column in dates if column.filled * 2 > most]
    finest = max(dates, key=_different)
    for other in dates:
        pairs = set(zip(finest.cells, other.cells, strict=True))
        # The one more is for the rows with no date.
        if len(pairs) > _different(finest) + 1:
            said = f"There are dates in {listing(dates)}. Choose one with {spell('date')}."
            raise table.refusal(said, "date", dates)
    return finest
