"""The keywords that say how data are read, and those of the functions that also forecast."""

import datetime
from typing import Literal, TypedDict, get_args

from sheetgen.core.choices import MethodKeywords

Frequency = Literal["yearly", "quarterly", "monthly", "weekly", "daily", "business", "hourly"]
Aggregate = Literal["sum", "mean"]
Gaps = Literal["interpolate", "zero", "error"]
DecimalMark = Literal["point", "comma", ".", ","]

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


class Keywords(ReadingKeywords, MethodKeywords, total=False):
    """Of `decompose`."""


class BuildKeywords(Keywords, total=False):
    #: The command's spelling of `verify=False`.
    no_verify: bool
