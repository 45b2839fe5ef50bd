"""The stages in order, for one series or for many."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series
from sheetgen.reading import choosing, coverage, source
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid import delimited, objects
from sheetgen.reading.grid.grid import Grid, columns_from
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.placement import axis_of
from sheetgen.reading.periods.time_fields import date_column, time_fields_of
from sheetgen.reading.selection import select_table
from sheetgen.reading.series.assembly import assemble
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.measures import Measure, count_measure, read_measure
from sheetgen.reading.table.table import Field, Table
from sheetgen.reading.table.value_columns import grid_hint, value_columns
from sheetgen.reading.table.workings import typed_column

if TYPE_CHECKING:
    from sheetgen.reading.grid.workbooks import Workbook

    #: What a file holds. None for values in memory.
    Content = Workbook | bytes | str | None


class Batch:
    """The series of one source, each worked out when it is asked for. `len` gives their number."""

    def __init__(self, makers: dict[str, Callable[[], Series]]) -> None:
        self._makers = makers

    @property
    def names(self) -> list[str]:
        return list(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __iter__(self) -> Iterator[tuple[str, Series | SheetgenError]]:
        for name, make in self._makers.items():
            try:
                yield name, make()
            except SheetgenError as error:
                # A fresh error holds no traceback, and with it no rows, alive.
                yield name, SheetgenError(str(error), option=error.option, choices=error.choices)


class Reader:
    """A source whose table has been found."""

    def __init__(self, data: Any, settings: Settings, content: "Content" = None) -> None:
        """`content` is that of a file which is loaded already."""
        self.name = source.name_of(data)
        with _blaming(self.name):
            self.table = table = _table(
                data, _content(data, settings) if content is None else content, settings
            )
            if table.grid.turned:
                settings = choosing.for_periods_across(table, settings)
            self.settings = settings
            self.date = table.column(settings.date, "date") if settings.date else None
            self.value = table.column(settings.value, "value") if settings.value else None
            self.by = choosing.by_columns(table, settings.by)
            self.rows, filters = choosing.rows_where(table, settings.where)
            if self.value and fold(self.value.alias) == fold(settings.value or "").strip(" ;"):
                self.value.name = self.value.alias or self.value.name
            if self.value is None and getattr(data, "ndim", 0) == 1:
                self.value = table.columns[-1]
            named = [column for column in (self.date, self.value, *self.by) if column]
            if len(set(named)) < len(named):
                said = f"{listing([spell('date'), spell('value'), spell('by')])} must name different columns."
                raise table.refusal(said, "by" if any(named.count(one) > 1 for one in self.by) else "value")
            # A filter may be on a part of the date, which then still tells the time.
            self.filters = [one for one in filters if not (one.role or one.mostly(kinds.PERIOD))]
            others = [column for column in (*named, *self.filters) if column is not self.date]
            self.timing = time_fields_of(table, self.date, others)
            self._check_periods_are_free()
        self._axis = cache(lambda dates: axis_of(table, self.timing, dates, settings))

    def one(self) -> Series:
        with _blaming(self.name):
            series = self._column_series(self._value_column())
            coverage.check_length(series, self.table, self.settings)
        return series

    def many(self) -> Batch:
        with _blaming(self.name):
            if not self.by:
                columns = self._candidates()
                counts = Counter(column.name for column in columns)
                named = {c.name if counts[c.name] == 1 else f"{c.name} ({c.position})": c for c in columns}
                makers = {name: partial(self._column_series, column) for name, column in named.items()}
            else:
                axis, values = self._read(self._value_column())
                groups = choosing.groups(self.table, self.by, self.rows)
                makers = {name: partial(self._series, axis, values, rows) for name, rows in groups.items()}
        return Batch({name: _blaming(self.name)(make) for name, make in makers.items()})

    def _check_periods_are_free(self) -> None:
        for option, column in (*(("by", column) for column in self.by), ("value", self.value)):
            periods = column and column.role and column.mostly(kinds.DATE + kinds.SEASON)
            if column and periods and not self.timing.columns and not self.settings.period:
                what = "names the groups, such as stores" if option == "by" else "holds the numbers"
                said = f"Column {column.name!r} holds the periods."
                raise self.table.refusal(f"{said} {spell(option)} takes the column that {what}.", option)

    def _candidates(self) -> list[Field]:
        others = [*self.timing.columns, *self.by, *self.filters]
        if columns := value_columns(self.table, others, every=self.settings.each_column):
            return columns
        said = f"There is no column of values, only {listing(self.table.columns)}."
        count = f", count the rows with {spell('aggregate', 'count')}" if self.timing.dates else ""
        fix = f"Check the file{count}, or name one with {spell('value')}."
        raise self.table.refusal(f"{grid_hint(self.table)}{said} {fix}", "value")

    def _value_column(self) -> Field | None:
        """None where rows are counted."""
        if self.value or self.settings.aggregate == "count":
            return self.value
        columns = self._candidates()
        if len(columns) > 1 and (typed := typed_column(self.table, columns)):
            self.table.notes.append(
                f"Took {typed.name!r}, since the other figures are formulas on it. For another, use --value."
            )
            return typed
        if len(columns) > 1:
            line = "row" if self.table.grid.turned else "column"
            others = "" if self.by else f", or read them all with {spell('each_column', True)}"
            if self.table.grid.separator == "," and len(self.table.columns) == 2 and not columns[0].headers:
                others = f", or use {spell('decimal', 'comma')} if each line is one number"
            if len(names := list(self.table.captions)) > 1:
                others += f", or by {first_few(names)} with {spell('where')} or {spell('by')}"
            said = f"Several {line}s could be the values: {listing(columns, most=20)}."
            fix = f"Choose one with {spell('value')}{others}."
            raise self.table.refusal(f"{grid_hint(self.table)}{said} {fix}", "value", columns)
        return columns[0]

    def _read(self, column: Field | None) -> tuple[Axis, Measure]:
        table = self.table
        dates, notes = date_column(table, self.timing, column or table.columns[0])
        axis = self._axis(dates)
        axis = replace(axis, notes=notes + axis.notes)
        if self.settings.aggregate == "count" or column is None:
            return axis, count_measure(table, column)
        # Rows that are not kept may be in another unit.
        kept = column.only(self.rows) if len(self.rows) < len(table) else column
        return axis, replace(read_measure(table, kept, self.settings.decimal), column=column)

    def _column_series(self, column: Field | None) -> Series:
        return self._series(*self._read(column), self.rows)

    def _series(self, axis: Axis, values: Measure, rows: Ints) -> Series:
        series = assemble(self.table, axis, values, rows, self.settings)
        return replace(series, source=self.name, notes=(*self.table.notes, *series.notes))


def batch_of(data: Any, settings: Settings) -> Batch:
    with _blaming(source.name_of(data)):
        content = _content(data, settings)
        sheets = {}
        if not isinstance(content, bytes | str | None):
            from sheetgen.reading.built_data import own_sheets

            sheets = own_sheets(content, settings)

    def one(name: str) -> Series:
        series = Reader(data, replace(settings, by=(), sheet=sheets[name]), content).one()
        # A batch adds each series' name to the heading of its figures, and will do so again.
        return replace(series, name=series.name.removesuffix(f", {name}"))

    if sheets:
        return Batch({name: partial(one, name) for name in sheets})
    return Reader(data, settings, content).many()


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Start every message with the file's name."""
    try:
        yield
    except SheetgenError as error:
        raise error.at(name) from None
    except MemoryError:
        raise SheetgenError(
            f"There is not enough memory to read {name or 'the data'}. Use fewer rows."
        ) from None


