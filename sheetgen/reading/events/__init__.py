"""Takes the user's list of events, as a file or a Python object, and gives its `Event`s.

`sources` makes a grid of it, `header` and `layout` find what each column holds, `rows` gives each event
as it was written, and `days` reads its dates. `events_sheet` reads the list in a sheetgen workbook.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event, NotedEvents
from sheetgen.reading.encoding import decode
from sheetgen.reading.events import sources
from sheetgen.reading.events.days import Written, events_from
from sheetgen.reading.events.rows import MAX_ROWS, too_many
from sheetgen.reading.messages import OtherSheetError
from sheetgen.reading.settings import Settings, settings_from
from sheetgen.reading.source import is_file, is_workbook, load, name_of


def read_events(
    source: Any, *, dayfirst: bool | None = None, monthfirst: bool | None = None, encoding: str | None = None
) -> tuple[Event, ...]:
    """The events in a file, a DataFrame, or rows of (date, name) or (first, last, name), by first date."""
    settings = settings_from(dayfirst=dayfirst, monthfirst=monthfirst, encoding=encoding)
    if isinstance(source, tuple) and all(isinstance(one, Event) for one in source):
        return source
    try:
        return _read(source, settings)
    except SheetgenError as error:
        raise _about_events(error).at(name_of(source) or "Events") from None


def events_for_run(source: Any, for_reader: Mapping[str, Any]) -> tuple[Event, ...]:
    """The events, with the day or the month first as the options for the data say."""
    return read_events(source, dayfirst=for_reader.get("dayfirst"), monthfirst=for_reader.get("monthfirst"))


def _about_events(error: SheetgenError) -> SheetgenError:
    """The error without advice that applies only to the data, which the reader's shared stages may give."""
    if error.option in ("dayfirst", "encoding"):
        return error
    fault = error.fault if isinstance(error, OtherSheetError) else error
    if fault.option == "aggregate":
        # The grid had too many rows, and events cannot be rolled up.
        return SheetgenError(str(too_many()), option="events")
    return SheetgenError(str(fault), option="events")


def _read(source: Any, settings: Settings) -> tuple[Event, ...]:
    if not is_file(source):
        return _events(sources.in_object(source), settings)
    content = load(source)
    if is_workbook(content):
        return _in_workbook(content, settings)
    notes: list[str] = []
    if isinstance(content, bytes):
        # The advice is to save the file again, because --encoding applies to the data alone.
        content, notes = decode(content, settings.encoding, "events file", "save it as UTF-8")
    return _events(sources.in_text(content, settings), settings, notes)


def _in_workbook(content: bytes, settings: Settings) -> tuple[Event, ...]:
    """The events that a sheetgen workbook was built with, or else the list on a sheet of any workbook."""
    from sheetgen.reading.blocks import Blocks
    from sheetgen.reading.events.events_sheet import own_events
    from sheetgen.reading.grid.workbooks import Workbook

    blocks = Blocks(Workbook(content, settings))
    each_series = blocks.by_sheet().values()
    own_lists = {own_events(one, settings.dayfirst) for one in (blocks, *each_series)} - {None}
    if len(own_lists) > 1:
        raise SheetgenError("The series of this workbook have different events. Copy one list to a file.")
    if own_lists:
        return own_lists.pop() or ()
    # The user may have added a sheet of that name. Without one, the dates of the data would pass for events.
    if each_series and "events" not in map(str.casefold, blocks.book.sheets):
        raise SheetgenError("This sheetgen workbook has no Events sheet. Give one that has, or a list.")
    return _events(sources.in_sheets(blocks.book.grids()), settings)


def _events(entries: list[Written], settings: Settings, notes: Iterable[str] = ()) -> NotedEvents:
    if len(entries) > MAX_ROWS:
        raise too_many()
    events = NotedEvents(_merged(events_from(entries, settings.dayfirst)))
    events.notes = tuple(notes)
    return events


def _merged(events: Iterable[Event]) -> list[Event]:
    """The events by first date. Those of one name take its first spelling, and are one where they overlap."""
    by_name: dict[str, list[Event]] = {}
    for event in events:
        by_name.setdefault(event.name.casefold(), []).append(event)
    merged: list[Event] = []
    for namesakes in by_name.values():
        name = namesakes[0].name
        for event in sorted(namesakes):
            if merged and merged[-1].name == name and event.first <= merged[-1].last:
                merged[-1] = Event(merged[-1].first, max(event.last, merged[-1].last), name)
            else:
                merged.append(Event(event.first, event.last, name))
    return sorted(merged)
