"""The flags that say how a file is read, shared by every command that reads one."""

from functools import partial
from typing import Any

import click

from sheetgen.cli.help import Grouped, Word
from sheetgen.cli.options import together
from sheetgen.core.keywords import AGGREGATES, GAPS
from sheetgen.core.timeline import PERIODS

_option = partial(click.option, cls=Grouped, group="Reading")
_batch_option = partial(click.option, cls=Grouped, group="Many series")

_REPEATABLE: dict[str, Any] = {"multiple": True, "callback": lambda _context, _option, given: given or None}
_COLUMN = "a name in any letter case, or a position from 1"
#: One that is not given arrives as None.
reading_options = together(
    _option("--date", metavar="COL", help=f"The column of dates: {_COLUMN}."),
    _option("--value", metavar="COL", help=f"The column of values: {_COLUMN}."),
    _option("--sheet", metavar="SHEET", help=f"The sheet of a workbook: {_COLUMN}."),
    _option(
        "--start",
        metavar="PERIOD",
        help="The first period of data that give no year, such as 2020-01 or 2020Q1.",
    ),
    _option(
        "--frequency",
        type=Word(PERIODS),
        help="How often the values come; with --aggregate, what to roll them up to.",
    ),
    _option(
        "--period",
        type=int,
        metavar="N",
        help="Seasons in a cycle, up to 366; 1 is no season. Default: from the dates.",
    ),
    _option("--aggregate", type=Word(AGGREGATES), help="How to combine rows that fall in the same period."),
    _option(
        "--gaps",
        type=Word(GAPS),
        help="What to do with missing periods. Default: interpolate up to a tenth of the series.",
    ),
    _option("--since", metavar="PERIOD", help="The first period to keep, such as 2020 or 2020-03."),
    _option("--until", metavar="PERIOD", help="The last period to keep."),
    _option(
        "--where",
        metavar="COL=VALUE",
        help="Keep the rows with this value, in any letter case. Repeat it for more columns or values.",
        **_REPEATABLE,
    ),
    _option(
        "--keep-partial",
        is_flag=True,
        default=None,
        help="With --aggregate, keep a first or last period that the data cover only in part.",
    ),
    _option("--dayfirst", is_flag=True, default=None, help="01/02/2024 is 1 February."),
    _option("--monthfirst", is_flag=True, default=None, help="01/02/2024 is 2 January."),
    _option("--decimal", metavar="MARK", help="The decimal mark: point or comma (. or ,)."),
    _option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1252."),
)
batch_options = together(
    _batch_option(
        "--by",
        metavar="COL",
        help="Read a series for each name in this column. Repeat it for several.",
        **_REPEATABLE,
    ),
    _batch_option("--each-column", is_flag=True, help="Read every column of numbers as a series."),
)
