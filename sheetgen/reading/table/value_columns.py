"""Which columns hold the values."""

import re
from collections.abc import Collection

import numpy as np

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, is_code, is_counter
from sheetgen.reading.grid.grid import UNCALCULATED
from sheetgen.reading.table.table import Field, Table

_MOST_YEARS = 100
_PERIOD = re.compile(r"(?:p|period)? ?(\d\d?)", re.IGNORECASE)


def value_columns(table: Table, others: Collection[Field], every: bool = False) -> list[Field]:
    """The columns that could be a series: not dates, row numbers, codes or a note at the side.

    Columns of 0 and 1, or of nothing, are passed over too unless `every` series is wanted.
    """
    rest = [column for column in table.columns if column not in others]
    numeric = [column for column in rest if _figures(column) * 4 >= max(column.filled, 1)]
    most = max((column.filled for column in numeric), default=0)
    numeric = [
        column for column in numeric if column.filled * 2 > most or (column.headers and not column.aside)
    ]
    counters = [column for column in numeric if _is_counter(column, table)]
    plain = [column for column in numeric if column not in counters]
    named = [column for column in plain if not (column.headers and is_code(column.name))]
    if every and named:
        failed = [column for column in rest if column.headers and not column.aside and column not in numeric]
        named += [column for column in failed if not column.filled or _looks_numeric(column)]
        return sorted(named, key=table.columns.index)
    if found := [column for column in named if not set(column.cells) <= {"0", "1", ""}] or named:
        return found
    # Nothing fits, so take the column whose fault is likeliest to be the one to report.
    spoiled = [column for column in rest if column not in numeric and _looks_numeric(column)]
    empty = [column for column in rest if column.headers and not column.filled]
    return spoiled[-1:] or plain or (empty[-1:] if counters or len(rest) == 1 else []) or counters[-1:]


def grid_hint(table: Table) -> str:
    """What opens a refusal if the table may be a grid of years and 13 periods, which is not read."""
    if len(table) > _MOST_YEARS:
        return ""
    cells = [column[table.span.start : table.span.stop] for column in (table.origin or table.grid).columns]
    lines = [[column.name for column in table.columns], *(column.cells for column in table.columns[:2])]
    lines += [[column[0] for column in cells if column], *cells[:1]]
    numbered = ([int(found[1]) for found in map(_PERIOD.fullmatch, line) if found] for line in lines)
    if [*range(1, 14)] not in numbered:
        return ""
    return (
        "This looks like a grid of 13 periods a year, which cannot be read. Give each figure a row, under "
        "the headings Year, Period and a name. "
    )


def _figures(column: Field) -> int:
    """How many cells are numbers, or may be once their formulas are calculated."""
    return column.count(kinds.NUMBER) + (0 if column.role else column.cells.count(UNCALCULATED))


def _is_counter(column: Field, table: Table) -> bool:
    cells = [cell for cell in column.cells[:1000] if cell]
    if not all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    first = column is next(other for other in table.columns if other.filled)
    if fold(column.name) == "index" and not first and min(map(int, cells), default=0) > 1:
        return False  # A price index may rise by 1 a month.
    if is_counter(column.name) and (column.headers or first) and len(steps):
        # A header such as "Number" may also be that of a series, so the numbers must agree. A frame that was
        # sorted or filtered before it was saved has its row numbers in any order, under no name.
        unnamed = not column.headers and any(other.headers for other in table.columns)
        shuffled = unnamed and len(set(cells)) == len(cells) and table.count(kinds.DATE) > 0
        return shuffled or bool((np.abs(steps) == 1).mean() > 0.7)
    return first and bool((steps == 1).all()) and cells[0] in ("0", "1")


def _looks_numeric(column: Field) -> bool:
    cells = [cell for cell in column.cells[:50] if cell]
    return sum(bool(re.match(r"\W{0,2}\d", cell)) for cell in cells) * 2 > len(cells)
