"""The user's own events: a date, or a first and a last date, and a name."""

from collections.abc import Iterable
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event, NotedEvents
from sheetgen.reading.encoding import decode
from sheetgen.reading.events import sources
from sheetgen.reading.events.days import events_from
from sheetgen.reading.events.rows import MAX_ROWS, too_many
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
        # The other options that the reader's stages suggest apply to the data alone.
        if error.option not in ("dayfirst", "encoding"):
            said = str(too_many() if error.option == "aggregate" else error)
            error = SheetgenError(said.partition(" Or name another sheet")[0], option="events")
        raise error.at(name_of(source) or "Events") from None


def _read(source: Any, settings: Settings) -> tuple[Event, ...]:
    notes: list[str] = []
    if not is_file(source):
        entries = sources.in_object(source)
    elif is_workbook(content := load(source)):
        from sheetgen.reading.blocks import Blocks
        from sheetgen.reading.events.events_sheet import own_events
        from sheetgen.reading.grid.workbooks import Workbook

        blocks = Blocks(Workbook(content, settings))
        each = blocks.by_sheet().values()
        own = {own_events(one, settings.dayfirst) for one in (blocks, *each)} - {None}
        if len(own) > 1:
            raise SheetgenError("The series of this workbook have different events. Copy one list to a file.")
        if own:
            return own.pop() or ()
        if each and "events" not in map(str.casefold, blocks.book.sheets):
            raise SheetgenError("This sheetgen workbook has no Events sheet. Give one that has, or a list.")
        entries = sources.in_sheets(blocks.book.grids())
    else:
        if isinstance(content, bytes):
            # --encoding applies to the data alone.
            content, notes = decode(content, settings.encoding, "events file", "save it as UTF-8")
        entries = sources.in_text(content, settings)
    if len(entries) > MAX_ROWS:
        raise too_many()
    events = NotedEvents(_merged(events_from(entries, settings.dayfirst)))
    events.notes = tuple(notes)
    return events


def _merged(events: Iterable[Event]) -> tuple[Event, ...]:
    """With each name spelled as it first was, and no day under it twice."""
    named: dict[str, list[Event]] = {}
    for event in events:
        named.setdefault(event.name.casefold(), []).append(event)
    merged: list[Event] = []
    for same in named.values():
        name = same[0].name
        for first, last, *_ in sorted(same):
            if merged and merged[-1].name == name and first <= merged[-1].last:
                merged[-1] = Event(merged[-1].first, max(last, merged[-1].last), name)
            else:
                merged.append(Event(first, last, name))
    return tuple(sorted(merged))
