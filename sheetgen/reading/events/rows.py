"""The rows of a list of events, each as it was written."""

import re

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.events.days import Written, is_date, is_like_date
from sheetgen.reading.events.layout import NUMERIC, SERIAL, TOP, Layout, layout_of, top_of
from sheetgen.reading.events.lengths import days_added
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.periods.codes import serial_labels

MAX_ROWS = 5000


def too_many() -> SheetgenError:
    return SheetgenError(
        f"There are more than {MAX_ROWS:,} rows. Give a run of days as a first and last date."
    )


def listed(grid: Grid, text: str = "") -> list[Written]:
    """`text` is what the grid was split from."""
    rows = {at: row for at in range(grid.height) if any(row := grid.row(at)) and not _is_comment(row)}
    if len(rows) > MAX_ROWS + TOP:
        raise too_many()
    head, start = (0, 1) if grid.in_memory else top_of(rows)
    header = rows.get(head, []) if head is not None else []
    body = {at: row for at, row in rows.items() if at >= start and row != header}
    if not body:
        return []
    layout = layout_of(header, list(body.values()))
    entries = []
    for at, row in body.items():
        first, last, name = (row[column] if column is not None else "" for column in layout[:3])
        if last and not name and layout.name == (layout.last or 0) + 1 and not is_like_date(last):
            last, name = "", last  # A one-day row may leave out the cell of the last date.
        place = f"sheet {grid.sheet!r}, {grid.row_name(at)}" if grid.sheet else grid.row_name(at)
        if grid.separator and any(words(line)[0] or NUMERIC.search(line) for line in name.split("\n")[1:]):
            raise SheetgenError(f"In {place}, a name does not end. Look there for a stray quotation mark.")
        if first or last or name:
            if (grid.separator or not header) and (stray := _stray(row, header, layout, text)):
                raise SheetgenError(
                    f"In {place}, it is not known what {stray[:40]!r} is. If it is part of the name, put "
                    "quotation marks around that; if not, give every column a heading."
                )
            lengths = [(kind, header[column], row[column]) for column, kind in layout.lengths.items()]
            dates = as_date(first, grid), as_date(last, grid)
            added = days_added(lengths, bool(last), place)
            entries.append(Written(place, *dates, None if layout.name is None else name, *added))
    return entries


def _stray(row: list[str], header: list[str], layout: Layout, text: str) -> str:
    """A cell that may be the rest of a name: one under no heading, or after a comma spaced as in prose."""
    if layout.name is not None and ", ".join(header[:2]) not in text:
        name, *rest = row[layout.name : layout.name + 2]
        if name and any(rest) and not is_date(rest[0]) and f"{name}, {rest[0]}" in text:
            return rest[0]
    return next(filter(None, (row[column] for column in layout.unheaded)), "")


def as_date(cell: str, grid: Grid) -> str:
    """A date that has lost its format is a serial number."""
    if not SERIAL.fullmatch(cell):
        return cell
    return serial_labels(np.floor([float(cell)]), bool(grid.date1904))[0][:10]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("# ") and not any(map(is_date, row))


def words(line: str) -> list[str]:
    """The first date, last date and name in a line that only spaces part."""
    dates: list[str] = []
    line = line.strip()
    while len(dates) < 2:
        cuts = [gap.span() for gap in re.finditer(r":?\s+(?:[-–] )?|$", line)]
        ends = [(line[:start], line[end:]) for start, end in reversed(cuts[:8])]
        starts = [(line[end:], line[:start]) for start, end in cuts[-8:]]
        found = next((pair for pair in ends if is_date(pair[0])), None)
        ending = None if found else next((pair for pair in starts if is_date(pair[0])), None)
        # A month after a whole date belongs to the name.
        if not (pair := found or ending) or (dates and len(re.findall(r"\w+", pair[0])) < 3 and ending):
            break
        dates.insert(0 if ending else len(dates), pair[0])
        line = pair[1].strip()
    return [*[*dates, "", ""][:2], line]
