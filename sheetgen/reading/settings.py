"""The reading options, validated once."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import date as Date
from numbers import Integral
from typing import Any

from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.series import MAX_PERIOD
from sheetgen.core.timeline import PERIODS

_MARKS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_CHOICES = {
    "frequency": tuple(PERIODS),
    "aggregate": ("sum", "mean"),
    "gaps": ("interpolate", "zero", "error"),
}


@dataclass(frozen=True)
class Settings:
    """What the user said about the data. None leaves it to the reader."""

    date: str | None = None
    value: str | None = None
    sheet: str | None = None
    by: str | None = None
    each_column: bool = False
    start: str | None = None
    frequency: str | None = None
    period: int | None = None
    aggregate: str | None = None
    gaps: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None


def settings_from(**options: Any) -> Settings:
    """Check keywords as a caller gave them, whatever their types."""
    known = [field.name for field in fields(Settings)] + ["monthfirst"]
    for name in options:
        if name not in known:
            raise SheetgenError(f"There is no reading option {name!r}. {suggestion(name, known)}")
    given = {name: value for name, value in options.items() if value is not None}
    checked: dict[str, Any] = {name: _checked(name, value) for name, value in given.items()}
    dayfirst, monthfirst = checked.pop("dayfirst", False), checked.pop("monthfirst", False)
    if dayfirst and monthfirst:
        raise SheetgenError("Use --dayfirst or --monthfirst, not both.")
    if checked.get("each_column") and ("by" in checked or "value" in checked):
        raise SheetgenError("--each-column reads every column of numbers. Leave out --by and --value.")
    return Settings(**checked, dayfirst=dayfirst if dayfirst or monthfirst else None)


def _checked(name: str, value: object) -> object:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if name in _CHOICES:
        return _choice(name, value, _CHOICES[name])
    match name:
        case "dayfirst" | "monthfirst" | "each_column":
            if not isinstance(value, bool):
                raise SheetgenError(f"{name} must be True or False, not {value!r}.")
            return value
        case "period":
            if not whole or not 2 <= int(str(value)) <= MAX_PERIOD:
                raise SheetgenError(f"--period must be a whole number from 2 to {MAX_PERIOD}, not {value!r}.")
            return int(str(value))
        case "decimal":
            if not isinstance(value, str) or value.lower() not in _MARKS:
                raise SheetgenError(f"--decimal must be point or comma (. or ,), not {value!r}.")
            return _MARKS[value.lower()]
        case "encoding":
            return _encoding(value)
        case "start":
            if isinstance(value, str | Date) or whole or type(value).__name__ in ("Period", "datetime64"):
                return str(value).strip()
            raise SheetgenError(f"--start must be a period such as 2020-01 or 2020Q1, not {value!r}.")
    if not (isinstance(value, str) or whole):
        raise SheetgenError(f"--{name} must be a name or a position from 1, not {value!r}.")
    return str(value)


def _choice(name: str, value: object, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value.lower() not in choices:
        raise SheetgenError(f"--{name} cannot be {value!r}. {suggestion(str(value), choices)}")
    return value.lower()


def _encoding(value: Any) -> str:
    try:
        "a".encode(value)  # Unlike a look-up, this refuses codecs that are not for text.
        return codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        raise SheetgenError(f"There is no encoding {value!r}. Try utf-8, utf-16 or cp1252.") from None
