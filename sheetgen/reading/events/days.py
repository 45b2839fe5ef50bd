"""From an event as it was written to its days."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Event
from sheetgen.core.spec import FIRST_DATE
from sheetgen.core.text import cleaned, printable, shortened
from sheetgen.reading.cells.labels import form_of
from sheetgen.reading.cells.languages import ENGLISH, language_of
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.grid.grid import UNCALCULATED
from sheetgen.reading.messages import order_mixed, order_unknown
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.spans import language_for, span_of

_LONGEST_NAME = 100
_EARLIEST = FIRST_DATE.date()
_UNNAMED = "Event"
_THROUGH = re.compile(r" (?:to|until|through|bis|au) |\.\.|[-–—/]", re.IGNORECASE)
#: Two-digit years lie within fifty of this.
_NEAR = datetime(2019, 1, 1)


class Written(NamedTuple):
    """An event as it was typed. `name` is None where the source has no names."""

    place: str
    first: str
    last: str
    name: str | None
    #: Days to add at each end.
    before: int = 0
    after: int = 0


@lru_cache(maxsize=1024)
def _has_year_and_more(shape: str) -> bool:
    language = language_for(shape) if "99" in shape and not re.match(r"(?i)week [a-z]|w/", shape) else None
    form = form_of(shape, language) if language else None
    # Mar 24 could be a day or a month.
    parts = len(next(iter(form.orders))) if form else 0
    return parts == 3 or (parts == 2 and "9999" in shape)


def _ends(cell: str) -> list[str]:
    """The date in a cell, or the two of a range. Empty if it has none."""
    if len(cell) > 80:
        return []
    for mark in _THROUGH.finditer(cell):
        ends = [cell[: mark.start()].strip(), cell[mark.end() :].strip()]
        if all(_has_year_and_more(shape_of(end)) for end in ends):
            return ends
    return [cell] if _has_year_and_more(shape_of(cell)) else []


def is_like_date(cell: str) -> bool:
    return bool(re.match(r"\d+\W+\w+\W+\d|\d+[-/.]\d|\w+\W+\d\d?\b|\d\d? \w", cell)) or is_date(cell)


def is_date(cell: str) -> bool:
    """Whether a cell is written as dates are, even if there is no such day."""
    return bool(_ends(cell)) and (not cell.isdecimal() or cell.startswith(("19", "20")))


@lru_cache(maxsize=10_000)
def days_of(cell: str, dayfirst: bool, language: str = ENGLISH) -> tuple[date, date] | None:
    """The first and last day that a cell covers."""
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):  # Far quicker, and the usual form.
            return (date.fromisoformat(cell),) * 2
        # A day's 24:00 is still that day.
        ends = (re.sub(r"[T ]24:00\S*$", "", end) for end in _ends(cell))
        spans = [span_of(end, "events", _NEAR, None, dayfirst, language) for end in ends]
    except (SheetgenError, ValueError):
        return None
    return (moment_of(spans[0].start).date(), moment_of(spans[-1].stop - 1).date()) if spans else None


def _is_day_first(cells: dict[str, str], language: str) -> bool:
    """Whether the day comes first. Events are irregular, so only impossible dates can tell."""
    read = {cell: (days_of(cell, True, language), days_of(cell, False, language)) for cell in cells}
    shown = {cell: f"{cell} ({place})" for cell, place in cells.items()}
    days = [shown[cell] for cell, (dmy, mdy) in read.items() if dmy and not mdy]
    months = [shown[cell] for cell, (dmy, mdy) in read.items() if mdy and not dmy]
    if short := [shown[cell] for cell in cells if re.match(r"\d\d-\d\d-\d\d\b", cell) and any(read[cell])]:
        raise SheetgenError(
            f"The year could be first or last in {short[0]}. Write it with four digits, or if it is last "
            f"use {spell('dayfirst', True)} or {spell('monthfirst', True)}.",
            option="dayfirst",
            choices=[True],
        )
    if days and months:
        raise order_mixed(days[0], months[0])
    # As in the data, 01.02.2024 has the day first.
    unsure = [shown[cell] for cell, (dmy, mdy) in read.items() if dmy != mdy and cell.count(".") < 2]
    if unsure and not days and not months and all(dmy for dmy, _ in read.values()):
        raise order_unknown(unsure[0])
    return not months


def events_from(entries: list[Written], dayfirst: bool | None) -> Iterator[Event]:
    cells: dict[str, str] = {}
    for entry in entries:
        for cell in filter(None, (entry.first, entry.last)):
            cells.setdefault(cell, entry.place)
    worded = [cell for cell in cells if any(language_for(shape_of(end)) != ENGLISH for end in _ends(cell))]
    language = language_of(cells) if worded else ENGLISH
    order = _is_day_first(cells, language) if dayfirst is None else dayfirst

    def days(cell: str, place: str) -> tuple[date, date]:
        span = days_of(cell, order, language)
        if span is None:
            fault = f"{printable(cell, 60)!r} is not a date" if cell else "the date is missing"
            raise SheetgenError(f"In {place}, {fault}. Write it as 2024-03-31, or a month as 2024-03.")
        if span[0] < _EARLIEST:
            raise SheetgenError(f"In {place}, {cell!r} is too early. Dates start in March 1900.")
        return span

    for place, start, end, name, before, after in entries:
        first, last = days(start, place)[0], days(end or start, place)[1]
        if last < first:
            said = f"the last date, {end or last.isoformat()!r}, is before the first, {start!r}"
            raise SheetgenError(f"In {place}, {said}. Correct one of them.")
        first, last = max(first - timedelta(before), _EARLIEST), last + min(timedelta(after), date.max - last)
        yield Event(first, last, _UNNAMED if name is None else _name(name, place))


def _name(typed: str, place: str) -> str:
    name = re.sub(r"\s*[\t\n]\s*", " ", cleaned(typed)).strip()
    if not name or name == UNCALCULATED:
        raise SheetgenError(f"In {place}, the name is {name or 'missing'}. Type one there.")
    return shortened(name, _LONGEST_NAME)
