"""Takes a scanned grid, and gives the tables in it whose rows are the observations, as in most files.

It finds each body (see `body`) down the columns of periods, and then down the fullest column of the numbers
that are left. It gives each body its columns and its header (see `header`), and makes a `Table` of them.
"""

from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from sheetgen.core.spans import runs
from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.kinds import DATE, EMPTY, NUMBER, SEASON, YEAR
from sheetgen.reading.table.anchor import NUMBERS_PER_PERIOD
from sheetgen.reading.table.body import Body, bodies_down
from sheetgen.reading.table.header import Header
from sheetgen.reading.table.left_out import left_out_of_body
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Field, Table
from sheetgen.reading.table.year_titles import with_years_brought_down, year_titles

#: These bound the work on a grid that is strewn with dates. The fullest columns and longest bodies are kept.
_MOST_ANCHORS = 30
_MOST_TABLES = 30
#: Fewer rows of dates, or of numbers, may be properties in a header, such as "Start, 2020-01".
_SHORTEST_TABLE = 3
#: Fewer rows of dates with no figures at all are such properties too.
_SHORTEST_LOG = 8


class _Outline(NamedTuple):
    """Where a table lies in the grid."""

    body: Body
    columns: list[int]


def tables_down(scan: Scan, taken: Mask) -> list[Table]:
    """The tables of a grid, top first, apart from those in the rows that are `taken`."""
    with_periods = _bodies_with_periods(scan, taken)
    outlines: list[_Outline] = []

    def add(bodies: list[Body]) -> None:
        for body in bodies:
            if not any(_is_same_table(body, outline) for outline in outlines):
                outlines.append(_Outline(body, _columns(scan, body, with_periods)))

    add(with_periods)
    add(_bodies_of_numbers_left(scan, taken, outlines))
    outlines.sort(key=lambda outline: (outline.body.rows[0], outline.body.anchor))
    return [_table(scan, body, columns, _ceiling(scan, body, outlines)) for body, columns in outlines]


def _bodies_with_periods(scan: Scan, taken: Mask) -> list[Body]:
    """The longest first."""
    counts = (scan.where(DATE + SEASON) & ~taken).sum(axis=1)
    anchors = [int(at) for at in np.argsort(-counts, kind="stable")[:_MOST_ANCHORS] if counts[at]]
    bodies = [
        body
        for anchor in anchors
        for body in bodies_down(scan, anchor, has_periods=True)
        if not taken[body.rows[-1]] and _is_mostly_periods(scan, body)
    ]
    return sorted(bodies, key=lambda body: (-len(body.rows), body.anchor))[:_MOST_TABLES]


def _is_mostly_periods(scan: Scan, body: Body) -> bool:
    """Whether the periods are the backbone of the rows, rather than a stray date or a customer called May."""
    anchor_kinds = scan.kinds[body.anchor][body.span]
    periods = kinds.count(anchor_kinds, DATE + SEASON)
    numbers = kinds.count(anchor_kinds, NUMBER + YEAR)
    others = len(body.rows) - periods - numbers
    return periods >= max(others, numbers / NUMBERS_PER_PERIOD, 1)


def _bodies_of_numbers_left(scan: Scan, taken: Mask, outlines: list[_Outline]) -> list[Body]:
    """The bodies, the longest first, down the column with most numbers that no table has yet."""
    left = scan.where(NUMBER) & ~taken
    for body, columns in outlines:
        left[columns, body.span] = False
    if not left.any():
        return []
    anchor = int(left.sum(axis=1).argmax())
    bodies = [body for body in bodies_down(scan, anchor, has_periods=False) if left[anchor, body.rows].any()]
    return sorted(bodies, key=lambda body: -len(body.rows))[:_MOST_TABLES]


def _is_same_table(body: Body, other: _Outline) -> bool:
    """Whether most of a body lies in a table that was found by way of another column, as Ship date's does."""
    height = body.span.stop - body.span.start
    return body.anchor in other.columns and body.rows_shared_with(other.body) * 2 > height


def _columns(scan: Scan, body: Body, with_periods: list[Body]) -> list[int]:
    """The columns in use. Past an empty one, a block with periods and numbers of its own is another table."""
    used = _used_columns(scan, body)
    blocks = runs(used)
    own = next(index for index, block in enumerate(blocks) if body.anchor in block)
    if not _has_numbers(scan, body, blocks[own]):
        return used  # The periods stand apart from their figures.
    anchors = {other.anchor for other in with_periods if body.rows_shared_with(other)}
    is_table = [bool(anchors.intersection(block)) and _has_numbers(scan, body, block) for block in blocks]
    # A block that is no table, such as a column of notes, goes with the table to its left if there is one.
    first = own if any(is_table[:own]) else 0
    end = own + 1
    while end < len(blocks) and not is_table[end]:
        end += 1
    return list(chain.from_iterable(blocks[first:end]))


