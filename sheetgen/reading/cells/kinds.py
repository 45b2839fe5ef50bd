"""Takes the text of a cell, and gives one letter for its kind: a number, a date, text and so on.

The kinds of a column make a string, such as "tdddt" for a header, three dates and "Total". Later stages find
a table by counting and searching in such strings, which is much faster than looking at each cell.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from sheetgen.reading.cells.labels import clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.numbers import is_missing, numeral_of
from sheetgen.reading.cells.shapes import shape_of, shapes_of

#: It is a space, so that `strip` takes the empty cells off the ends of a string of kinds.
EMPTY = " "
#: A mark for a missing value, such as n/a or a dash.
MISSING = "?"
#: Any number, even one such as 2020 that may turn out to be a year.
NUMBER = "n"
#: A period that is tied to a year, such as 2020-01 or Q1-20.
DATE = "d"
#: A period with no year, such as March or Qtr 1.
SEASON = "s"
#: A year that is more than a number, such as FY2020 or Year 1.
YEAR = "y"
#: A time of day with no date, such as 10:30.
CLOCK = "c"
TEXT = "t"

# Kinds are added up to make a set of them, as in `kind in ABSENT`.
ABSENT = EMPTY + MISSING
PERIOD = DATE + SEASON + YEAR

# A year that runs across two: 2019/20, 2019-2020, 19/20, FY19-20. With no FY, 11-12 is likelier a month.
_TWO_YEARS = re.compile(
    r"(?!\d\d ?[-–])(?:FY ?)?(?P<first>\d{4}|\d\d(?=\D+\d\d$)) ?[-–/] ?(?P<second>\d{2}|\d{4})", re.IGNORECASE
)
#: A year that is counted or cut short is below 100. Any other is taken for a year only in this range.
_CALENDAR_YEARS = range(1000, 2201)


def kind_of(cell: str, language: str = ENGLISH) -> str:
    return _kind_of_shape(shape_of(cell), language)


def kinds_of(cells: Sequence[str], language: str = ENGLISH) -> str:
    """A letter for each cell."""
    shapes = shapes_of(cells)
    kinds = {shape: _kind_of_shape(shape, language) for shape in set(shapes)}
    return "".join(map(kinds.__getitem__, shapes))


def count(kinds: str, wanted: str) -> int:
    """How many of the kinds are among those wanted, as in `count(kinds, DATE + SEASON)`."""
    return sum(map(kinds.count, wanted))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str, language: str) -> str:
    if not shape:
        return EMPTY
    if is_missing(shape):
        return MISSING
    if numeral_of(shape):
        return NUMBER
    if clock_of(shape):
        return CLOCK
    form = form_of(shape, language)
    if form is None:
        return TEXT
    likeliest_order = next(iter(form.orders))
    if likeliest_order == "y":
        return YEAR
    return DATE if "y" in likeliest_order else SEASON


def is_span(cell: str) -> bool:
    """Whether a label names a year by the two that it runs across, as 2019/20 does."""
    return bool(_TWO_YEARS.fullmatch(cell)) and year_of(cell) is not None


def year_of(cell: str) -> int | None:
    """The year in '2020', '2020*', 'FY2020' or 'Year 3', and the first of '2019/20'."""
    if span := _TWO_YEARS.fullmatch(cell):
        return _first_of_two_years(span["first"], span["second"])
    if cell.isdecimal() and len(cell) < 3:
        return int(cell)
    form = form_of(shape_of(cell.removesuffix(".0")), ENGLISH)
    if form is None or "y" not in form.orders:
        return None
    place = form.orders["y"]["y"]
    if not isinstance(place, slice):
        return None
    year = int(cell[place])
    return year if year < 100 or year in _CALENDAR_YEARS else None


def _first_of_two_years(first: str, second: str) -> int | None:
    """None unless the second follows the first: 1999/00 is a year, and 2019/03 is not."""
    following = (int(first) + 1) % 10 ** len(second)
    return int(first) if following == int(second) else None


def is_calendar_year(cell: str) -> bool:
    """Whether it is a year of four digits, rather than one that is counted or cut short."""
    return (year_of(cell) or 0) > 999


def is_serial(cell: str) -> bool:
    """Whether it may be a spreadsheet's date that has lost its format, and so shows as five digits."""
    return len(cell) == 5 and cell.isdecimal()
