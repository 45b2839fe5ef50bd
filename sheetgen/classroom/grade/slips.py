"""The usual slips in smoothing, regression and measures of error, each as the figure that it would give."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.core.spec import Spec

Slips = Iterator[tuple[Diagnosed, Any]]

_NO_TREND = Mistake.INCOMPLETE, "It leaves out the trend. Add the trend before to the level before."
_THIS_INDEX = Mistake.SEASON, "It takes this period's index. Take the one from a cycle before."
_LAST_INDEX = Mistake.SEASON, "It takes the last period's index. Take this season's, from a cycle before."


@dataclass(frozen=True)
class Row:
    """The right figures of one trial, as seen from one cell."""

    spec: Spec
    right: Mapping[str, Any]
    step: str
    row: int

    def __call__(self, name: str, offset: int = 0) -> Any:
        """A single cell, or a column's on this row; NaN where there is none."""
        found, at = np.asarray(self.right.get(name, np.nan), dtype=float), self.row + offset
        return found.flat[0] if found.size == 1 else found[at] if 0 <= at < len(found) else np.float64("nan")

    def before(self, name: str, start: str) -> Any:
        return self(name, -1) if self.row else self(start)

    @property
    def y(self) -> Any:
        return self("log_value" if self.spec.options.model == "log" else "value")

    def remove(self, whole: Any, part: Any) -> Any:
        return whole / part * self.spec.index_scale if self.spec.multiplicative else whole - part

    def restore(self, rest: Any, index: Any) -> Any:
        return rest * index / self.spec.index_scale if self.spec.multiplicative else rest + index

    def other_model(self, one: Any, other: Any, *, removing: bool) -> tuple[Diagnosed, Any]:
        ways = [("subtracts", one - other), ("divides", one / other)]
        ways = ways if removing else [("adds", one + other), ("multiplies", one * other)]
        (does, figure), (should, _) = ways if self.spec.multiplicative else ways[::-1]
        model = "multiplicative" if self.spec.multiplicative else "additive"
        return (Mistake.OPERATOR, f"It {does} where the {model} model {should}."), figure


def slips(x: Row) -> Slips:
    """The same ones in the same order, whatever the trial."""
    for pattern, of_step in _BY_STEP.items():
        if re.fullmatch(pattern, x.step):
            yield from of_step(x)


def _blend(weight: Any, new: Any, old: Any) -> Any:
    return weight * new + (1 - weight) * old


def _constants(x: Row, constant: str, new: Any, old: Any) -> Slips:
    method = x.step.partition("_")[0]
    weight = x(f"{method}_{constant}")
    advice = f"It swaps {constant} and 1 − {constant}. {constant.capitalize()} is the weight of what is new."
    yield (Mistake.CONSTANT, advice), _blend(weight, old, new)
    for other in sorted({"alpha", "beta", "gamma"} - {constant}):
        advice = f"It has {other} where {constant} belongs."
        yield (Mistake.CONSTANT, advice), _blend(x(f"{method}_{other}"), new, old)


def _winters_level(x: Row) -> Slips:
    alpha, base, index = x("winters_alpha"), x("winters_base"), x("winters_index")
    new = x.remove(x.y, index)
    yield from _constants(x, "alpha", new, base)
    yield _NO_TREND, _blend(alpha, new, x.before("winters_level", "start_level"))
    yield _THIS_INDEX, _blend(alpha, x.remove(x.y, x("winters_season")), base)
    yield _LAST_INDEX, _blend(alpha, x.remove(x.y, x("winters_season", -1)), base)
    advice = "It smooths the figure itself. Take the season out of it first."
    yield (Mistake.INCOMPLETE, advice), _blend(alpha, x.y, base)
    slip, figure = x.other_model(x.y, index, removing=True)
    yield slip, _blend(alpha, figure, base)


