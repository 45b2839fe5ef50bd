"""The rows of one series, on their way to becoming one value for each period."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.keywords import AGGREGATES
from sheetgen.reading.cells import kinds
from sheetgen.reading.description import counted
from sheetgen.reading.periods.spacing import Floats, Ints, Mask, distinct
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table


@dataclass
class Rows:
    table: Table
    #: Which rows of the table these are.
    index: Ints
    values: Floats
    #: Each row's place on the axis.
    ticks: Ints
    notes: list[str] = field(default_factory=list)

    def keep(self, wanted: Mask) -> None:
        self.index, self.values, self.ticks = self.index[wanted], self.values[wanted], self.ticks[wanted]

    def place(self, at: int | np.integer) -> str:
        return self.table.place(int(self.index[at]))

    def cells(self, column: Field) -> list[str]:
        return list(map(column.cells.__getitem__, self.index.tolist()))


@dataclass(frozen=True)
class Frame:
    """What the numbers of the periods mean."""

    frequency: str | None
    label: Callable[[int], str]
    start: Callable[[int], datetime | None] = lambda _: None
    #: The length of a cycle whose first season is period 0, where there are seasons but no dates.
    cycle: int | None = None
    #: Advice to add when there are too many gaps.
    hint: str = ""


def combined(rows: Rows, numbers: Ints, frame: Frame, settings: Settings) -> tuple[Ints, Floats]:
    """The periods that have a row, in order, and the value of each."""
    periods = distinct(numbers)
    slots, present = np.searchsorted(periods, numbers), ~np.isnan(rows.values)
    counts = np.bincount(slots[present], minlength=len(periods))
    if counts.max() > 1 and not settings.aggregate:
        repeated = int((counts > 1).argmax())
        found = np.flatnonzero(present & (slots == repeated))
        raise _repeat(rows, found, frame.label(int(periods[repeated])), numbers, settings)
    with np.errstate(all="ignore"):
        values = np.bincount(slots[present], rows.values[present], len(periods)).astype(np.float64)
        if np.isinf(values).any() or np.isnan(values).any():
            raise SheetgenError("The values are too large to add up. Give them in a larger unit.")
        values = np.where(counts > 0, values / counts if settings.aggregate == "mean" else values, np.nan)
    if counts.max() > 1:
        verb = "Added up" if settings.aggregate == "sum" else "Averaged"
        rows.notes.append(f"{verb} {present.sum():,} rows into {counted(int((counts > 0).sum()), 'period')}.")
        if blank := int((~present & (counts[slots] > 0)).sum()):
            first = rows.place((~present & (counts[slots] > 0)).argmax())
            rows.notes.append(
                f"The {settings.aggregate}s leave out {counted(blank, 'row')} with no value, first {first}."
            )
    return periods, values


def note_short_periods(rows: Rows, numbers: Ints, frame: Frame) -> None:
    """In a panel every period has the same number of rows, and one with fewer has too small a sum."""
    periods, counts = np.unique(numbers, return_counts=True)
    short = periods[counts < counts.max()]
    if len(short) and (len(short) < 0.3 * len(periods) or _grouping_column(rows, numbers)):
        labels = listing([frame.label(int(period)) for period in short[:9]] + [""] * (len(short) - 9))
        rows.notes.append(f"A full period has {counts.max()} rows, but these have fewer: {labels}.")


def _repeat(rows: Rows, found: Ints, label: str, numbers: Ints, settings: Settings) -> SheetgenError:
    places = [rows.place(at) for at in found[:5]] + [""] * (len(found) - 5)
    if all(place.count(" ") == 1 for place in places[:5]):
        word = places[0].split()[0]
        where = f"{word}s {listing([place.removeprefix(f'{word} ') for place in places], most=4)}"
    else:
        where = "; ".join(places[:2])
    times, some = ("twice", "one") if len(found) == 2 else (f"{len(found):,} times", "the extra rows")
    add, average = (spell("aggregate", how) for how in ("sum", "mean"))
    fix = f"Remove {some}, or add them up with {add}"
    if len(distinct(numbers)) * 1.5 < len(numbers):
        fix = f"Add up the rows of each period with {add}, or average them with {average}"
        if not settings.by and (column := _grouping_column(rows, numbers)):
            fix += f", or read a series for each {column} with {spell('by', column)}"
    return SheetgenError(f"{label} appears {times} ({where}). {fix}.", option="aggregate", choices=AGGREGATES)


def cannot_convert(own: str, settings: Settings, why: str = "") -> SheetgenError:
    said = f"The data are {own}{why} and cannot be made {settings.frequency}. Leave out {spell('frequency')}."
    return SheetgenError(said, option="frequency", choices=[own])


def _grouping_column(rows: Rows, numbers: Ints) -> str | None:
    """A column within whose groups no period repeats."""
    for column in sorted(rows.table.columns[:50], key=lambda column: not column.mostly(kinds.TEXT)):
        names = [column.cells[row] for row in rows.index]
        if len(set(names)) * 4 <= len(names) == len(set(zip(names, numbers.tolist(), strict=True))):
            fine = column.count(kinds.DATE + kinds.SEASON + kinds.CLOCK) or column.role
            return None if fine else column.name if column.headers else str(column.position)
    return None
