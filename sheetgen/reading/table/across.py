"""Tables whose periods run across: a row of dates, or a grid of years and seasons either way round."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from sheetgen.errors import listing
from sheetgen.reading.cells.kinds import DATE, EMPTY, MISSING, NUMBER, SEASON, TEXT, YEAR, kinds_of, year_of
from sheetgen.reading.cells.words import is_total, role_of
from sheetgen.reading.table.down import left_out, tables_down
from sheetgen.reading.table.model import Column, Scan, Table
from sheetgen.timeline import MONTHS

_MOST_HEADERS = 200
_YEAR_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)?")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_FIRST = re.compile(r"\d{4}-\d\d-01( 00:00:00)?")
_INITIALS = [month[0] for month in MONTHS]
_SEASON_LETTERS = {4: "Q", 12: "M", 52: "W", 53: "W"}


@dataclass(frozen=True)
class _Block:
    """A row of periods and the rows under it."""

    header: int
    #: The columns that the periods head, and the periods, with seasons that were bare numbers spelled out.
    labels: dict[int, str]
    #: DATE, SEASON or YEAR.
    kind: str
    rows: list[int]


def tables_across(scan: Scan) -> tuple[list[Table], NDArray[np.bool_]]:
    """The tables, and which rows of the grid they take up."""
    tables: list[Table] = []
    taken = np.zeros(scan.grid.height, bool)
    numbers = scan.where(NUMBER)
    for row in _possible_headers(scan, numbers):
        blocks = [] if taken[row] else list(_blocks(scan, row))
        for shape, block in product((_grid_of_years, _turned), blocks):
            if found := shape(scan, block):
                tables += found
                taken[max(row - 1, 0) : block.rows[-1] + 1] = True
                break
    filled = np.flatnonzero(numbers.sum(axis=0) > 1)
    if not tables and len(filled) == 1 and numbers[:, filled[0]].sum() >= max(4, numbers.sum() - 2):
        tables = _turn(scan, [int(filled[0])])
        taken[:] = True
    return tables, taken


def with_months_named(table: Table) -> Table:
    """A table with no header that has a year and twelve numbers in each row is a grid of months."""
    first, *rest = table.columns
    if len(rest) != 12 or any(column.headers for column in table.columns):
        return table
    years = [year_of(cell) or 0 for cell in first.cells]
    # The first and last year may stand above the grid, and the mark for a missing value below.
    top = int(years[1:2] == years[:1] and not rest[1].cells[0])
    end = len(years) - (not years[-1] and not rest[0].cells[-1])
    if {later - earlier for earlier, later in pairwise(years[top:end])} not in ({1}, {-1}) or years[
        top
    ] < 1000:
        return table
    names = ("Year", *MONTHS)
    columns = [[name, *column.cells[top:end]] for name, column in zip(names, table.columns, strict=True)]
    grid = replace(
        table.grid,
        columns=columns,
        first_row=table.grid.first_row + table.span.start + top - 1,
        first_column=first.position,
    )
    found = next(iter(tables_across(Scan(grid, table.language))[0]), table)
    found.notes += ["Took the twelve columns beside the years for January to December."] * (
        found is not table
    )
    return found


def _possible_headers(scan: Scan, numbers: NDArray[np.bool_]) -> list[int]:
    """Rows of several labels, and the first of a run of rows of numbers, with the row above it."""
    counts = numbers.sum(axis=0)
    worded = scan.where(DATE + SEASON + YEAR).sum(axis=0)
    starts = (counts >= 2) & (np.concatenate([[0], counts[:-1]]) * 2 <= counts)
    return list(
        np.flatnonzero((worded >= 2) | starts | np.append(starts[1:], False))[:_MOST_HEADERS].tolist()
    )


def _blocks(scan: Scan, header: int) -> Iterator[_Block]:
    cells, found = scan.grid.row(header), scan.kinds_in(header)
    for kind, labels in _readings(cells, found):
        columns = list(labels)
        if len(set(labels.values())) < 2 or NUMBER in found[: columns[0]]:
            continue
        rows = _rows_under(scan, header, columns)
        under = "".join(scan.kinds_in(row, columns) for row in rows[:20])
        if under.count(NUMBER) > 2 * (under.count(TEXT) + under.count(DATE) + under.count(SEASON)):
            yield _Block(header, labels, kind, rows)


def _readings(cells: list[str], found: str) -> list[tuple[str, dict[int, str]]]:
    """The ways in which a row could be one of periods."""
    readings = []
    worded = {at: cells[at] for at, kind in enumerate(found) if kind in DATE + SEASON}
    if len(worded) >= 3:
        readings.append((DATE if DATE in found else SEASON, worded))
    plain = {at: cells[at] for at, kind in enumerate(found) if kind in NUMBER + YEAR + DATE}
    plain = plain or _in_words(cells)
    years = {
        at: year
        for at, cell in plain.items()
        if (year := year_of(cell)) and (year > 999 or found[at] == YEAR)
    }
    steps = {later - earlier for earlier, later in pairwise(years.values())}
    if len(years) == len(plain) > 1 and (steps <= {1, 2} or steps <= {-1, -2}) and steps & {1, -1}:
        readings.insert(0, (YEAR, plain))
    elif seasons := _spelled_out(list(plain.values())):
        readings.append((SEASON, dict(zip(plain, seasons, strict=True))))
    elif len(plain) > 3 and not worded and _are_codes(list(plain.values()), cells[: min(plain)]):
        readings.append((DATE, plain))
    counts = list(plain.values()) == [str(number + 1) for number in range(len(plain))]
    if counts and plain and any(role_of(cell) in ("quarter", "month") for cell in cells[: min(plain)]):
        readings.append((YEAR, plain))
    return readings


def _are_codes(numbers: list[str], before: list[str]) -> bool:
    """Whether numbers in a row are periods, by the word before them or by running like 202001, 202002."""
    if any(map(role_of, before)):
        return True
    return numbers == sorted(set(numbers)) and all(_YEAR_MONTH.fullmatch(number) for number in numbers)


def _in_words(cells: list[str]) -> dict[int, str]:
    """The years in headers such as Sales 2019, Sales 2020, or the months' initials."""
    for at in range(min(len(cells), 5)):
        if cells[at : at + 12] == _INITIALS:
            return {at + month: str(month + 1) for month in range(12)}
    years = {at: year[0] for at, cell in enumerate(cells) if (year := _YEAR.search(cell))}
    return years if len({cells[at].replace(year, "") for at, year in years.items()}) == 1 else {}