def _winters_trend(x: Row) -> Slips:
    change = x("winters_level") - x.before("winters_level", "start_level")
    yield from _constants(x, "beta", change, x.before("winters_trend", "start_trend"))


def _winters_season(x: Row) -> Slips:
    gamma, level, index = x("winters_gamma"), x("winters_level"), x("winters_index")
    yield from _constants(x, "gamma", x.remove(x.y, level), index)
    advice = "It uses the level of the period before. Use this period's new level."
    for old in (x.before("winters_level", "start_level"), x("winters_base")):
        yield (Mistake.REFERENCE, advice), _blend(gamma, x.remove(x.y, old), index)
    yield _LAST_INDEX, _blend(gamma, x.remove(x.y, level), x("winters_season", -1))
    slip, figure = x.other_model(x.y, level, removing=True)
    yield slip, _blend(gamma, figure, index)


def _winters_one_step(x: Row) -> Slips:
    base, index = x("winters_base"), x("winters_index")
    yield _NO_TREND, x.restore(x.before("winters_level", "start_level"), index)
    yield _THIS_INDEX, x.restore(base, x("winters_season"))
    yield _LAST_INDEX, x.restore(base, x("winters_season", -1))
    yield _too_late(), x.restore(x("winters_level") + x("winters_trend"), index)
    yield x.other_model(base, index, removing=False)


def _too_late() -> Diagnosed:
    return Mistake.SHIFTED, "It uses this period's level, which has seen the figure. Use the row above."


def _level(x: Row) -> Slips:
    method = x.step.partition("_")[0]
    figure = x("adjusted") if x.spec.decomposed else x.y
    yield from _constants(x, "alpha", figure, x(f"{method}_one_step"))
    yield _NO_TREND, _blend(x(f"{method}_alpha"), figure, x.before(x.step, "intercept"))


def _holt_trend(x: Row) -> Slips:
    before = x.before("holt_trend", "slope")
    yield from _constants(x, "beta", x("holt_level") - x.before("holt_level", "intercept"), before)
    advice = "It adds beta times the error. Add alpha × beta times the error."
    yield (Mistake.CONSTANT, advice), before + x("holt_beta") * x("holt_error")


def _one_step(x: Row) -> Slips:
    level = x.step.replace("one_step", "level")
    yield _too_late(), x(level) + (x("holt_trend") if x.step == "holt_one_step" else 0)
    if x.step != "ses_one_step":
        yield _NO_TREND, x.before(level, "intercept")


def _error(x: Row) -> Slips:
    yield (Mistake.INVERTED, "It is forecast minus actual. An error is actual minus forecast."), -x(x.step)


def _sse(x: Row) -> Slips:
    errors = _known(x.right[x.step.replace("sse", "error")])
    for what, figure in _measures(errors).items():
        yield (Mistake.MEASURE, f"This is {what}. Add up the squares of the errors."), figure


def _score(x: Row) -> Slips:
    if x.step.startswith("average"):
        names = [*(f"trailing{window}" for window in x.spec.options.windows), "weighted"]
        errors = _known(x.right[f"{names[x.row]}_error"])
        measures = _measures(errors)
        advice = f"It divides by all {x.spec.n} periods, but only {len(errors)} have a forecast."
        yield (Mistake.COUNT, advice), x(x.step) * len(errors) / x.spec.n
    else:
        rmse = x("contender_rmse")
        measures = {"the MAD": x("contender_mad"), "the MSE": rmse**2, "the RMSE": rmse}
    wanted = {
        "mad": "The MAD is the mean of the errors without their signs.",
        "mse": "The MSE is the mean of the squared errors.",
        "rmse": "The RMSE is the square root of the mean squared error.",
        "mape": "The MAPE is the mean of each absolute error over its own figure.",
    }[x.step.partition("_")[2]]
    for what, figure in measures.items():
        yield (Mistake.MEASURE, f"This is {what}. {wanted}"), figure


