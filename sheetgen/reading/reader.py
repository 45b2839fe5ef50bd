"""The stages in order, for one series or for many."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.series import Series
from sheetgen.reading import source
from sheetgen.reading.cells import kinds
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid import delimited, objects
from sheetgen.reading.grid.grid import Grid, columns_from
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.placement import axis_of
from sheetgen.reading.periods.spacing import Ints
from sheetgen.reading.periods.time_fields import date_column, time_fields_of
from sheetgen.reading.selection import select_table
from sheetgen.reading.series.assembly import assemble
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.measures import Measure, read_measure, value_columns
from sheetgen.reading.table.table import Field, Table, filled_down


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

    def __init__(self, data: Any, settings: Settings) -> None:
        self.name = source.name_of(data) if source.is_file(data) else ""
        with self._blaming():
            self.table = table = _table(data, settings)
            if settings.by and table.grid.turned:
                # With the periods across, the groups' names have become the headers.
                table.name_columns_by(settings.by)
                settings = replace(settings, by=None, value=None, each_column=True)
            self.settings = settings
            wanted = {"date": settings.date, "value": settings.value, "by": settings.by}
            self.date, self.value, self.by = (
                table.column(name, option) if name else None for option, name in wanted.items()
            )
            if self.value is None and getattr(data, "ndim", 0) == 1:
                self.value = table.columns[-1]
            named = [column for column in (self.date, self.value, self.by) if column]
            if len(set(named)) < len(named):
                said = f"{listing(list(map(spell, wanted)))} must name different columns."
                raise table.refusal(said, "by" if self.by and named.count(self.by) > 1 else "value")
            self.timing = time_fields_of(
                table, self.date, [column for column in named if column is not self.date]
            )
            self._check_periods_are_free()
        self._axis = cache(lambda dates: axis_of(table, self.timing, dates, settings))

    def one(self) -> Series:
        with self._blaming():
            column = self._value_column()
        return self._column_series(column)

    def many(self) -> Batch:
        with self._blaming():
            if self.by is None:
                columns = self._candidates()
                counts = Counter(column.name for column in columns)
                named = {c.name if counts[c.name] == 1 else f"{c.name} ({c.position})": c for c in columns}
                return Batch({name: partial(self._column_series, column) for name, column in named.items()})
            axis, values = self._read(self._value_column())
            groups, notes = _groups(self.by)
            self.table.notes += notes
        return Batch({name: partial(self._series, axis, values, rows) for name, rows in groups.items()})

    def _check_periods_are_free(self) -> None:
        for option, column in (("by", self.by), ("value", self.value)):
            periods = column and column.role and column.mostly(kinds.DATE + kinds.SEASON)
            if column and periods and not self.timing.columns and not self.settings.period:
                what = "names the groups, such as stores" if option == "by" else "holds the numbers"
                said = f"Column {column.name!r} holds the periods."
                raise self.table.refusal(f"{said} {spell(option)} takes the column that {what}.", option)

    def _candidates(self) -> list[Field]:
        others = [*self.timing.columns, *filter(None, [self.by])]
        if columns := value_columns(self.table, others, every=self.settings.each_column):
            return columns
        said = f"There is no column of values, only {listing(self.table.columns)}."
        raise self.table.refusal(f"{said} Check the file, or name one with {spell('value')}.", "value")

    def _value_column(self) -> Field:
        columns = [self.value] if self.value else self._candidates()
        if len(columns) > 1:
            line = "row" if self.table.grid.turned else "column"
            others = "" if self.by else f", or read them all with {spell('each_column', True)}"
            if self.table.grid.separator == "," and len(self.table.columns) == 2 and not columns[0].headers:
                others = f", or use {spell('decimal', 'comma')} if each line is one number"
            said = f"Several {line}s could be the values: {listing(columns, most=20)}."
            raise self.table.refusal(f"{said} Choose one with {spell('value')}{others}.", "value", columns)
        return columns[0]

    def _read(self, column: Field) -> tuple[Axis, Measure]:
        dates, notes = date_column(self.table, self.timing, column) if self.timing.dates else (None, [])
        axis = self._axis(dates)
        return replace(axis, notes=notes + axis.notes), read_measure(
            self.table, column, self.settings.decimal
        )

    def _column_series(self, column: Field) -> Series:
        with self._blaming():
            axis, values = self._read(column)
        return self._series(axis, values, np.arange(len(self.table)))

    def _series(self, axis: Axis, values: Measure, rows: Ints) -> Series:
        with self._blaming():
            series = assemble(self.table, axis, values, rows, self.settings)
        return replace(series, source=self.name, notes=(*self.table.notes, *series.notes))

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        """Start every message with the file's name."""
        try:
            yield
        except SheetgenError as error:
            raise error.at(self.name) from None
        except MemoryError:
            raise SheetgenError(
                f"There is not enough memory to read {self.name or 'the data'}. Use fewer rows."
            ) from None


def _table(data: Any, settings: Settings) -> Table:
    content = source.load(data) if source.is_file(data) else None
    if isinstance(content, bytes) and content.startswith((source.ZIP, source.COMPOUND)):
        from sheetgen.reading.grid import workbooks

        return select_table(workbooks.grids_from_workbook(content, settings), settings)
    if settings.sheet:
        raise SheetgenError(f"Only a workbook has sheets. Leave out {spell('sheet')}.", option="sheet")
    if content is None:
        found = objects.cells_or_grid(data, settings)
        return select_table([found], settings) if isinstance(found, Grid) else _lone_column(found, settings)
    content, notes = decode(content, settings.encoding) if isinstance(content, bytes) else (content, [])
    table = select_table([delimited.grid_from_text(content, settings)], settings)
    table.notes[:0] = notes
    return table


def _lone_column(cells: list[str], settings: Settings) -> Table:
    """A sequence has no layout to find: every item is a value."""
    if not cells:
        raise SheetgenError("The data are empty.")
    grid = Grid(columns_from(([cell] for cell in cells), settings), in_memory=True)
    column = Field("Value", 1, grid.columns[0], kinds.kinds_of(grid.columns[0]), ("Value",))
    return Table([column], grid, lambda row: f"item {row + 1}", range(len(cells)))


def _groups(column: Field) -> tuple[dict[str, Ints], list[str]]:
    """The rows of each name, in the order in which the names first appear."""
    cells, notes = column.cells, []
    if cells[0] and cells.count("") * 2 > len(cells):
        cells = filled_down(cells)
        notes.append(f"Rows with no {column.name!r} took the one above them.")
    numbers = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    codes = np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells))
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return {name or "(blank)": group for name, group in zip(numbers, rows, strict=True)}, notes
