"""A letter for the kind of each cell, so that a column's layout can be searched as a string."""

import re
from collections.abc import Sequence
from functools import lru_cache

from sheetgen.reading.cells.labels import clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.numbers import is_missing, numeral_of
from sheetgen.reading.cells.shapes import shape_of, shapes_of

EMPTY = " "
MISSING = "?"
NUMBER = "n"
#: A period that is tied to a year, such as 2020-01 or Q1-20.
DATE = "d"
#: A period with no year, such as March or Qtr 1.
SEASON = "s"
#: A year that is more than a number, such as FY2020 or Year 1.
YEAR = "y"
CLOCK = "c"
TEXT = "t"
ABSENT, PERIOD = EMPTY + MISSING, DATE + SEASON + YEAR

# With no FY before it, 11-12 is likelier a month.
_YEARS = re.compile(r"(?!\d\d ?[-–])(?:FY ?)?(\d{4}|\d\d(?=\D+\d\d$)) ?[-–/] ?(\d{2}|\d{4})", re.IGNORECASE)


@lru_cache(maxsize=4096)
def _kind(shape: str, language: str) -> str:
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
    order = next(iter(form.orders))
    return YEAR if order == "y" else DATE if "y" in order else SEASON


def kind_of(cell: str, language: str = ENGLISH) -> str:
    return _kind(shape_of(cell), language)


def kinds_of(cells: Sequence[str], language: str = ENGLISH) -> str:
    shapes = shapes_of(cells)
    kinds = {shape: _kind(shape, language) for shape in set(shapes)}
    return "".join(map(kinds.__getitem__, shapes))


def is_span(cell: str) -> bool:
    """Whether a label names a year by the two that it runs across, as 2019/20 does."""
    return bool(_YEARS.fullmatch(cell)) and year_of(cell) is not None


def year_of(cell: str) -> int | None:
    """The year in '2020', '2020*', 'FY2020' or 'Year 3', and the first of '2019/20'."""
    if span := _YEARS.fullmatch(cell):
        return int(span[1]) if (int(span[1]) + 1) % 10 ** len(span[2]) == int(span[2]) else None
    if cell.isdecimal() and len(cell) < 3:
        return int(cell)
    form = form_of(shape_of(cell.removesuffix(".0")), ENGLISH)
    if form is None or "y" not in form.orders or not isinstance(place := form.orders["y"]["y"], slice):
        return None
    year = int(cell[place])
    return year if year < 100 or 1000 <= year <= 2200 else None


def is_calendar_year(cell: str) -> bool:
    """Whether it is a year of four digits, rather than one that is counted or cut short."""
    return (year_of(cell) or 0) > 999


def is_serial(cell: str) -> bool:
    """Whether it may be a spreadsheet's date that has lost its format, and so shows as five digits."""
    return len(cell) == 5 and cell.isdecimal()