def _known(column: Any) -> Any:
    numbers = np.asarray(column, dtype=float)
    return numbers[~np.isnan(numbers)]


def _measures(errors: Any) -> dict[str, Any]:
    sizes, squares = np.abs(errors), errors**2
    return {
        "the MAD": sizes.mean(),
        "the MSE": squares.mean(),
        "the RMSE": np.sqrt(squares.mean()),
        "the mean error, in which signs cancel": errors.mean(),
        "the square of the MAD": sizes.mean() ** 2,
        "the sum of the errors": errors.sum(),
        "the sum of the absolute errors": sizes.sum(),
        "the sum of the squared errors": squares.sum(),
    }


def _average(x: Row) -> Slips:
    """A trailing or a weighted one, beside the data or beyond them."""
    is_weighted, now = x.step.endswith("weighted"), x.spec.n if x.step.startswith("future") else x.row
    weights = np.asarray(x.right["weight"]) if is_weighted else np.ones(int(x.step.rpartition("g")[2]))

    def average(weights: Any, back: int = 1) -> Any:
        return sum(w * x("value", now - x.row - back - at) for at, w in enumerate(weights)) / weights.sum()

    advice = "It includes the period that it forecasts. End with the period before."
    yield (Mistake.SHIFTED, advice), average(weights, back=0)
    if is_weighted:
        advice = "The weights are reversed. The first weight goes with the latest figure."
        yield (Mistake.INVERTED, advice), average(weights[::-1])
        advice = "Divide by the sum of the weights."
        for divisor in (1, len(weights)):
            yield (Mistake.COUNT, advice), average(weights) * weights.sum() / divisor


def _coefficient(x: Row) -> Slips:
    advice = (
        "It reads LINEST from left to right. LINEST gives the last column's first, and the intercept last."
    )
    figures = x.right[x.step]
    yield (Mistake.INVERTED, advice), figures[-1 - x.row]
    # The intercept was found, but not the order of the rest.
    yield (Mistake.INVERTED, advice), figures[-x.row]


def _dummy(x: Row) -> Slips:
    advice = f"It marks another season. It should be 1 in season {x.step.partition('_')[2]}, and else 0."
    yield (Mistake.SEASON, advice), 1 - x(x.step)


def _future_trend(x: Row) -> Slips:
    method = x.spec.options.forecast
    if method in ("holt", "winters"):
        level, trend = (x.right[f"{method}_{name}"][x.spec.n - 1] for name in ("level", "trend"))
        advice = "Add the last trend once for each period ahead."
        yield (Mistake.INCOMPLETE, f"It leaves out the trend. {advice}"), level
        yield (Mistake.INCOMPLETE, f"It adds the trend only once. {advice}"), level + trend


def _forecast(x: Row) -> Slips:
    if x.spec.options.model == "log" or (x.spec.options.forecast == "regression" and x.spec.multiplicative):
        yield (Mistake.INCOMPLETE, "This is still a logarithm. Undo it with EXP."), np.log(x(x.step))
    if x.step == "forecast":
        yield x.other_model(x("future_trend"), x("future_index"), removing=False)


_BY_STEP: dict[str, Callable[[Row], Slips]] = {
    "winters_level": _winters_level,
    "winters_trend": _winters_trend,
    "winters_season": _winters_season,
    "winters_one_step": _winters_one_step,
    "(ses|holt|theta)_level": _level,
    "holt_trend": _holt_trend,
    "(ses|holt|theta)_one_step": _one_step,
    r"((ses|holt|theta|damped|winters|weighted|trailing\d+)_)?error": _error,
    "(ses|holt|theta|damped|winters)_sse": _sse,
    "(average|contender)_(mad|mse|rmse|mape)": _score,
    r"(future_)?(weighted|trailing\d+)": _average,
    "coefficient(_error)?": _coefficient,
    r"dummy_\d+": _dummy,
    "future_trend": _future_trend,
    "fitted|future_trend|forecast": _forecast,
}
