"""The entries on the Events sheet of a workbook that sheetgen wrote."""

from collections.abc import Iterator

from sheetgen.core.effects import UNNAMED
from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event
from sheetgen.reading.blocks import Blocks
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.events.days import Written, events_from
from sheetgen.reading.events.rows import as_date
from sheetgen.xlsx.tokenizer import Area


def own_events(blocks: Blocks, dayfirst: bool | None) -> tuple[Event, ...] | None:
    """Row for row, since a name's first row gives the others its factor. None if there is no such list."""
    areas = [area for part in ("first", "last", "name", "typed") if (area := blocks.area(f"event_{part}"))]
    if len(areas) < 4:
        return None
    rows, heading = list(_rows(blocks, areas)), blocks.cells(areas[3], [areas[3].top - 1])[0]
    additive = blocks.spec.options.model == "additive" if blocks.spec else "amount" in heading
    events = events_from([written for written, _ in rows], dayfirst)
    return tuple(
        _with_typed(event, typed, additive, written.place)
        for event, (written, typed) in zip(events, rows, strict=True)
    )


def _rows(blocks: Blocks, areas: list[Area]) -> Iterator[tuple[Written, str]]:
    """Those of the list, and any that were typed straight under it."""
    sheet, top = areas[0].sheet, areas[0].top
    span = range(top, max(len(blocks.column(area)) for area in areas))
    for row, first, last, name, typed in zip(span, *(blocks.cells(one, span) for one in areas), strict=True):
        if row > areas[0].bottom and not first:
            return
        if first or last or name:
            first, last = (as_date(cell, blocks.book.grids_of(sheet)[0]) for cell in (first, last))
            yield Written(f"sheet {sheet!r}, row {row + 1}", first, last, name or UNNAMED), typed


def _with_typed(event: Event, cell: str, additive: bool, place: str) -> Event:
    if not cell:
        return event
    if not isinstance(cell, Exact) or not (additive or float(cell) > 0):
        wanted = "an amount" if additive else "a factor above 0"
        raise SheetgenError(f"In {place}, {cell[:40]!r} is not {wanted}. Correct it, or clear it.")
    return event._replace(amount=float(cell)) if additive else event._replace(factor=float(cell))