def _content(data: Any, settings: Settings) -> "Content":
    content = source.load(data) if source.is_file(data) else None
    if source.is_workbook(content):
        from sheetgen.reading.grid.workbooks import Workbook

        return Workbook(content, settings)
    return content


def _table(data: Any, content: "Content", settings: Settings) -> Table:
    if not isinstance(content, bytes | str | None):
        from sheetgen.reading.built_data import left_behind, own_table

        if (table := own_table(content, settings)) is None:
            table = select_table(content.grids(settings.sheet), settings)
            table.notes += left_behind(content, table)
        return table
    if settings.sheet:
        raise SheetgenError(f"Only a workbook has sheets. Leave out {spell('sheet')}.", option="sheet")
    if content is None:
        found = objects.cells_or_grid(data, settings)
        return select_table([found], settings) if isinstance(found, Grid) else _lone_column(found, settings)
    content, notes = decode(content, settings.encoding) if isinstance(content, bytes) else (content, [])
    table = select_table(delimited.grids_from_text(content, settings), settings)
    table.notes[:0] = notes
    return table


def _lone_column(cells: list[str], settings: Settings) -> Table:
    """A sequence has no layout to find: every item is a value."""
    if not cells:
        raise SheetgenError("The data are empty.")
    grid = Grid(columns_from(([cell] for cell in cells), settings), in_memory=True)
    column = Field.of("Value", grid.columns[0], 1)
    return Table([column], grid, lambda row: f"item {row + 1}", range(len(cells)))
