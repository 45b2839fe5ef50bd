"""The keywords that say how data are read, and those of the functions that also forecast."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict, get_args

from sheetgen.core.choices import MethodKeywords

Frequency = Literal["yearly", "quarterly", "monthly", "weekly", "daily", "business", "hourly"]
Aggregate = Literal["sum", "mean", "count", "first", "last"]
Gaps = Literal["interpolate", "zero", "error"]
DecimalMark = Literal["point", "comma", ".", ","]
#: "COL=VALUE", several of those, or a value or several for each column.
Where = str | Sequence[str] | Mapping[str, object]
#: A column's name or position, or several.
By = str | int | Sequence[str | int]

AGGREGATES: tuple[str, ...] = get_args(Aggregate)
GAPS: tuple[str, ...] = get_args(Gaps)
DECIMAL_MARKS = ("point", "comma")


class ReadingKeywords(TypedDict, total=False):
    date: str | int | None
    value: str | int | None
    sheet: str | int | None
    start: str | int | datetime.date | None
    frequency: Frequency | None
    period: int | None
    aggregate: Aggregate | None
    gaps: Gaps | None
    dayfirst: bool | None
    monthfirst: bool | None
    decimal: DecimalMark | None
    encoding: str | None
    since: str | int | datetime.date | None
    until: str | int | datetime.date | None
    where: Where | None
    keep_partial: bool | None


class Keywords(ReadingKeywords, MethodKeywords, total=False):
    """Of `decompose`."""


class BuildKeywords(Keywords, total=False):
    #: The command's spelling of `verify=False`.
    no_verify: bool
