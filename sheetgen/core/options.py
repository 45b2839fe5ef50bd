"""The method's options and a template's conventions, each validated once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from sheetgen.core import choices
from sheetgen.core.errors import SheetgenError, suggestion

MAX_HORIZON = 10_000
MAX_SPARE = 10_000


@dataclass(frozen=True)
class Options:
    """What a user may choose. A template supplies defaults; an option overrides them."""

    model: str = "auto"
    #: 0 stands for one cycle until the period is known.
    horizon: int = 0
    moving_average: str = "centered"
    average: str = "mean"
    normalize: bool = True
    round_indices: int | None = None
    forecast: str = "linear"
    order: tuple[int, ...] | None = None
    level: float = 95
    holdout: int = 0
    spare: int = 0
    windows: tuple[int, ...] = (3, 5, 7)

    @property
    def rounding_stages(self) -> tuple[int, ...]:
        """The decimals that the indices are rounded to, in turn.

        An additive index is often exactly a half, which floating point leaves a hair above or below,
        differently in each program. Rounding to more decimals first makes it a half again.
        """
        if self.round_indices is None:
            return ()
        return (
            (self.round_indices + 5, self.round_indices)
            if self.model == "additive"
            else (self.round_indices,)
        )


OPTION_NAMES = tuple(field.name for field in fields(Options))


@dataclass(frozen=True)
class Conventions:
    """How a course works a step that others work differently. Only a template sets these."""

    #: False for a template that only smooths, and so needs no period.
    seasonal: bool = True
    #: One weighted sum, or a plain average and then the mean of two; that average sits on the
    #: row above or below the middle of its window.
    centering: str = "weights"
    #: Where ratios are averaged: SUMIF in a table of seasons or beside the data, or from a grid
    #: with a column for each cycle or for each season.
    ratios: str = "sums"
    percent: bool = False
    #: Intercept + slope × t, or TREND on every row.
    line: str = "coefficients"
    #: Whether the line's interval is scaled by the index.
    scaled_interval: bool = True
    #: Whether each forecast has an input cell for a judged cycle factor.
    cycle_factor: bool = False


CONVENTION_CHOICES = {
    "centering": ("weights", "above", "below"),
    "ratios": ("sums", "beside", "by-cycle", "by-season"),
    "line": ("coefficients", "trend"),
}


def flag(name: str) -> str:
    """An option as it is typed on the command line."""
    return "--no-normalize" if name == "normalize" else "--" + name.replace("_", "-")


def checked_option(name: str, value: Any) -> Any:
    """The value in its settled form, or an error that says what the option takes."""
    match name:
        case "model":
            return one_of(flag(name), value, choices.MODELS)
        case "moving_average":
            return one_of(flag(name), value, choices.MOVING_AVERAGES)
        case "average":
            return one_of(flag(name), value, choices.AVERAGES)
        case "forecast":
            return one_of(flag(name), value, choices.FORECASTS)
        case "normalize":
            return true_or_false(name, value)
        case "horizon":
            return whole_number(flag(name), value, 1, MAX_HORIZON)
        case "holdout":
            return whole_number(flag(name), value, 0, MAX_HORIZON)
        case "spare":
            return whole_number(flag(name), value, 0, MAX_SPARE)
        case "round_indices":
            return whole_number(flag(name), value, 0, 9)
        case "level":
            return _level(value)
        case "order":
            return _order(value)
        case "windows":
            return _windows(value)
    raise SheetgenError(f"There is no option {name!r}. {suggestion(name, OPTION_NAMES)}")


def one_of(what: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value.lower() not in known:
        raise SheetgenError(f"{what} cannot be {value!r}. {suggestion(str(value), known)}")
    return value.lower()


def true_or_false(what: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise SheetgenError(f"{what} must be true or false, not {value!r}.")
    return value


def whole_number(what: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise SheetgenError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def _level(value: Any) -> float:
    if not isinstance(value, Real) or not 1 < float(value) <= 99.99:
        raise SheetgenError(f"--level is a percentage above 1 and up to 99.99, such as 95, not {value!r}.")
    return float(value)


def _integers(value: Any) -> tuple[int, ...]:
    """From '1,1,0', a sequence or one number; empty if it is none of these."""
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    try:
        return tuple(int(str(item)) for item in items)
    except ValueError:
        return ()


def _order(value: Any) -> tuple[int, ...]:
    order = _integers(value)
    if len(order) != 3 or not all(0 <= got <= most for got, most in zip(order, (3, 2, 3), strict=True)):
        raise SheetgenError(
            f"--order is P,D,Q with P and Q up to 3 and D up to 2, such as 1,1,0, not {value!r}."
        )
    return order


def _windows(value: Any) -> tuple[int, ...]:
    windows = tuple(dict.fromkeys(_integers(value)))
    if not 1 <= len(windows) <= 12 or not all(2 <= window <= 366 for window in windows):
        raise SheetgenError(f"--windows takes up to 12 lengths from 2 to 366, such as 3,5,7, not {value!r}.")
    return windows
