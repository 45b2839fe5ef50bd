"""Takes the cells of a row, and gives each way in which they could be a run of periods.

A table with its periods across has headings such as Jan, Feb or 1, 2, 3, 4 or "Actual 2020", "2021 YTD".
`readings` has a rule for each such way. Whether numbers lie under the row is for `crosstab` to see.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from sheetgen.core.timeline import MONTHS
from sheetgen.reading.cells.kinds import DATE, NUMBER, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import SEASON_NAMES, is_total, role_of, status_of
from sheetgen.reading.periods.codes import decoded
from sheetgen.reading.table.table import Field

#: A date that a spreadsheet may show as only its month.
FIRST_OF_MONTH = re.compile(r"\d{4}-(?P<month>\d\d)-01( 00:00:00)?")
# 202001 or 20200131
_YEAR_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)?")
# 2020.01, 1.2020, 20201, 202001 or 43831. A row of figures may start with 2020, 1, so all must be like this.
_CODE = re.compile(r"\d{4}[.,]\d+|\d\d?[.,]\d{3,4}|\d{5,6}|\d{8}")
# Season 1 or Cycle 1, as the heading of a column that holds one whole cycle.
_CYCLE = re.compile(r"(?:season|cycle|year|week) ?(\d\d?)", re.IGNORECASE)
# A year among other words: FY20, 2020 or 2019/20. It is sought in so many characters.
_YEAR = re.compile(
    r"(?:\bFY ?(?:\d\d){1,2}|(?<!\d)(?:19|20)\d\d)(?:[-–/](?:\d\d){1,2})?(?!\d)", re.IGNORECASE
)
_SEARCHED = 200
INITIALS = [month[0] for month in MONTHS]
#: The initials of the months may start in so many of a row's first cells.
_INITIALS_STARTS = 5
#: What a count from 1 is of, by how far it goes: quarters, months or weeks.
_SEASON_LETTERS = {4: "Q", 12: "M", 52: "W", 53: "W"}
#: The roles of a heading over the steps of a cycle that is no year.
STEPS_OF_CYCLE = ("day", "weekday", "season")
#: An ordinary row may have two dates, such as those of an order and its delivery, so it takes more.
_FEWEST_WORDED = 3
#: Bare numbers are weaker evidence still.
_FEWEST_CODES = 4


class Reading(NamedTuple):
    """One way to read a row as periods."""

    #: DATE, SEASON or YEAR.
    kind: str
    #: The period in each column, with seasons that were bare numbers spelled out.
    labels: dict[int, str]
    #: What else each heading says, where that tells those of one year apart, as in Budget 2020.
    measures: dict[int, str] | None = None
    #: How numbers such as 2020.01 were read.
    note: str = ""


class YearAndWords(NamedTuple):
    """A heading such as "Budget 2020", taken apart."""

    year: str
    words: str


def readings(cells: list[str], cell_kinds: str) -> list[Reading]:
    """The ways in which a row could be one of periods, likeliest first."""

    def cells_of(wanted: str) -> dict[int, str]:
        return {at: cells[at] for at, kind in enumerate(cell_kinds) if kind in wanted}

    worded = cells_of(DATE + SEASON)
    numeric = cells_of(NUMBER + YEAR + DATE)
    ways = [_as_counted_cycles(cells)]
    if all(map(_is_full_year, numeric.values())):
        ways.append(_as_years(cells_of(NUMBER + YEAR + DATE + TEXT)))
    if len(worded) >= _FEWEST_WORDED:
        ways.append(Reading(DATE if DATE in cell_kinds else SEASON, worded))
    if named := named_seasons(cells_of(TEXT)):
        ways.append(Reading(SEASON, named))
    if numbers := numeric or _numbers_for_initials(cells):
        before = cells[: min(numbers)]
        seasons = _as_numbered_seasons(numbers)
        ways.append(seasons)
        if not seasons and not worded:
            ways.append(_as_coded_dates(numbers, before))
        ways.append(_as_counted_years(numbers, before))
    return [way for way in ways if way]


def named_seasons(cells: Mapping[int, str]) -> dict[int, str]:
    """Winter, Spring, Summer and Fall, if each is there once."""
    named = {at: cell for at, cell in cells.items() if cell.lower() in SEASON_NAMES}
    return named if len(named) == len(set(named.values())) == 4 else {}


def _is_full_year(cell: str) -> bool:
    """As 2020 and FY20 are. A bare 20 is likelier a figure."""
    return year_of(cell) is not None and not (cell.isdecimal() and len(cell) < 4)


def _as_years(headings: dict[int, str]) -> Reading | None:
    """2019, 2020, 2021, or "Actual 2020", "2021 YTD"."""
    reading = Reading(YEAR, years_of_series(headings))
    with_measures = _as_years_with_measures(headings)
    if with_measures and len(with_measures.labels) > len(reading.labels):
        reading = with_measures
    return reading if _years_follow_on(reading.labels) else None


def _as_years_with_measures(headings: dict[int, str]) -> Reading | None:
    """Years that come again with other words: Budget 2020, Actual 2020, Budget 2021, Actual 2021."""
    groups = {words: years for words, years in _years_by_words(headings).items() if not is_total(words)}
    if "" in groups:
        return None  # The bare years are the series.
    labels: dict[int, str] = {}
    measures: dict[int, str] = {}
    for words, years in groups.items():
        if len(years) > 1:
            labels |= years
            measures |= dict.fromkeys(years, words)
    some_year_repeats = len(set(labels.values())) < len(labels)
    return Reading(YEAR, dict(sorted(labels.items())), measures) if some_year_repeats else None


def _years_follow_on(labels: dict[int, str]) -> bool:
    """Whether the years go up, or down, by one. A single year may be missing here and there."""
    years = dict.fromkeys(year_of(label) or 0 for label in labels.values())
    steps = {later - earlier for earlier, later in pairwise(years)}
    # Two-digit years may pass the turn of a century.
    steps = {{-99: 1, 99: -1}.get(step, step) for step in steps}
    return steps in ({1}, {1, 2}, {-1}, {-1, -2})


def _numbers_for_initials(cells: list[str]) -> dict[int, str]:
    """J, F, M, A ... D as 1 to 12."""
    for start in range(min(len(cells), _INITIALS_STARTS)):
        if cells[start : start + 12] == INITIALS:
            return {start + month: str(month + 1) for month in range(12)}
    return {}


def _as_numbered_seasons(numbers: dict[int, str]) -> Reading | None:
    """1, 2, 3, 4, or 1 to 12."""
    seasons = spelled_out(list(numbers.values()))
    return Reading(SEASON, dict(zip(numbers, seasons, strict=True))) if seasons else None


def _as_coded_dates(numbers: dict[int, str], before: list[str]) -> Reading | None:
    """Any numbers after a word such as Period, or those that would be dates in a column: 202001, 2020.01."""
    codes = list(numbers.values())
    if len(codes) < _FEWEST_CODES:
        return None
    if any(map(role_of, before)):
        return Reading(DATE, numbers)
    are_rising = codes == sorted(set(codes))
    if are_rising and all(map(_YEAR_MONTH.fullmatch, codes)):
        return Reading(DATE, numbers)
    if not all(map(_CODE.fullmatch, codes)):
        return None
    code = decoded(Field.of("", codes), date1904=None, said=False)
    if code is None:
        return None
    labels = [label.removesuffix("T00:00:00") for label in code.cells]
    note = f"Read the headings as periods: {codes[0]} is {labels[0]}."
    return Reading(DATE, dict(zip(numbers, labels, strict=True)), note=note)


def _as_counted_cycles(cells: list[str]) -> Reading | None:
    """Day, Season 1, Season 2: the word heads the steps of a cycle, and each column after it is one cycle."""
    stub = next((at for at, cell in enumerate(cells) if cell), 0)
    labels = {}
    for at, cell in enumerate(cells[stub + 1 :], stub + 1):
        cycle = _CYCLE.fullmatch(cell)
        if not cycle or int(cycle[1]) != at - stub:
            break
        labels[at] = str(at - stub)
    if len(labels) > 1 and role_of(cells[stub]) in STEPS_OF_CYCLE:
        return Reading(YEAR, labels)
    return None


def _as_counted_years(numbers: dict[int, str], before: list[str]) -> Reading | None:
    """Quarter, 1, 2, 3: the word heads a column of seasons, and the numbers count the years."""
    if count_from_one(list(numbers.values())) and any(
        role_of(cell) in ("quarter", "month") for cell in before
    ):
        return Reading(YEAR, numbers)
    return None


def spelled_out(cells: list[str]) -> list[str] | None:
    """1 to 4 as quarters, 1 to 12 as months, 1 to 52 as weeks, and dates that are shown as months."""
    months = [date["month"] for date in map(FIRST_OF_MONTH.fullmatch, cells) if date]
    if len(cells) == 12 and len(set(months)) == 12:
        return [f"M{month}" for month in months] if max(months) == "12" else None
    if len(cells) in _SEASON_LETTERS and count_from_one([cell.lstrip("0") for cell in cells]):
        return [f"{_SEASON_LETTERS[len(cells)]}{cell}" for cell in cells]
    return None


def count_from_one(cells: list[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, 1))


def year_and_words(cell: str) -> YearAndWords | None:
    """The one year that a heading names, and the rest of it."""
    if year_of(cell) is not None:
        return YearAndWords(cell, "")
    years = _YEAR.findall(cell[:_SEARCHED])
    if len(years) != 1 or year_of(years[0]) is None:
        return None
    rest = " ".join(cell.replace(years[0], " ").split())
    return YearAndWords(years[0], rest.strip("-–_:, "))


def years_of_series(headings: Mapping[int, str]) -> dict[int, str]:
    """The years among headings that belong together: Actual 2020 and 2021 YTD, but not Budget 2022."""
    by_subject: dict[str, dict[int, str]] = defaultdict(dict)
    # Where both 2021 and 2021 YTD are given, the plainer heading comes first and has the year.
    groups = _years_by_words(headings)
    for words in sorted(groups, key=len):
        years = by_subject[_subject(words)]
        known = set(map(year_of, years.values()))
        years |= {at: year for at, year in groups[words].items() if year_of(year) not in known}

    def merit(subject: str) -> tuple[bool, bool, int, int]:
        """Real figures go before plans, then a run of bare years, then the longest, then the leftmost."""
        years = by_subject[subject]
        is_planned = any(status_of(word) == "planned" for word in subject.split())
        is_run_of_bare_years = subject == "" and len(years) > 1
        return not is_planned, is_run_of_bare_years, len(years), -min(years)

    subjects = [subject for subject in by_subject if not is_total(subject) or len(by_subject) == 1]
    if not subjects:
        return {}
    return dict(sorted(by_subject[max(subjects, key=merit)].items()))


def is_partial(heading: str) -> bool:
    """Whether a heading is that of a year so far, as 2024 YTD is."""
    parts = year_and_words(heading)
    return parts is not None and "partial" in map(status_of, [parts.words, *parts.words.split()])


def _subject(words: str) -> str:
    """A heading's words without those that only say that its figures are real: "Sales" for "Actual Sales"."""
    real = ("actual", "partial")
    if status_of(words) in real:
        return ""
    return " ".join(word for word in words.split() if status_of(word) not in real)


def _years_by_words(headings: Mapping[int, str]) -> dict[str, dict[int, str]]:
    """The year at each place, grouped by the other words of its heading."""
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for at, heading in headings.items():
        if parts := year_and_words(heading):
            groups[parts.words][at] = parts.year
    return groups
