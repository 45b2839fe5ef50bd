"""The flags that say how a file is read, shared by every command that reads one."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import click

from sheetgen.cli.help import Grouped, Word
from sheetgen.core.keywords import AGGREGATES, GAPS
from sheetgen.core.timeline import PERIODS

F = TypeVar("F", bound=Callable[..., Any])
_option = partial(click.option, cls=Grouped, group="Reading")
_batch_option = partial(click.option, cls=Grouped, group="Many series")

_REPEATABLE: dict[str, Any] = {"multiple": True, "callback": lambda _context, _option, given: given or None}
_COLUMN = "a name in any letter case, or a position from 1"
_READING = {
    "date": _option("--date", metavar="COL", help=f"The column of dates: {_COLUMN}."),
    "value": _option("--value", metavar="COL", help=f"The column of values: {_COLUMN}."),
    "sheet": _option("--sheet", metavar="SHEET", help=f"The sheet of a workbook: {_COLUMN}."),
    "start": _option(
        "--start",
        metavar="PERIOD",
        help="The first period of data that give no year, such as 2020-01 or 2020Q1.",
    ),
    "frequency": _option(
        "--frequency",
        type=Word(PERIODS),
        help="How often the values come; with --aggregate, what to roll them up to.",
    ),
    "period": _option(
        "--period",
        type=int,
        metavar="N",
        help="Seasons in a cycle, up to 366; 1 is no season. Default: from the dates.",
    ),
    "aggregate": _option(
        "--aggregate", type=Word(AGGREGATES), help="How to combine rows that fall in the same period."
    ),
    "gaps": _option(
        "--gaps",
        type=Word(GAPS),
        help="What to do with missing periods. Default: interpolate up to a tenth of the series.",
    ),
    "since": _option("--since", metavar="PERIOD", help="The first period to keep, such as 2020 or 2020-03."),
    "until": _option("--until", metavar="PERIOD", help="The last period to keep."),
    "where": _option(
        "--where",
        metavar="COL=VALUE",
        help="Keep the rows with this value, in any letter case. Repeat it for more columns or values.",
        **_REPEATABLE,
    ),
    "keep_partial": _option(
        "--keep-partial",
        is_flag=True,
        default=None,
        help="With --aggregate, keep a first or last period that the data cover only in part.",
    ),
    "dayfirst": _option("--dayfirst", is_flag=True, default=None, help="01/02/2024 is 1 February."),
    "monthfirst": _option("--monthfirst", is_flag=True, default=None, help="01/02/2024 is 2 January."),
    "decimal": _option("--decimal", metavar="MARK", help="The decimal mark: point or comma (. or ,)."),
    "encoding": _option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1252."),
}
#: The keyword that each flag of `reading_options` passes to the command, as `sheetgen.read` takes it.
READING = tuple(_READING)


def reading_options(command: F) -> F:
    """Add the reading flags. One that is not given arrives as None."""
    for option in reversed(_READING.values()):
        command = option(command)
    return command


def batch_options(command: F) -> F:
    """Add --by and --each-column, which arrive as `by` and `each_column`."""
    each_column = _batch_option(
        "--each-column", is_flag=True, help="Read every column of numbers as a series."
    )
    by = _batch_option(
        "--by",
        metavar="COL",
        help="Read a series for each name in this column. Repeat it for several.",
        **_REPEATABLE,
    )
    return by(each_column(command))
