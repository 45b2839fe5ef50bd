"""Takes events as they were written, and gives each as an `Event` with a first and a last day.

The language and the order of day and month are settled once for the whole list, since one date seldom
shows them.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy
from sheetgen.core.series import Event
from sheetgen.core.spec import FIRST_DATE
from sheetgen.core.text import cleaned, printable, shortened
from sheetgen.reading.cells.languages import ENGLISH, language_of
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.events.dates import days_of, ends_of
from sheetgen.reading.grid.grid import UNCALCULATED
from sheetgen.reading.messages import order_mixed, order_unknown
from sheetgen.reading.periods.spans import language_for

_LONGEST_NAME = 100
_EARLIEST = FIRST_DATE.date()
_UNNAMED = "Event"
_THREE_PAIRS = re.compile(r"\d\d-\d\d-\d\d\b")


class Written(NamedTuple):
    """An event as it was typed, with its dates still text."""

    #: Where it stands, for messages: "row 3".
    place: str
    first: str
    #: Empty if only one date was given.
    last: str
    #: None where the source has no names at all.
    name: str | None
    #: Days to add at each end.
    before: int = 0
    after: int = 0


class _BothWays(NamedTuple):
    """A date as it was written, and its days in each order. They are None where there is no such day."""

    cell: str
    place: str
    day_first: tuple[date, date] | None
    month_first: tuple[date, date] | None

    @property
    def shown(self) -> str:
        return f"{self.cell} ({self.place})"

    @property
    def hides_its_year(self) -> bool:
        """As 24-03-15 does, where the year could be at either end."""
        return bool(_THREE_PAIRS.match(self.cell) and (self.day_first or self.month_first))

    @property
    def is_ambiguous(self) -> bool:
        """As 01/02/2024 is. With points, as in 01.02.2024, the day is first here as it is in the data."""
        return self.day_first != self.month_first and self.cell.count(".") < 2


def events_from(entries: list[Written], dayfirst: bool | None) -> Iterator[Event]:
    """An event for each entry, in the same order."""
    places = _first_places(entries)
    language = _language(places)
    if dayfirst is None:
        dayfirst = _is_day_first(places, language)
    for entry in entries:
        yield _event(entry, dayfirst, language)


def _first_places(entries: list[Written]) -> dict[str, str]:
    """Each distinct date as it was written, with the place where it first stands."""
    places: dict[str, str] = {}
    for entry in entries:
        for cell in filter(None, (entry.first, entry.last)):
            places.setdefault(cell, entry.place)
    return places


def _language(cells: Iterable[str]) -> str:
    """English, unless some date cannot be read in it, such as 1 mars 2024."""
    ends = (end for cell in cells for end in ends_of(cell))
    if all(language_for(shape_of(end)) == ENGLISH for end in ends):
        return ENGLISH
    return language_of(cells)


def _is_day_first(places: dict[str, str], language: str) -> bool:
    """Events are irregular, so only a date that is impossible in one order can tell: 25/12/2024."""
    dates = [
        _BothWays(cell, place, days_of(cell, True, language), days_of(cell, False, language))
        for cell, place in places.items()
    ]
    for one in dates:
        if one.hides_its_year:
            raise _year_unknown(one.shown)

    day_first = [one for one in dates if one.day_first and not one.month_first]
    month_first = [one for one in dates if one.month_first and not one.day_first]
    if day_first and month_first:
        raise order_mixed(day_first[0].shown, month_first[0].shown)
    if not day_first and not month_first:
        _check_none_is_ambiguous(dates)
    return not month_first


def _check_none_is_ambiguous(dates: list[_BothWays]) -> None:
    """Where no date shows the order, none may depend on it."""
    if not all(one.day_first for one in dates):
        return  # Some cell is no date in either order. That is the error to report, and it comes next.
    for one in dates:
        if one.is_ambiguous:
            raise order_unknown(one.shown)


def _year_unknown(example: str) -> SheetgenError:
    dayfirst = Remedy.of(dayfirst=True)
    monthfirst = Remedy.of(monthfirst=True)
    return SheetgenError(
        f"The year could be first or last in {example}. Write it with four digits, or if it is last "
        f"use {dayfirst} or {monthfirst}.",
        option="dayfirst",
        choices=[True],
        remedies=[dayfirst, monthfirst],
    )


def _event(entry: Written, dayfirst: bool, language: str) -> Event:
    first, _ = _checked_days(entry.first, entry.place, dayfirst, language)
    _, last = _checked_days(entry.last or entry.first, entry.place, dayfirst, language)
    if last < first:
        said = f"the last date, {entry.last or last.isoformat()!r}, is before the first, {entry.first!r}"
        raise SheetgenError(f"In {entry.place}, {said}. Correct one of them.")
    # The days before and after stop at the ends of the calendar.
    first = max(first - timedelta(entry.before), _EARLIEST)
    last += min(timedelta(entry.after), date.max - last)
    return Event(first, last, _checked_name(entry))


def _checked_days(cell: str, place: str, dayfirst: bool, language: str) -> tuple[date, date]:
    days = days_of(cell, dayfirst, language)
    if days is None:
        fault = f"{printable(cell, 60)!r} is not a date" if cell else "the date is missing"
        raise SheetgenError(f"In {place}, {fault}. Write it as 2024-03-31, or a month as 2024-03.")
    if days[0] < _EARLIEST:
        raise SheetgenError(f"In {place}, {cell!r} is too early. Dates start in March 1900.")
    return days


def _checked_name(entry: Written) -> str:
    """The name on one line, and short enough for a cell."""
    if entry.name is None:
        return _UNNAMED
    name = re.sub(r"\s*[\t\n]\s*", " ", cleaned(entry.name)).strip()
    if not name or name == UNCALCULATED:
        raise SheetgenError(f"In {entry.place}, the name is {name or 'missing'}. Type one there.")
    return shortened(name, _LONGEST_NAME)
