"""The axis: where each row of a table lies in time.

It is all that this stage hands to the next, which puts the rows into periods.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.labels import Grain

#: The frequency that a label implies by itself. A day implies none, since it may stand for its month.
FREQUENCIES = {Grain.YEAR: "yearly", Grain.QUARTER: "quarterly", Grain.MONTH: "monthly", Grain.WEEK: "weekly"}


@dataclass(frozen=True)
class Axis:
    """A position in time, called a tick, for each row of a table, and what was assumed to get it."""

    #: Seconds from 1970 if `dated`, else a count of periods. None where only the order of the rows is known.
    ticks: Ints | None
    #: Whether each row's label names a year, a month, a day and so on. Grain.NONE if it names no period.
    grains: Ints
    #: Gives the text that a row's period was read from.
    label: Callable[[int], str]
    #: Whether the rows have calendar dates.
    dated: bool = False
    #: Where the ticks are a count, how often they come, if that is known.
    frequency: str | None = None
    #: Where the ticks are a count, the length of a cycle. Tick 0 is the first season of one.
    cycle: int | None = None
    #: Where the rows have dates, the seconds by which each is ahead of UTC.
    offsets: Ints | None = None
    #: Whether the year, or the first season of a count, is the reader's guess, so that --start may move it.
    guessed: bool = False
    #: Whether the dates are a spreadsheet's serial numbers that may count from 1900 or from 1904.
    serial: bool = False
    notes: list[str] = field(default_factory=list)
    #: Whether the month is the reader's guess, so that --start may move the rows by any number of months.
    floating: bool = False
    #: Where the years were taken for fiscal ones, what the ticks would be if they were calendar years.
    calendar_ticks: Ints | None = None
    #: The header of the column of dates.
    heading: str = ""