def _spelled_out(cells: list[str]) -> list[str] | None:
    """1 to 4 as quarters, 1 to 12 as months, 1 to 52 as weeks, and dates that are shown as months."""
    if len(cells) == 12 and len(months := {cell[5:7] for cell in cells if _FIRST.fullmatch(cell)}) == 12:
        return [f"M{cell[5:7]}" for cell in cells] if max(months) == "12" else None
    if len(cells) in _SEASON_LETTERS and [cell.lstrip("0") for cell in cells] == [
        str(number + 1) for number in range(len(cells))
    ]:
        return [f"{_SEASON_LETTERS[len(cells)]}{cell}" for cell in cells]
    return None


def _rows_under(scan: Scan, header: int, columns: list[int]) -> list[int]:
    """The rows of numbers under a header, up to the next table."""
    grid, rows = scan.grid, list[int]()
    probe = columns[:60]
    stubs: set[tuple[str, ...]] = set()
    repeated = False
    for row in range(header + 1, grid.height):
        found = scan.kinds_in(row, probe)
        stub = tuple(column[row] for column in grid.columns[: columns[0]])
        corner = not any(map(year_of, stub))
        if corner and all(grid.columns[at][row] == grid.columns[at][header] for at in probe):
            repeated = True
        elif NUMBER in found or (MISSING in found and any(stub)):
            if repeated and stub in stubs:
                break
            rows.append(row)
            stubs.add(stub)
            repeated = False
        elif found.strip(EMPTY + MISSING) and (rows or row > header + 3 or SEASON in found):
            break
        elif not found.strip() and any(stub) and rows and rows[-1] == row - 1:
            rows.append(row)  # A year or a season with no figures yet.
    return rows


def _grid_of_years(scan: Scan, block: _Block) -> list[Table]:
    """The long form of a block that has years on one side and seasons on the other."""
    if block.kind == DATE or len(set(block.labels.values())) < len(block.labels):
        return []
    stubs = [at for at in range(min(block.labels)) if any(scan.kinds[at][row] != EMPTY for row in block.rows)]
    after = range(max(block.labels) + 1, len(scan.kinds))
    stubs[:0] = [
        at for at in after if role_of(scan.grid.columns[at][block.header]) in ("year", "quarter", "month")
    ]
    for stub in reversed(stubs):
        totals = [row for row in block.rows if is_total(scan.grid.columns[stub][row])]
        sides = {row: scan.grid.columns[stub][row] for row in block.rows if row not in totals}
        named = _years(sides, scan, block, stub) if block.kind == SEASON else _seasons(sides, scan)
        if named:
            last = block.rows[-1] if len(stubs) > 1 and "" in sides.values() else max(named)
            kept = {row: named.get(row, cell) for row, cell in sides.items() if min(named) <= row <= last}
            others = [at for at in stubs if at != stub]
            return [_long_form(scan, block, kept, others)]
    return []


