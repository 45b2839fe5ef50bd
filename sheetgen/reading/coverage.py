"""Takes the table or the series that was read, and refuses it if it accounts for too little of the file.

This is a safety net for layouts that the reader does not know, of which it would otherwise read a
fragment without a word.
"""

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import Remedy, spell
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
from sheetgen.reading.table.table import Field, Table, choices_of

#: Up to this many figures may be a file's properties or a summary, and so many rows are no long file.
_MANY = 20
#: Fewer values than this from a long file are a misreading.
_FEWEST_VALUES = 3
#: A table of up to this many rows may be the months of one year among several.
_ONE_YEAR = 12
#: A heading of up to this many characters, such as "A" or "y", does not say what its figures are.
_LONGEST_CODE = 2


def check_most_is_read(table: Table, tables: list[Table], scans: list[Scan], settings: Settings) -> None:
    """Stop if more figures that may belong are left out than are read, unless the options chose that."""
    if settings.limits or table.grid.in_memory:
        return
    missed = [other for other in tables if other is not table and _may_be_missed(other, table, settings)]
    left_out = sum(map(_typed_figures, missed))
    if not settings.value:
        left_out += sum(_loose_figures(scan, tables) for scan in scans if not scan.grid.hidden)
    kept = table.count(kinds.NUMBER) or len(table)
    if left_out > max(kept, _MANY):
        missed.sort(key=_typed_figures, reverse=True)
        raise _how_to_choose(_what_is_left_out(table, missed, kept, left_out), table, missed)


def check_length(series: Series, table: Table, settings: Settings) -> None:
    """One or two values from a long file are a misreading, unless the options asked for so few."""
    is_rolled_up = settings.aggregate and settings.frequency
    if (
        len(series) >= _FEWEST_VALUES
        or table.grid.in_memory
        or settings.limits
        or settings.where
        or is_rolled_up
    ):
        return
    filled_rows = sum(map(any, zip(*table.grid.columns, strict=True)))
    if filled_rows <= _MANY:
        return
    values = "one value" if len(series) == 1 else "two values"
    lines = "columns" if table.grid.turned else "rows"
    since = Remedy.of(since=period_label(series, 0))
    others = [column for column in series_columns(table) if column.filled >= _FEWEST_VALUES]
    raise SheetgenError(
        f"Only {values} of {series.name!r} came from {filled_rows:,} {lines}. Name the columns with "
        f"{spell('date')} and {spell('value')}, or if that is all there is, use {since}.",
        option="value",
        choices=choices_of([column for column in others if column.name != series.name], table.columns),
        remedies=[since],
    )


def is_list_of_names(table: Table) -> bool:
    """Whether its rows are things, such as products or stores, rather than periods."""
    return not time_fields_of(table).columns and names_in(table) is not None


def _may_be_missed(other: Table, table: Table, settings: Settings) -> bool:
    """Whether `other` may be more of the series in `table`, or the data that `table` sums up."""
    if other.grid.hidden or is_list_of_names(other):
        return False
    if other.grid.sheet == table.grid.sheet and _has_unnamed_figures(other):
        return True
    if settings.value and not other.matching(settings.value):
        return False
    if _is_a_plan(other, table):
        return False
    return _periods_may_belong(other, table, settings)


def _has_unnamed_figures(table: Table) -> bool:
    """As have the rows below a break in a table, which have no header of their own."""

    def is_named(column: Field) -> bool:
        return bool(column.role) or (bool(column.headers) and len(column.name) > _LONGEST_CODE)

    # Where there are several columns, the first holds the labels.
    columns = table.columns[1:] or table.columns
    return any(column.count(kinds.NUMBER) and not is_named(column) for column in columns)


def _is_a_plan(other: Table, table: Table) -> bool:
    """As is a sheet called Budget, or a table with a column Forecast that the one being read lacks."""
    planned = [column for column in other.columns if status_of(column.name) == "planned"]
    return joining.is_planned(other) or any(not table.matching(column.name) for column in planned)


