"""A crosstab unfolded into a table with a row for each period."""

import re
from dataclasses import dataclass
from functools import partial

from sheetgen.core.errors import listing
from sheetgen.reading.cells.kinds import (
    DATE,
    EMPTY,
    NUMBER,
    PERIOD,
    SEASON,
    TEXT,
    YEAR,
    is_calendar_year,
    kinds_of,
    year_of,
)
from sheetgen.reading.cells.words import is_total, role_of
from sheetgen.reading.table.crosstab import Crosstab
from sheetgen.reading.table.down import left_out
from sheetgen.reading.table.headings import (
    FIRST_OF_MONTH,
    is_partial,
    spelled_out,
    year_and_words,
    years_of_series,
)
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Field, Table, filled_down

_NAMES = {DATE: "Date", SEASON: "Season", YEAR: "Year"}


@dataclass(frozen=True)
class _Side:
    """The column that completes the periods of a grid: its years, or its seasons."""

    column: int
    labels: dict[int, str]


def grid_of_years(scan: Scan, crosstab: Crosstab) -> list[Table]:
    """A crosstab that has years on one side and seasons on the other."""
    if crosstab.kind == DATE or not _is_unique(crosstab, crosstab.labels):
        return []
    stubs = _stubs(scan, crosstab)
    if crosstab.kind == YEAR and any(_holds_years(scan, crosstab, stub) for stub in stubs):
        return []
    for stub in reversed(stubs):
        cells = {row: scan.grid.columns[stub][row] for row in crosstab.rows}
        sides = {row: cell for row, cell in cells.items() if not _is_summary(cell)}
        named = _years(sides, scan, crosstab, stub) if crosstab.kind == SEASON else _seasons(sides, scan)
        if named:
            last = crosstab.rows[-1] if len(stubs) > 1 and "" in sides.values() else max(named)
            kept = {
                row: named.get(row, cell)
                for row, cell in sides.items()
                if min(named) <= row <= last and (row in named or not _is_aside(cell, crosstab))
            }
            return [_table(scan, crosstab, crosstab.labels, list(kept), _Side(stub, kept))]
    return []


def periods_with_measures(scan: Scan, crosstab: Crosstab) -> list[Table]:
    """A crosstab with several columns under each of its periods, and a group in each row."""
    if not crosstab.subheaded:
        return []
    years = crosstab.year_row(scan) if crosstab.kind == SEASON else None
    above = filled_down(scan.grid.row(years)) if years is not None else [""] * len(scan.kinds)
    periods = {at: f"{label} {above[at]}".strip() for at, label in crosstab.labels.items()}
    if not _is_unique(crosstab, periods):
        return []
    return [_table(scan, crosstab, periods, crosstab.rows, None)]


def _is_unique(crosstab: Crosstab, periods: dict[int, str]) -> bool:
    return len({(period, crosstab.measures.get(at)) for at, period in periods.items()}) == len(periods)


def _stubs(scan: Scan, crosstab: Crosstab) -> list[int]:
    """The columns that label the rows."""
    after = [
        at
        for at in range(max(crosstab.labels) + 1, len(scan.kinds))
        if role_of(_heading(scan, crosstab, at)) in ("year", "quarter", "month")
        or all(scan.kinds[at][row] == TEXT for row in crosstab.rows)
    ]
    before = [
        at for at in range(min(crosstab.labels)) if any(scan.kinds[at][row] != EMPTY for row in crosstab.rows)
    ]
    return after + [at for at in before if not _holds_totals(scan, crosstab, at, at == before[0])]


def _holds_totals(scan: Scan, crosstab: Crosstab, column: int, is_corner: bool) -> bool:
    """Totals may look like years. The corner may say Total or Annual of the whole grid."""
    heading = _heading(scan, crosstab, column)
    figures = not any(scan.kinds[column][row] in TEXT + PERIOD for row in crosstab.rows)
    return figures and (is_calendar_year(heading) or (is_total(heading) and not is_corner))


def _heading(scan: Scan, crosstab: Crosstab, column: int) -> str:
    cells = scan.grid.columns[column]
    return cells[crosstab.header] or (cells[crosstab.header + 1] if crosstab.subheaded else "")


def _holds_years(scan: Scan, crosstab: Crosstab, column: int) -> bool:
    first = scan.grid.columns[column][crosstab.rows[0]]
    return role_of(_heading(scan, crosstab, column)) == "year" and is_calendar_year(first)


def _is_summary(cell: str) -> bool:
    return is_total(cell) and not is_partial(cell)


def _is_aside(cell: str, crosstab: Crosstab) -> bool:
    """Whether a row among the years is something else, such as % change, rather than a mistyped year."""
    if crosstab.kind != SEASON:
        return "%" in cell
    return bool(re.search(r"[^\W\d]{3}|%", cell) or year_and_words(cell))