def _years(cells: dict[int, str], scan: Scan, block: _Block, stub: int) -> dict[int, str]:
    years = {row: cell for row, cell in cells.items() if year_of(cell) is not None}
    short = any(cell.isdecimal() and len(cell) < 4 for cell in years.values())
    unnamed = "" if DATE in scan.kinds_in(block.header) else "year"
    if short and role_of(scan.grid.columns[stub][block.header] or unnamed) not in ("year", "week"):
        return {}
    return years if len(years) * 2 > sum(map(bool, cells.values())) else {}


def _seasons(cells: dict[int, str], scan: Scan) -> dict[int, str]:
    texts = list(cells.values())
    numbered = [row for row, cell in cells.items() if cell.isdecimal() or _FIRST.fullmatch(cell)]
    if spelled := _spelled_out([cells[row] for row in numbered]):
        return dict(zip(numbered, spelled, strict=True))
    found = kinds_of(texts, scan.language)
    seasons = {row: cell for (row, cell), kind in zip(cells.items(), found, strict=True) if kind == SEASON}
    return seasons if len(seasons) * 2 > sum(map(bool, texts)) else {}


def _long_form(scan: Scan, block: _Block, sides: dict[int, str], others: list[int]) -> Table:
    grid, years_across = scan.grid, block.kind == YEAR
    places = [(row, at) for row in sides for at in block.labels]
    if years_across:
        places.sort(key=lambda place: place[1])

    def column(name: str, position: int, cells: list[str], titled: bool = True) -> Column:
        return Column(name, position, cells, kinds_of(cells, scan.language), (name,) if titled else ())

    top, side = [block.labels[at] for _, at in places], [sides[row] for row, _ in places]
    columns = [
        column(grid.columns[at][block.header] or f"Column {at + 1}", at + grid.first_column, cells)
        for at in others
        if (cells := [grid.columns[at][row] for row, _ in places]) and not "".join(cells).isdecimal()
    ]
    columns += [
        column("Year", 0, top if years_across else side),
        column("Season", 0, side if years_across else top),
        column("Value", 0, [grid.columns[at][row] for row, at in places]),
    ]
    notes = left_out(grid, [row for row in block.rows if row not in sides])
    extra = [
        repr(name)
        for at in range(min(block.labels), len(grid.columns))
        if at not in block.labels and (name := grid.columns[at][block.header]) and not role_of(name)
    ]
    notes += [f"Left out the column{'s' * (len(extra) > 1)} {listing(extra)}."] if extra else []

    def place(index: int) -> str:
        return f"{grid.row_name(places[index][0])}, column {places[index][1] + grid.first_column}"

    return Table(columns, grid, place, range(block.header, max(sides) + 1), scan.language, notes)


def _turned(scan: Scan, block: _Block) -> list[Table]:
    """A block with a series in each row."""
    first = min(block.labels)
    stubs = "".join(scan.kinds_in(row)[:first] for row in block.rows[:20])
    dated_rows = stubs.count(DATE) + stubs.count(SEASON) > len(block.rows[:20]) / 2
    if (
        len(block.labels) < 4
        or scan.kinds[first][block.header] == TEXT
        or (dated_rows and len(block.rows) > 1)
    ):
        return []
    numbered = scan.kinds[first][block.header] == NUMBER and block.kind == SEASON
    if numbered and not any(map(role_of, scan.grid.row(block.header)[:first])):
        return []
    above = block.header - 1
    has_years = above >= 0 and any(year_of(cell) for cell in scan.grid.row(above)[first:] if len(cell) > 2)
    rows = [above] * has_years + [block.header, *block.rows]
    return _turn(scan, rows)


def _turn(scan: Scan, rows: list[int]) -> list[Table]:
    grid, wanted = scan.grid, set(rows)
    columns = [
        grid.row(row) if row in wanted else [""] * len(grid.columns) for row in range(rows[0], rows[-1] + 1)
    ]
    turned = replace(
        grid,
        columns=columns,
        turned=True,
        first_row=grid.first_column,
        first_column=grid.first_row + rows[0],
    )
    tables = tables_down(Scan(turned, scan.language), np.zeros(turned.height, bool))
    for table in tables:
        table.span, table.fault = range(rows[0], rows[-1] + 1), ""
    return tables
