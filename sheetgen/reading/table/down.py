"""Tables whose periods run down the rows."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from sheetgen.core.spans import runs
from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells.kinds import DATE, EMPTY, NUMBER, SEASON, TEXT, YEAR, is_calendar_year, kinds_of
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.messages import first_few
from sheetgen.reading.table.body import Body, Follower
from sheetgen.reading.table.header import Header
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Field, Table

_MOST_ANCHORS = 30
_MOST_TABLES = 30
_TITLE_REACH = 5


def tables_down(scan: Scan, taken: Mask) -> list[Table]:
    """The tables of a grid, top first, apart from those in the rows that are `taken`."""
    labels = (scan.where(DATE + SEASON) & ~taken).sum(axis=1)
    anchors = [int(at) for at in np.argsort(-labels, kind="stable")[:_MOST_ANCHORS] if labels[at]]
    labelled = [
        body
        for anchor in anchors
        for body in Follower(scan, anchor, labelled=True).bodies()
        if not taken[body.rows[-1]] and _is_labelled(scan, body)
    ]
    labelled = sorted(labelled, key=lambda body: (-len(body.rows), body.anchor))[:_MOST_TABLES]
    numbers = scan.where(NUMBER) & ~taken
    found: list[tuple[Body, list[int]]] = []
    for body in labelled:
        _add(found, body, _columns(scan, body, labelled))
    for body, columns in found:
        numbers[columns, body.rows[0] : body.rows[-1] + 1] = False
    if numbers.any():
        anchor = int(numbers.sum(axis=1).argmax())
        bodies = [body for body in Follower(scan, anchor, False).bodies() if numbers[anchor, body.rows].any()]
        for body in sorted(bodies, key=lambda body: -len(body.rows))[:_MOST_TABLES]:
            _add(found, body, _columns(scan, body, labelled))
    found.sort(key=lambda pair: (pair[0].rows[0], pair[0].anchor))
    return [_table(scan, body, columns, _floor(scan, body, found)) for body, columns in found]


def left_out(grid: Grid, rows: Collection[int]) -> list[str]:
    """A note on rows that had something in them and are not part of the series."""

    def shown(row: int) -> str:
        return f"{grid.row_name(row)} ({next(filter(None, grid.row(row)), '')[:30]!r})"

    return [f"Left out {first_few(sorted(rows), 3, shown)}."] if rows else []


def _is_labelled(scan: Scan, body: Body) -> bool:
    """Whether the periods are the backbone of the rows, rather than a stray date or a customer called May."""
    found = scan.kinds[body.anchor][body.rows[0] : body.rows[-1] + 1]
    labels, numbers = found.count(DATE) + found.count(SEASON), found.count(NUMBER) + found.count(YEAR)
    return labels >= max(len(body.rows) - labels - numbers, numbers / 4, 1)


def _add(found: list[tuple[Body, list[int]]], body: Body, columns: list[int]) -> None:
    """Add a table, unless it is one already found by way of another column."""
    for other, others in found:
        shared = min(body.rows[-1], other.rows[-1]) - max(body.rows[0], other.rows[0]) + 1
        if body.anchor in others and shared * 2 > body.rows[-1] - body.rows[0] + 1:
            return
    found.append((body, columns))


def _columns(scan: Scan, body: Body, labelled: list[Body]) -> list[int]:
    """The columns in use. Past an empty one, a block with periods and numbers of its own is another table."""
    span = slice(body.rows[0], body.rows[-1] + 1)
    used = np.array([bool(found[max(span.start - 1, 0) : span.stop].strip()) for found in scan.kinds])
    numbered = np.array([NUMBER in found[span] for found in scan.kinds])
    anchors = {
        other.anchor for other in labelled if other.rows[0] < span.stop and other.rows[-1] >= span.start
    }
    blocks = runs(np.flatnonzero(used).tolist())
    own = next(at for at, block in enumerate(blocks) if body.anchor in block)
    if not numbered[blocks[own]].any():
        return [column for block in blocks for column in block]
    apart = [at for at, block in enumerate(blocks) if anchors.intersection(block) and numbered[block].any()]
    first = own if any(at < own for at in apart) else 0
    last = min([at for at in apart if at > own], default=len(blocks))
    return [column for block in blocks[first:last] for column in block]


def _floor(scan: Scan, body: Body, found: list[tuple[Body, list[int]]]) -> int:
    """The row below the nearest table further up, where the search for a header stops."""
    above = [other for other, columns in found if other.rows[-1] < body.rows[0] and body.anchor in columns]
    return max([other.rows[-1] + 1 for other in above if _length(scan, other) > 2], default=0)


def _length(scan: Scan, body: Body) -> int:
    """The rows of one kind. A header may list dates and numbers among its properties, and is no table."""
    found = [scan.kinds[body.anchor][row] for row in body.rows]
    return len(found) - found.count(NUMBER if body.labelled else DATE)


def _table(scan: Scan, body: Body, used: list[int], floor: int) -> Table:
    grid = scan.grid
    body.figures = [at for at in body.figures if at in used]
    header = Header(scan, body, used, floor)
    rows = _with_blank_rows(body) if len(used) == 1 and not body.labelled else body.rows
    names, own = header.names(), next(block for block in runs(used) if body.anchor in block)
    aliases = header.aliases()
    span = range(rows[0], rows[-1] + 1)
    columns = []
    for at in used:
        cells, found = grid.columns[at], scan.kinds[at]
        if len(span) == len(rows):
            cells, found = cells[span.start : span.stop], found[span.start : span.stop]
        else:
            cells, found = [cells[row] for row in rows], "".join([found[row] for row in rows])
        if at < body.anchor and EMPTY in found:
            cells, found = _with_year_headings(scan, at, rows, cells)
        position = at + grid.first_column
        name = names.get(at, f"{'Row' if grid.turned else 'Column'} {position}")
        headers = (name, *header.texts(at)) if at in names else ()
        columns.append(
            Field(name, position, cells, found, headers, not own[0] <= at <= own[-1], aliases.get(at, ""))
        )
    if titles := _year_titles(scan, body):
        columns.insert(0, Field.of("Year", [titles.get(row, "") for row in rows]))
    notes = _skipped(scan, body, header.strays())
    place = lambda row: grid.row_name(rows[row])  # noqa: E731
    return Table(columns, grid, place, span, scan.language, notes, header.too_narrow(), header.captions())


def _skipped(scan: Scan, body: Body, strays: list[int]) -> list[str]:
    """Notes on the rows that were left out. Figures with no label at all may only lack their date."""
    rows = body.skipped + strays
    unlabelled = [row for row in rows if body.labelled and scan.kinds[body.anchor][row] == EMPTY]
    bare = [row for row in unlabelled if set(scan.kinds_in(row)) == {NUMBER, EMPTY}]
    notes = left_out(scan.grid, set(rows) - set(bare))
    if bare:
        places = first_few(sorted(bare), 3, scan.grid.row_name)
        notes.append(f"Left out {places}, where the date is missing. Unless it is a total, fill that in.")
    return notes


def _year_titles(scan: Scan, body: Body) -> dict[int, str]:
    """Where seasons come in blocks under titles such as Sales 2020, the year for the first row of each."""
    if not body.labelled or any(scan.kinds[body.anchor][row] not in SEASON + TEXT for row in body.rows):
        return {}
    years, titles = {}, []
    for last, first in pairwise([-1, *body.rows]):
        for row in range(first - 1, max(last, first - _TITLE_REACH), -1):
            texts = [cell for cell in scan.grid.row(row) if cell]
            if len(texts) == 1 and (title := year_and_words(texts[0])):
                years[first] = title[0]
                titles.append((row, title[1]))
                break
    top = body.rows[0]
    if len(set(years.values())) < 2 or top not in years or years[top] in scan.grid.row(top):
        return {}
    if len({words for _, words in titles}) == 1:
        body.skipped = sorted(set(body.skipped).difference(row for row, _ in titles))
    return years


def _with_year_headings(scan: Scan, column: int, rows: list[int], cells: list[str]) -> tuple[list[str], str]:
    """Bring a year that has a row to itself down to the first row under it."""
    source = scan.grid.columns[column]
    for index, row in enumerate(rows):
        starts = row > 0 and (index == 0 or rows[index - 1] < row - 1)
        if starts and not cells[index] and is_calendar_year(source[row - 1]):
            cells[index] = source[row - 1]
    return cells, kinds_of(cells, scan.language)


def _with_blank_rows(body: Body) -> list[int]:
    """In a lone column an empty row is an empty value, unless the whole column is double spaced."""
    if all(later - earlier > 1 for earlier, later in pairwise(body.rows)):
        return body.rows
    return sorted(set(range(body.rows[0], body.rows[-1] + 1)).difference(body.skipped))