def _used_columns(scan: Scan, body: Body) -> list[int]:
    """Those with something in the body's rows, or in the row above them."""
    rows = slice(max(body.span.start - 1, 0), body.span.stop)
    return [at for at, column_kinds in enumerate(scan.kinds) if column_kinds[rows].strip()]


def _has_numbers(scan: Scan, body: Body, columns: list[int]) -> bool:
    return any(NUMBER in scan.kinds[at][body.span] for at in columns)


def _ceiling(scan: Scan, body: Body, outlines: list[_Outline]) -> int:
    """The highest row that the body's header may have: the one below the nearest table further up."""
    above = [other for other, columns in outlines if other.rows[-1] < body.rows[0] and body.anchor in columns]
    return max((other.span.stop for other in above if _is_long_enough(scan, other)), default=0)


def _is_long_enough(scan: Scan, body: Body) -> bool:
    """Only rows of one kind count, because a list of properties mixes dates and numbers."""
    has_figures = _has_numbers(scan, body, list(range(len(scan.kinds))))
    if not has_figures and len(body.rows) < _SHORTEST_LOG:
        return False  # As First, Last and Updated are, each with a date for every series.
    odd_kind = NUMBER if body.has_periods else DATE
    anchor_kinds = [scan.kinds[body.anchor][row] for row in body.rows]
    return len(anchor_kinds) - anchor_kinds.count(odd_kind) >= _SHORTEST_TABLE


def _table(scan: Scan, body: Body, columns: list[int], ceiling: int) -> Table:
    body.figures = [at for at in body.figures if at in columns]
    header = Header(scan, body, columns, ceiling)
    rows = _with_blank_rows(body) if len(columns) == 1 and not body.has_periods else body.rows
    fields = _fields(scan, header, rows)
    skipped = body.skipped
    if titles := year_titles(scan, body):
        fields.insert(0, Field.of("Year", [titles[row].year if row in titles else "" for row in rows]))
        # Titles that differ only in their year have been read in full, and so are not left out.
        if len({title.words for title in titles.values()}) == 1:
            skipped = sorted(set(skipped) - {title.row for title in titles.values()})
    return Table(
        fields,
        scan.grid,
        place=lambda row: scan.grid.row_name(rows[row]),
        span=range(rows[0], rows[-1] + 1),
        language=scan.language,
        notes=left_out_of_body(scan, body, skipped + header.stray_rows()),
        fault=header.fault(),
        captions=header.captions(),
    )


def _with_blank_rows(body: Body) -> list[int]:
    """In a lone column an empty row is an empty value, unless the whole column is double spaced."""
    if all(later - earlier > 1 for earlier, later in pairwise(body.rows)):
        return body.rows
    return sorted(set(range(body.rows[0], body.rows[-1] + 1)).difference(body.skipped))


def _fields(scan: Scan, header: Header, rows: list[int]) -> list[Field]:
    """A field for each column under a header."""
    anchor = header.body.anchor
    names = header.names()
    aliases = header.aliases()
    own_block = next(block for block in runs(header.columns) if anchor in block)
    line = "Row" if scan.grid.turned else "Column"
    fields = []
    for at in header.columns:
        cells, cell_kinds = _cells_and_kinds(scan, at, rows)
        if at < anchor and EMPTY in cell_kinds:
            cells = with_years_brought_down(scan.grid.columns[at], rows)
            cell_kinds = kinds.kinds_of(cells, scan.language)
        position = at + scan.grid.first_column
        field = Field(
            names.get(at, f"{line} {position}"),
            position,
            cells,
            cell_kinds,
            headers=(names[at], *header.texts(at)) if at in names else (),
            aside=not own_block[0] <= at <= own_block[-1],
            alias=aliases.get(at, ""),
        )
        fields.append(field)
    return fields


def _cells_and_kinds(scan: Scan, column: int, rows: list[int]) -> tuple[list[str], str]:
    cells = scan.grid.columns[column]
    cell_kinds = scan.kinds[column]
    span = slice(rows[0], rows[-1] + 1)
    if len(rows) == span.stop - span.start:
        return cells[span], cell_kinds[span]  # With no row left out, a slice is much faster.
    return [cells[row] for row in rows], "".join([cell_kinds[row] for row in rows])
