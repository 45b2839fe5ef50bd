"""The reading options, validated once."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date as Date
from numbers import Integral
from typing import Any

from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.keywords import AGGREGATES, DECIMAL_MARKS, GAPS
from sheetgen.core.options import one_of, true_or_false, whole_number
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIOD
from sheetgen.core.timeline import PERIODS

_MARKS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_CHOICES = {"frequency": tuple(PERIODS), "aggregate": AGGREGATES, "gaps": GAPS}


@dataclass(frozen=True)
class Settings:
    """What the user said about the data. None leaves it to the reader."""

    date: str | None = None
    value: str | None = None
    sheet: str | None = None
    by: tuple[str, ...] = ()
    each_column: bool = False
    start: str | None = None
    frequency: str | None = None
    period: int | None = None
    aggregate: str | None = None
    gaps: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    since: str | None = None
    until: str | None = None
    #: Pairs of a column and a value.
    where: tuple[tuple[str, str], ...] = ()
    keep_partial: bool = False

    @property
    def columns(self) -> list[str]:
        """Those that the options name."""
        return [*filter(None, (self.value, self.date)), *self.by, *(name for name, _ in self.where)]

    @property
    def limits(self) -> list[tuple[str, str]]:
        """--since and --until, where they are given."""
        return [(option, text) for option in ("since", "until") if (text := getattr(self, option))]

    @property
    def groups_rows(self) -> bool:
        """Whether a period is expected to have several rows."""
        return bool(self.aggregate or self.by or self.where)

    @property
    def gives_calendar(self) -> bool:
        return bool(self.period or self.start or self.frequency)

    @property
    def keeps_few(self) -> bool:
        """Whether a series may have far fewer periods than the source has rows."""
        return self.groups_rows or bool(self.limits)


def settings_from(**options: Any) -> Settings:
    """Check keywords as a caller gave them, whatever their types."""
    known = [field.name for field in fields(Settings)] + ["monthfirst"]
    for name in options:
        if name not in known:
            raise SheetgenError(f"There is no reading option {name!r}. {suggestion(name, known)}")
    checked = {name: _checked(name, value) for name, value in options.items() if value is not None}
    dayfirst, monthfirst = checked.pop("dayfirst", False), checked.pop("monthfirst", False)
    if dayfirst and monthfirst:
        both = f"{spell('dayfirst', True)} or {spell('monthfirst', True)}"
        raise SheetgenError(f"Use {both}, not both.", option="monthfirst", choices=[False])
    if checked.get("each_column") and (checked.get("by") or "value" in checked):
        said = f"{spell('each_column', True)} reads every column of numbers."
        raise SheetgenError(f"{said} Leave out {spell('by')} and {spell('value')}.", option="each_column")
    return Settings(**checked, dayfirst=dayfirst if dayfirst or monthfirst else None)


def _checked(name: str, value: Any) -> Any:
    def refusal(wanted: str, choices: tuple[str, ...] = ()) -> SheetgenError:
        said = f"{spell(name)} must be {wanted}, not {value!r}."
        return SheetgenError(said, option=name, choices=choices)

    plain = isinstance(value, str | Integral) and not isinstance(value, bool)
    match name:
        case "frequency" | "aggregate" | "gaps":
            return one_of(name, value, _CHOICES[name])
        case "dayfirst" | "monthfirst" | "each_column" | "keep_partial":
            return true_or_false(name, value)
        case "period":
            return whole_number(name, value, 1, MAX_PERIOD)
        case "decimal":
            if not isinstance(value, str) or value.lower() not in _MARKS:
                raise refusal("point or comma (. or ,)", DECIMAL_MARKS)
            return _MARKS[value.lower()]
        case "encoding":
            return _encoding(value)
        case "by" if isinstance(value, list | tuple):
            return tuple(column for one in value for column in _checked(name, one))
        case "by" if plain:
            return (str(value),) if value != "" else ()
        case "where":
            return _conditions(value)
        case "start" | "since" | "until":
            if plain or isinstance(value, Date) or type(value).__name__ in ("Period", "datetime64"):
                return str(value).strip()
            raise refusal("a period such as 2020-01 or 2020Q1")
    if not plain:
        raise refusal("a name or a position from 1")
    return str(value)


def _conditions(where: Any) -> tuple[tuple[str, str], ...]:
    def each(given: Any) -> list[Any]:
        return list(given) if isinstance(given, list | tuple | set | frozenset | range) else [given]

    if isinstance(where, Mapping):
        if all(map(each, where.values())):
            return tuple(
                (str(name), "" if one is None else str(one).strip())
                for name in where
                for one in each(where[name])
            )
    elif all(isinstance(one, str) and one.find("=") > 0 for one in each(where)):
        parts = (one.partition("=") for one in each(where))
        return tuple((name.strip(), value.strip()) for name, _, value in parts)
    given = where[0] if isinstance(where, tuple) and len(where) == 1 else where
    said = f"{spell('where')} takes a column and a value, as in {spell('where', 'Region=North')}"
    raise SheetgenError(f"{said}, not {given!r}.", option="where")


def _encoding(value: Any) -> str:
    try:
        "a".encode(value)  # Unlike a look-up, this refuses codecs that are not for text.
        return codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        said = f"There is no encoding {value!r}. Try utf-8, utf-16 or cp1252."
        raise SheetgenError(said, option="encoding", choices=["utf-8", "utf-16", "cp1252"]) from None
