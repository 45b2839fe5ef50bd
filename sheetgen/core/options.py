"""The method's options and a template's conventions, each validated once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from numbers import Integral, Real
from typing import Any

from sheetgen.core import choices
from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.remedies import spell

MAX_HORIZON = 10_000
MAX_SPARE = 10_000
MAX_SECOND = 2_000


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
    #: Periods and spans of them, "auto" or "none", between commas.
    exclude: str | None = None
    #: Smoothing constants that are given, and so not fitted.
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    #: Whether the seasonal regression has a trend.
    trend: bool = True
    #: Of a weighted moving average, the latest first.
    weights: tuple[float, ...] | None = None
    indices: str = "moving-average"
    trend_on: str = "adjusted"
    #: A length, "year" or "none". None leaves it to `auto`, as it does trading days.
    second_period: int | str | None = None
    trading_days: bool | None = None
    holidays: str | None = None

    def ranges(self, method: str) -> dict[str, tuple[float, float]]:
        """Where each constant of a method is sought. One that is given has nowhere else to go."""
        given: dict[str, Any] = {name: getattr(self, name, None) for name in METHODS[method].constants}
        return {
            n: own if given[n] is None else (given[n], given[n])
            for n, own in METHODS[method].constants.items()
        }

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
    #: Whether there is a column for leaving periods out, even before any is.
    exclusions: bool = False
    #: Whether a season that is always zero, and zeros before a launch, leave the model multiplicative.
    shut_seasons: bool = False
    #: False where the checks and warnings are to do without the classical decomposition.
    classical: bool = True
    #: Whether the back-test tries every textbook method.
    compare: bool = False


OPTION_CHOICES = {
    "model": choices.MODELS,
    "moving_average": choices.MOVING_AVERAGES,
    "average": choices.AVERAGES,
    "forecast": choices.FORECASTS,
    "indices": choices.INDICES,
    "trend_on": choices.TREND_ON,
}
CONVENTION_CHOICES = {
    "centering": ("weights", "above", "below"),
    "ratios": ("sums", "beside", "by-cycle", "by-season"),
    "line": ("coefficients", "trend"),
}


def checked_option(name: str, value: Any) -> Any:
    """The value in its settled form, or an error that says what the option takes."""
    if name not in _CHECKS:
        raise SheetgenError(f"There is no option {name!r}. {suggestion(name, OPTION_NAMES)}")
    return _CHECKS[name](name, value)


def _refusal(what: str, reason: str, choices: Sequence[object] = ()) -> SheetgenError:
    """`what` is an option's keyword, or else a phrase that names a key in a file."""
    if what.isidentifier():
        return SheetgenError(f"{spell(what)} {reason}", option=what, choices=choices)
    return SheetgenError(f"{what} {reason}")


def one_of(what: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value.lower() not in known:
        raise _refusal(what, f"cannot be {value!r}. {suggestion(str(value), known)}", known)
    return value.lower()


def true_or_false(what: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise _refusal(what, f"must be true or false, not {value!r}.", (True, False))
    return value


def whole_number(what: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise _refusal(what, f"must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def _level(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 1 < float(value) <= 99.99:
        raise _refusal(name, f"is a percentage above 1 and up to 99.99, such as 95, not {value!r}.")
    return float(value)


def _integers(value: Any) -> tuple[int, ...]:
    """From '1,1,0', a sequence or one number; empty if it is none of these."""
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    try:
        return tuple(int(str(item)) for item in items)
    except ValueError:
        return ()


def _order(name: str, value: Any) -> tuple[int, ...]:
    order = _integers(value)
    if len(order) != 3 or not all(0 <= got <= most for got, most in zip(order, (3, 2, 3), strict=True)):
        raise _refusal(name, f"is P,D,Q with P and Q up to 3 and D up to 2, such as 1,1,0, not {value!r}.")
    return order


def _windows(name: str, value: Any) -> tuple[int, ...]:
    windows = tuple(dict.fromkeys(_integers(value)))
    if not 1 <= len(windows) <= 12 or not all(2 <= window <= 366 for window in windows):
        raise _refusal(name, f"takes up to 12 lengths from 2 to 366, such as 3,5,7, not {value!r}.")
    return windows


def _constant(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise _refusal(
            name, f"is the share of an error that is taken up, so it is from 0 to 1, not {value!r}."
        )
    return float(value)


def _weights(name: str, value: Any) -> tuple[float, ...]:
    try:
        weights = tuple(map(float, value.split(",") if isinstance(value, str) else value))
    except (TypeError, ValueError):
        weights = ()
    if not 2 <= len(weights) <= 12 or not all(0 <= weight < 1e9 for weight in weights) or not sum(weights):
        raise _refusal(
            name, f"takes 2 to 12 weights of 0 or more, latest first, such as 0.6,0.4, not {value!r}."
        )
    return weights


def _second_period(name: str, value: Any) -> int | str:
    text = str(value).strip().lower()
    if text not in ("year", "none") and not (
        text.isdecimal() and len(text) < 6 and 3 <= int(text) <= MAX_SECOND
    ):
        raise _refusal(
            name, f"takes a length from 3 to {MAX_SECOND:,}, year or none, not {value!r}.", ("year", "none")
        )
    return int(text) if text.isdecimal() else text


def _code(name: str, value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) < 80:
        raise _refusal(
            name, f"takes the code of a country or a subdivision, such as US or GB-ENG, not {value!r}."
        )
    return value.strip()


def _periods(name: str, value: Any) -> str:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = [str(item).removesuffix(" 00:00:00").strip() for item in (value if several else [value])]
    if isinstance(value, bool) or not all(items):
        raise _refusal(name, f"takes periods such as 2020-03..2020-09, or auto or none, not {value!r}.")
    return ",".join(items) or "none"


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **{name: partial(one_of, known=known) for name, known in OPTION_CHOICES.items()},
    "horizon": partial(whole_number, least=1, most=MAX_HORIZON),
    "normalize": true_or_false,
    "round_indices": partial(whole_number, least=0, most=9),
    "order": _order,
    "level": _level,
    "holdout": partial(whole_number, least=0, most=MAX_HORIZON),
    "spare": partial(whole_number, least=0, most=MAX_SPARE),
    "windows": _windows,
    "exclude": _periods,
    **dict.fromkeys(("alpha", "beta", "gamma"), _constant),
    "trend": true_or_false,
    "weights": _weights,
    "second_period": _second_period,
    "trading_days": true_or_false,
    "holidays": _code,
}