def _years(cells: dict[int, str], scan: Scan, crosstab: Crosstab, stub: int) -> dict[int, str]:
    years = years_of_series(cells)
    short = any(cell.isdecimal() and len(cell) < 4 for cell in years.values())
    unnamed = "" if DATE in scan.kinds_in(crosstab.header) else "year"
    if short and role_of(_heading(scan, crosstab, stub) or unnamed) not in ("year", "week"):
        return {}
    worded = [row for row in years if year_of(cells[row]) is None]
    if any(scan.kinds[stub][row] == DATE for row in worded):
        return {}
    numbers = {year_of(year) or 0 for year in years.values()}
    if worded and not 1 < len(numbers) > max(numbers) - min(numbers):
        return {}  # Products may be named for years, but seldom for each in turn.
    return years if _outnumber(years, cells) else {}


def _seasons(cells: dict[int, str], scan: Scan) -> dict[int, str]:
    numbered = [row for row, cell in cells.items() if cell.isdecimal() or FIRST_OF_MONTH.fullmatch(cell)]
    if spelled := spelled_out([cells[row] for row in numbered]):
        return dict(zip(numbered, spelled, strict=True))
    found = kinds_of(list(cells.values()), scan.language)
    seasons = {row: cell for (row, cell), kind in zip(cells.items(), found, strict=True) if kind == SEASON}
    return seasons if _outnumber(seasons, cells) else {}


def _outnumber(periods: dict[int, str], cells: dict[int, str]) -> bool:
    """Whether most labels are periods. One that comes again under each period counts once."""
    return len(periods) > len({cell for row, cell in cells.items() if cell and row not in periods})


def _table(
    scan: Scan, crosstab: Crosstab, periods: dict[int, str], rows: list[int], side: _Side | None
) -> Table:
    grid = scan.grid
    measures: dict[str, dict[str, int]] = {}
    for at, period in periods.items():
        measures.setdefault(crosstab.measures.get(at, "Value"), {})[period] = at
    firsts = {period: at for at, period in reversed(periods.items())}
    places = [(row, at) for row in rows for at in sorted(firsts.values())]
    if crosstab.kind == YEAR:
        places.sort(key=lambda place: place[1])
    column = partial(Field.of, language=scan.language)
    columns = [
        column(_heading(scan, crosstab, at) or f"Column {at + 1}", cells, at + grid.first_column)
        for at, names in _groups(scan, crosstab, rows, side).items()
        if (cells := [names[row] for row, _ in places]) and not "".join(cells).isdecimal()
    ]
    if (status := crosstab.status_row(scan)) is not None and not crosstab.measures:
        columns.append(column("Status", [grid.columns[at][status] for _, at in places]))
    columns.append(column(_NAMES[crosstab.kind], [periods[at] for _, at in places]))
    if side:
        name = "Season" if crosstab.kind == YEAR else "Year"
        columns.append(column(name, [side.labels[row] for row, _ in places]))
    for name, own in measures.items():
        cells = [grid.columns[own[periods[at]]][row] if periods[at] in own else "" for row, at in places]
        columns.append(column(name, cells, min(own.values()) + grid.first_column if crosstab.measures else 0))

    def place(index: int) -> str:
        row, at = places[index]
        where = f"under {periods[at]}" if crosstab.measures else f"column {at + grid.first_column}"
        return f"{grid.row_name(row)}, {where}"

    span = range(crosstab.header, max(rows) + 1)
    return Table(columns, grid, place, span, scan.language, _notes(scan, crosstab, rows, side))


def _groups(scan: Scan, crosstab: Crosstab, rows: list[int], side: _Side | None) -> dict[int, dict[int, str]]:
    """The names beside each row. In an outline, a name stands only on the first of its rows."""
    stubs, groups = _stubs(scan, crosstab), {}
    for at in stubs:
        cells = [scan.grid.columns[at][row] for row in rows]
        inner = [any(scan.grid.columns[other][row] for other in stubs if other > at) for row in rows]
        if cells[0] and all(inner):
            cells = filled_down(cells)
        if not side or at != side.column:
            groups[at] = dict(zip(rows, cells, strict=True))
    return groups


def _notes(scan: Scan, crosstab: Crosstab, rows: list[int], side: _Side | None) -> list[str]:
    grid = scan.grid
    notes = left_out(grid, set(crosstab.rows) - set(rows))
    extra, stubs = [], _stubs(scan, crosstab)
    for at in range(min([*stubs, *crosstab.labels]), len(grid.columns)):
        name = _heading(scan, crosstab, at)
        if at in crosstab.labels or at in stubs or role_of(name):
            continue
        if name or any(scan.kinds[at][row] == NUMBER for row in rows):
            extra.append(repr(name or at + grid.first_column))
    notes += [f"Left out the column{'s' if len(extra) > 1 else ''} {listing(extra)}."] if extra else []
    headings = [grid.columns[at][crosstab.header] for at in crosstab.labels]
    headings += [grid.columns[side.column][row] for row in rows] if side else []
    return notes + [
        f"Took {heading!r} for that year's figures so far, not for running totals."
        for heading in dict.fromkeys(filter(is_partial, headings))
    ]
