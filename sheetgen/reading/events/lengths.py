"""Columns that say how long an event lasts, or how many days before and after it count.

`length_named` recognizes their headings, and `days_added` turns a row's cells into days to add at each end.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.text import printable
from sheetgen.reading.cells.words import fold


class Length(Enum):
    """What a heading says that the numbers under it count."""

    #: How long the event lasts, in days or in weeks.
    DAYS = auto()
    WEEKS = auto()
    #: How long it lasts, where each cell has to give its own unit: "15 days".
    DURATION = auto()
    #: Days that count before its first day, and after its last.
    BEFORE = auto()
    AFTER = auto()
    #: Time around the event that is not given as days on one side, as under Window. It is refused.
    WINDOW = auto()


class LengthCell(NamedTuple):
    """One row's cell in a column of lengths."""

    length: Length
    heading: str
    text: str


_WEEK = 7
#: The days in each unit.
_UNITS = {
    **dict.fromkeys(("days", "day", "d", "tage", "jours", "dias"), 1),
    **dict.fromkeys(("weeks", "week", "wochen"), _WEEK),
}
#: Days alone heads a length, but Day or Week alone heads dates.
_PLURAL_UNITS = _UNITS.keys() - {"day", "week", "d"}
#: The days in the unit of a cell that gives only a number.
_IMPLIED_UNITS = {Length.DAYS: 1, Length.WEEKS: _WEEK, Length.BEFORE: 1, Length.AFTER: 1}
_DURATIONS = (Length.DAYS, Length.WEEKS, Length.DURATION)
_LASTING = {"duration", "length", "lasts", "dauer", "duree", "duracion", "durata", "duur", "nights"}
_FILLERS = {"number", "no", "num", "n", "of", "in", "total", "event"}
_SIDES = {
    Length.BEFORE: {"lower", "before", "pre", "prior", "lead"},
    Length.AFTER: {"upper", "after", "post", "lag"},
}
#: These make a heading that of a side even with no unit. Lead or Post alone may head a name.
_PLAINLY_A_SIDE = {"before", "after", "window"}
#: As in "3", "-2.0" and "15 days".
_COUNT = re.compile(r"(?P<number>[-+]?\d{1,4})(?:\.0+)? ?(?P<unit>[a-z]*)")
#: As in 8:00, which stays within the day.
_HOURS_AND_MINUTES = re.compile(r"1?\d:\d\d")


def length_named(words: set[str]) -> Length | None:
    """The length that the words of a heading name, if any: "days before", "lower window", "no of weeks"."""
    units = {_UNITS[word] for word in words if word in _UNITS}
    rest = words - _UNITS.keys() - _FILLERS
    if rest == {"window"}:
        return Length.WINDOW
    for side, side_words in _SIDES.items():
        names_only_this_side = rest & side_words and rest <= side_words | {"window"}
        if names_only_this_side and (units or rest & _PLAINLY_A_SIDE):
            return Length.WINDOW if _WEEK in units else side

    is_only_a_unit = not rest and words & _PLURAL_UNITS
    if not (is_only_a_unit or rest & _LASTING):
        return None
    if _WEEK in units:
        return Length.WEEKS
    return Length.DAYS if units else Length.DURATION


def days_added(cells: list[LengthCell], has_last: bool, place: str) -> tuple[int, int]:
    """The days to add before a row's first date, and after its last."""
    before = after = 0
    for cell in cells:
        if _is_passed_over(cell, has_last):
            continue
        days = _days_in(cell)
        if days is None:
            raise _unclear(cell, place)
        if cell.length is Length.BEFORE:
            before = abs(days)  # A lower window is written as a negative number.
        elif cell.length is Length.AFTER and days >= 0:
            after += days
        elif cell.length in _DURATIONS and days >= 1:
            after += days - 1  # The first day is one of them.
        else:
            raise _unclear(cell, place)
    return before, after


def _is_passed_over(cell: LengthCell, has_last: bool) -> bool:
    """An empty cell adds nothing. Nor does a duration beside a last date, or one of hours and minutes."""
    if not cell.text:
        return True
    return cell.length in _DURATIONS and (has_last or bool(_HOURS_AND_MINUTES.match(cell.text)))


def _days_in(cell: LengthCell) -> int | None:
    """None unless the cell is a whole number, and it or its heading gives a known unit."""
    count = _COUNT.fullmatch(fold(cell.text))
    if count is None:
        return None
    unit = _UNITS.get(count["unit"]) if count["unit"] else _IMPLIED_UNITS.get(cell.length)
    return None if unit is None else int(count["number"]) * unit


def _unclear(cell: LengthCell, place: str) -> SheetgenError:
    return SheetgenError(
        f"In {place}, {printable(cell.text, 40)!r} under {cell.heading!r} does not say which days count. "
        "Give a last date, or whole numbers under the heading Days, Days before or Days after."
    )
