"""A safety net for layouts that the reader does not know: a reading must account for most of the file."""

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, period_label
from sheetgen.reading import joining
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import status_of
from sheetgen.reading.grid.formulas import Computed
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.time_fields import series_columns, time_fields_of
from sheetgen.reading.periods.unplaced import names_in
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Table

#: Fewer figures than this may be a file's properties or a summary, and fewer rows are no long file.
_MANY = 20
_ONE_YEAR = 12


def check_most_is_read(table: Table, tables: list[Table], scans: list[Scan], settings: Settings) -> None:
    """Stop if more figures that may belong are left out than are read, unless the options chose that."""
    scans = [scan for scan in scans if not scan.grid.hidden]
    if settings.limits or table.grid.in_memory:
        return
    others = [one for one in tables if not (one is table or one.grid.hidden or is_list_of_names(one))]
    others = [other for other in others if _may_be_missed(other, table, settings)]
    left = sum(map(_typed_figures, others))
    if not settings.value:
        left += sum(_loose_figures(scan, tables) for scan in scans)
    kept = table.count(kinds.NUMBER) or len(table)
    if left > max(kept, _MANY):
        raise _too_little(table, sorted(others, key=_typed_figures, reverse=True), kept, left)


def check_length(series: Series, table: Table, settings: Settings) -> None:
    """One or two values from a long file are a misreading, unless the options asked for so few."""
    if len(series) > 2 or table.grid.in_memory or settings.limits or settings.where:
        return
    rows = sum(map(any, zip(*table.grid.columns, strict=True)))
    if rows > _MANY and not (settings.aggregate and settings.frequency):
        raise table.refusal(
            f"Only {'one value' if len(series) == 1 else 'two values'} of {series.name!r} came from {rows:,} "
            f"{'columns' if table.grid.turned else 'rows'}. Name the columns with {spell('date')} and "
            f"{spell('value')}, or if that is all there is, use {spell('since', period_label(series, 0))}.",
            "value",
        )


def is_list_of_names(table: Table) -> bool:
    return not time_fields_of(table).columns and names_in(table) is not None


def _may_be_missed(other: Table, table: Table, settings: Settings) -> bool:
    """Whether a table may be more of the series, or the data that it sums up, rather than something else."""
    unnamed = any(
        column.count(kinds.NUMBER) and not (column.headers and len(column.name) > 2) and not column.role
        for column in other.columns[1:] or other.columns
    )
    if unnamed and other.grid.sheet == table.grid.sheet:
        return True
    if settings.value and not other.matching(settings.value):
        return False
    if joining.is_planned(other) or any(
        status_of(column.name) == "planned" and not table.matching(column.name) for column in other.columns
    ):
        return False
    own, theirs = joining.reach_of(table, settings), joining.reach_of(other, settings)
    short, longer = len(table) <= _ONE_YEAR, len(other) > 2 * len(table)
    if own is None or theirs is None:
        unread = theirs is None and any(column.role == "date" for column in other.columns)
        return unread or (short and (longer or own is None))
    # With no years, blocks of the same seasons may be a year each.
    return longer or own.is_continued_by(theirs) or (short and own.kind == theirs.kind and not own.kind[0])


def _typed_figures(table: Table) -> int:
    """Formulas elsewhere in a workbook are workings, not data."""
    return sum(
        kind == kinds.NUMBER and not isinstance(cell, Computed)
        for column in table.columns
        for cell, kind in zip(column.cells, column.kinds, strict=True)
    )


def _loose_figures(scan: Scan, tables: list[Table]) -> int:
    """Those in rows that are part of no table. Text that is largely digits was perhaps not split."""
    grid, loose = scan.grid, scan.where(kinds.NUMBER + kinds.TEXT)
    for table in (source for one in tables for source in one.sources):
        if table.origin is grid:
            loose[:, table.span.start : table.span.stop] = False
    cells = (grid.columns[column][row] for column, row in zip(*loose.nonzero(), strict=True))
    return sum(
        not isinstance(cell, Computed) and sum(map(str.isdigit, cell)) * 2 > len(cell) for cell in cells
    )


def _too_little(table: Table, others: list[Table], kept: int, left: int) -> SheetgenError:
    sheet = f" of the sheet {table.grid.sheet!r}" if table.grid.sheet else ""
    said = f"The table in {table.extent}{sheet} has {kept:,} figures, and {left:,} lie outside it"
    places = [o.extent if o.grid.sheet == table.grid.sheet else f"the sheet {o.grid.sheet!r}" for o in others]
    said += f", in {listing(list(dict.fromkeys(places)), most=3)}." if places else "."
    group = sorted(joining.alike([table, *others])[0], key=lambda one: one.first_row)
    if len(group) > 1:
        names = [joining.name_of(one, group) for one in group]
        choices = [f"{heading}={name}" for heading, name in names]
        fix = (
            f"Choose one, as with {spell('where', choices[0])}, or read each with {spell('by', names[0][0])}"
        )
        return SheetgenError(f"{said} {fix}.", option="where", choices=choices)
    if len(sheets := list(dict.fromkeys(one.grid.sheet for one in (table, *others)))) > 1:
        return SheetgenError(f"{said} Choose with {spell('sheet')}.", option="sheet", choices=sheets)
    columns = [series_columns(one) for one in (table, *others)]
    headings = list(dict.fromkeys(column.name for own in columns for column in own if column.headers))
    if len(headings) > len(columns[0]):
        fix = f"Choose from {first_few(headings, most=20)} with {spell('value')}."
        return SheetgenError(f"{said} {fix}", option="value", choices=headings)
    return SheetgenError(
        f"{said} Look at what breaks the table there, or save the series on its own. To read just this part, "
        f"give its first period with {spell('since')}.",
        option="since",
    )
