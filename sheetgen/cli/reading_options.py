"""The flags that say how a file is read, shared by every command that reads one."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from sheetgen.timeline import PERIODS

Command = TypeVar("Command", bound=Callable[..., Any])

_COLUMN = "a name in any letter case, or a position from 1"
_READING = {
    "date": click.option("--date", metavar="COL", help=f"The column of dates: {_COLUMN}."),
    "value": click.option("--value", metavar="COL", help=f"The column of values: {_COLUMN}."),
    "sheet": click.option("--sheet", metavar="SHEET", help=f"The sheet of a workbook: {_COLUMN}."),
    "start": click.option(
        "--start",
        metavar="PERIOD",
        help="The first period of data that give no year, such as 2020-01 or 2020Q1.",
    ),
    "frequency": click.option(
        "--frequency",
        type=click.Choice(list(PERIODS), case_sensitive=False),
        help="How often the values come; with --aggregate, what to roll them up to.",
    ),
    "period": click.option(
        "--period", type=int, metavar="N", help="Seasons in a cycle, from 2 to 366. Default: from the dates."
    ),
    "aggregate": click.option(
        "--aggregate",
        type=click.Choice(["sum", "mean"], case_sensitive=False),
        help="How to combine rows that fall in the same period.",
    ),
    "gaps": click.option(
        "--gaps",
        type=click.Choice(["interpolate", "zero", "error"], case_sensitive=False),
        help="What to do with missing periods. Default: interpolate up to a tenth of the series.",
    ),
    "dayfirst": click.option("--dayfirst", is_flag=True, default=None, help="01/02/2024 is 1 February."),
    "monthfirst": click.option("--monthfirst", is_flag=True, default=None, help="01/02/2024 is 2 January."),
    "decimal": click.option("--decimal", metavar="MARK", help="The decimal mark: point or comma (. or ,)."),
    "encoding": click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1252."),
}
#: The keyword that each flag of `reading_options` passes to the command, as `sheetgen.read` takes it.
READING = tuple(_READING)


def reading_options(command: Command) -> Command:
    """Add the reading flags. One that is not given arrives as None."""
    for option in reversed(_READING.values()):
        command = option(command)
    return command


def batch_options(command: Command) -> Command:
    """Add --by and --each-column, which arrive as `by` and `each_column`."""
    each_column = click.option(
        "--each-column", is_flag=True, help="Read every column of numbers as a series."
    )
    by = click.option("--by", metavar="COL", help="Read a series for each name in this column.")
    return by(each_column(command))