def _periods_may_belong(other: Table, table: Table, settings: Settings) -> bool:
    own = joining.reach_of(table, settings)
    theirs = joining.reach_of(other, settings)
    is_short = len(table) <= _ONE_YEAR
    other_is_far_longer = len(other) > 2 * len(table)

    if theirs is None and any(column.role == "date" for column in other.columns):
        return True  # It has dates that could not be read, so they could be any.
    if own is None:
        return is_short
    if theirs is None:
        return is_short and other_is_far_longer
    if other_is_far_longer or own.is_continued_by(theirs):
        return True
    # With no years, blocks of the same seasons may be a year each.
    return is_short and own.scale == theirs.scale and not own.scale.is_dated


def _typed_figures(table: Table) -> int:
    """How many of its numbers were typed. Formulas elsewhere in a workbook are workings, not data."""
    return sum(
        kind == kinds.NUMBER and not isinstance(cell, Computed)
        for column in table.columns
        for cell, kind in zip(column.cells, column.kinds, strict=True)
    )


def _loose_figures(scan: Scan, tables: list[Table]) -> int:
    """How many figures lie in rows that are part of no table."""
    grid = scan.grid
    # Text counts too, since a line that is mostly digits may be figures that were not split.
    loose = scan.where(kinds.NUMBER + kinds.TEXT)
    for table in tables:
        for source in table.sources:
            if source.origin is grid:
                loose[:, source.span.start : source.span.stop] = False
    cells = (grid.columns[column][row] for column, row in zip(*loose.nonzero(), strict=True))
    return sum(_is_mostly_digits(cell) for cell in cells if not isinstance(cell, Computed))


def _is_mostly_digits(cell: str) -> bool:
    return sum(map(str.isdigit, cell)) > len(cell) / 2


def _what_is_left_out(table: Table, missed: list[Table], kept: int, left_out: int) -> str:
    def place(other: Table) -> str:
        return other.extent if other.grid.sheet == table.grid.sheet else f"the sheet {other.grid.sheet!r}"

    sheet = f" of the sheet {table.grid.sheet!r}" if table.grid.sheet else ""
    said = f"The table in {table.extent}{sheet} has {kept:,} figures, and {left_out:,} lie outside it"
    if not missed:
        return f"{said}."
    places = list(dict.fromkeys(map(place, missed)))
    return f"{said}, in {listing(places, most=3)}."


def _how_to_choose(said: str, table: Table, missed: list[Table]) -> SheetgenError:
    """The error, with the first option that tells the tables apart: --where, --sheet or --value."""
    tables = [table, *missed]

    group = sorted(joining.alike(tables)[0], key=lambda one: one.first_row)
    if len(group) > 1:
        names = [joining.name_of(one, group) for one in group]
        choices = [f"{heading}={name}" for heading, name in names]
        each = Remedy.of(by=names[0].heading)
        fix = f"Choose one, as with {spell('where', choices[0])}, or read each with {each}."
        return SheetgenError(f"{said} {fix}", option="where", choices=choices, remedies=[each])

    sheets = list(dict.fromkeys(one.grid.sheet for one in tables))
    if len(sheets) > 1:
        return SheetgenError(f"{said} Choose with {spell('sheet')}.", option="sheet", choices=sheets)

    columns = [column for one in tables for column in series_columns(one)]
    headings = list(dict.fromkeys(column.name for column in columns if column.headers))
    if len(headings) > len(series_columns(table)):
        fix = f"Choose from {first_few(headings, most=20)} with {spell('value')}."
        return SheetgenError(f"{said} {fix}", option="value", choices=headings)

    return SheetgenError(
        f"{said} Look at what breaks the table there, or save the series on its own. To read just this part, "
        f"give its first period with {spell('since')}.",
        option="since",
    )
