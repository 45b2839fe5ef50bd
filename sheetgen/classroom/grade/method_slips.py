"""The usual slips in smoothing, regression and measures of error, each as the figure that it would give.

It takes a step's row and the right figures of one trial, and gives every slip that the step is prone to. A
formula that gives a slip's figure in every trial has made that slip, however it is written.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.core.block_names import BlockName, parse_name
from sheetgen.core.spec import Spec

_NO_TREND = Mistake.INCOMPLETE, "It leaves out the trend. Add the trend before to the level before."
_THIS_INDEX = Mistake.SEASON, "It takes this period's index. Take the one from a cycle before."
_LAST_INDEX = Mistake.SEASON, "It takes the last period's index. Take this season's, from a cycle before."
_TOO_LATE = Mistake.SHIFTED, "It uses this period's level, which has seen the figure. Use the row above."
_MEASURES = {
    "mad": "The MAD is the mean of the errors without their signs.",
    "mse": "The MSE is the mean of the squared errors.",
    "rmse": "The RMSE is the square root of the mean squared error.",
    "mape": "The MAPE is the mean of each absolute error over its own figure.",
}
#: The steps that score each moving average, and each method of a comparison, with what they should hold.
_AVERAGE_SCORES = {f"average_{measure}": definition for measure, definition in _MEASURES.items()}
_CONTENDER_SCORES = {f"contender_{measure}": definition for measure, definition in _MEASURES.items()}


class MethodSlip(NamedTuple):
    """A mistake with its advice, and the figure that a cell shows if it is made."""

    diagnosed: Diagnosed
    figure: Any


Slips = Iterator[MethodSlip]


@dataclass(frozen=True)
class Row:
    """The right figures of one trial, as seen from one cell. `row("holt_level", -1)` is the level above."""

    spec: Spec
    right: Mapping[str, Any]
    step: str
    #: The cell's row in its step, from 0.
    position: int

    def __call__(self, name: str, offset: int = 0) -> Any:
        """A single cell's figure, or a column's figure this far from the row. NaN where there is none."""
        figures = np.asarray(self.right.get(name, np.nan), dtype=float)
        if figures.size == 1:
            return figures.flat[0]
        position = self.position + offset
        return figures[position] if 0 <= position < len(figures) else np.float64("nan")

    def before(self, name: str, start: str) -> Any:
        """A column's figure in the row above, for which the first row has the starting value."""
        return self(name, -1) if self.position else self(start)

    @property
    def name(self) -> BlockName:
        return parse_name(self.step)

    @property
    def y(self) -> Any:
        """The period's figure, as the method takes it."""
        return self("log_value" if self.spec.options.model == "log" else "value")

    def remove(self, whole: Any, part: Any) -> Any:
        """Take a season or a level out of a figure."""
        return whole / part * self.spec.index_scale if self.spec.multiplicative else whole - part

    def restore(self, rest: Any, index: Any) -> Any:
        """Put a season back."""
        return rest * index / self.spec.index_scale if self.spec.multiplicative else rest + index

    def removed_by_other_model(self, whole: Any, part: Any) -> MethodSlip:
        if self.spec.multiplicative:
            return _slip(
                Mistake.OPERATOR, "It subtracts where the multiplicative model divides.", whole - part
            )
        return _slip(Mistake.OPERATOR, "It divides where the additive model subtracts.", whole / part)

    def restored_by_other_model(self, rest: Any, index: Any) -> MethodSlip:
        if self.spec.multiplicative:
            return _slip(Mistake.OPERATOR, "It adds where the multiplicative model multiplies.", rest + index)
        return _slip(Mistake.OPERATOR, "It multiplies where the additive model adds.", rest * index)


def slips(row: Row) -> Slips:
    """The slips of the row's step. They are the same ones in the same order, whatever the trial."""
    name = row.name
    # The slips are worked out from the method's own columns, so they are not those of a back-test or a copy.
    if name.step != row.step or name.from_sums:
        return
    if name.number is not None:
        table = {} if name.is_future else _OF_NUMBERED_STEPS
    else:
        table = _OF_FUTURE_STEPS if name.is_future else _OF_STEPS
    if slips_of := table.get((name.method, name.quantity)):
        yield from slips_of(row)


def _slip(mistake: Mistake, advice: str, figure: Any) -> MethodSlip:
    return MethodSlip((mistake, advice), figure)


# Exponential smoothing


def _blend(weight: Any, new: Any, old: Any) -> Any:
    return weight * new + (1 - weight) * old


def _wrong_constants(row: Row, constant: str, new: Any, old: Any) -> Slips:
    """Of a step that blends something `new` with something `old` by one of the smoothing constants."""
    method = row.name.method
    advice = f"It swaps {constant} and 1 − {constant}. {constant.capitalize()} is the weight of what is new."
    yield _slip(Mistake.CONSTANT, advice, _blend(row(f"{method}_{constant}"), old, new))
    for other in sorted({"alpha", "beta", "gamma"} - {constant}):
        advice = f"It has {other} where {constant} belongs."
        yield _slip(Mistake.CONSTANT, advice, _blend(row(f"{method}_{other}"), new, old))


def _level(row: Row) -> Slips:
    method = row.name.method
    figure = row("adjusted") if row.spec.decomposed else row.y
    yield from _wrong_constants(row, "alpha", figure, row(f"{method}_one_step"))
    yield MethodSlip(_NO_TREND, _blend(row(f"{method}_alpha"), figure, row.before(row.step, "intercept")))


def _holt_trend(row: Row) -> Slips:
    old_trend = row.before("holt_trend", "slope")
    change = row("holt_level") - row.before("holt_level", "intercept")
    yield from _wrong_constants(row, "beta", change, old_trend)
    advice = "It adds beta times the error. Add alpha × beta times the error."
    yield _slip(Mistake.CONSTANT, advice, old_trend + row("holt_beta") * row("holt_error"))


def _one_step(row: Row) -> Slips:
    method = row.name.method
    level = f"{method}_level"
    trend = row("holt_trend") if method == "holt" else 0
    yield MethodSlip(_TOO_LATE, row(level) + trend)
    if method != "ses":
        yield MethodSlip(_NO_TREND, row.before(level, "intercept"))


def _winters_level(row: Row) -> Slips:
    alpha = row("winters_alpha")
    base = row("winters_base")
    index = row("winters_index")
    adjusted = row.remove(row.y, index)
    yield from _wrong_constants(row, "alpha", adjusted, base)
    yield MethodSlip(_NO_TREND, _blend(alpha, adjusted, row.before("winters_level", "start_level")))
    yield MethodSlip(_THIS_INDEX, _blend(alpha, row.remove(row.y, row("winters_season")), base))
    yield MethodSlip(_LAST_INDEX, _blend(alpha, row.remove(row.y, row("winters_season", -1)), base))
    advice = "It smooths the figure itself. Take the season out of it first."
    yield _slip(Mistake.INCOMPLETE, advice, _blend(alpha, row.y, base))
    diagnosed, wrongly_adjusted = row.removed_by_other_model(row.y, index)
    yield MethodSlip(diagnosed, _blend(alpha, wrongly_adjusted, base))


def _winters_trend(row: Row) -> Slips:
    change = row("winters_level") - row.before("winters_level", "start_level")
    yield from _wrong_constants(row, "beta", change, row.before("winters_trend", "start_trend"))


def _winters_season(row: Row) -> Slips:
    gamma = row("winters_gamma")
    level = row("winters_level")
    index = row("winters_index")
    ratio = row.remove(row.y, level)
    yield from _wrong_constants(row, "gamma", ratio, index)
    advice = "It uses the level of the period before. Use this period's new level."
    for old_level in (row.before("winters_level", "start_level"), row("winters_base")):
        yield _slip(Mistake.REFERENCE, advice, _blend(gamma, row.remove(row.y, old_level), index))
    yield MethodSlip(_LAST_INDEX, _blend(gamma, ratio, row("winters_season", -1)))
    diagnosed, wrong_ratio = row.removed_by_other_model(row.y, level)
    yield MethodSlip(diagnosed, _blend(gamma, wrong_ratio, index))


def _winters_one_step(row: Row) -> Slips:
    base = row("winters_base")
    index = row("winters_index")
    yield MethodSlip(_NO_TREND, row.restore(row.before("winters_level", "start_level"), index))
    yield MethodSlip(_THIS_INDEX, row.restore(base, row("winters_season")))
    yield MethodSlip(_LAST_INDEX, row.restore(base, row("winters_season", -1)))
    yield MethodSlip(_TOO_LATE, row.restore(row("winters_level") + row("winters_trend"), index))
    yield row.restored_by_other_model(base, index)


# Errors, and measures of them


def _error(row: Row) -> Slips:
    advice = "It is forecast minus actual. An error is actual minus forecast."
    yield _slip(Mistake.INVERTED, advice, -row(row.step))


def _sum_of_squares(row: Row) -> Slips:
    errors = _without_blanks(row.right[f"{row.name.method}_error"])
    yield from _other_measures(_measures_of(errors), "Add up the squares of the errors.")


def _average_score(row: Row) -> Slips:
    """The table of scores has a row for each trailing average, and last one for the weighted average."""
    averages = [*(f"trailing{window}" for window in row.spec.options.windows), "weighted"]
    errors = _without_blanks(row.right[f"{averages[row.position]}_error"])
    advice = f"It divides by all {row.spec.n} periods, but only {len(errors)} have a forecast."
    yield _slip(Mistake.COUNT, advice, row(row.step) * len(errors) / row.spec.n)
    yield from _other_measures(_measures_of(errors), _AVERAGE_SCORES[row.step])


def _contender_score(row: Row) -> Slips:
    rmse = row("contender_rmse")
    measures = {"the MAD": row("contender_mad"), "the MSE": rmse**2, "the RMSE": rmse}
    yield from _other_measures(measures, _CONTENDER_SCORES[row.step])


def _other_measures(measures: Mapping[str, Any], advice: str) -> Slips:
    for what, figure in measures.items():
        yield _slip(Mistake.MEASURE, f"This is {what}. {advice}", figure)


def _without_blanks(column: Any) -> Any:
    numbers = np.asarray(column, dtype=float)
    return numbers[~np.isnan(numbers)]


def _measures_of(errors: Any) -> dict[str, Any]:
    sizes = np.abs(errors)
    squares = errors**2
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


# Moving averages that forecast, beside the data or beyond them


def _trailing_average(row: Row) -> Slips:
    assert row.name.window is not None
    yield _includes_own_period(row, np.ones(row.name.window))


def _weighted_average(row: Row) -> Slips:
    weights = np.asarray(row.right["weight"])
    yield _includes_own_period(row, weights)
    advice = "The weights are reversed. The first weight goes with the latest figure."
    yield _slip(Mistake.INVERTED, advice, _average(row, weights[::-1]))
    weighted_sum = _average(row, weights) * weights.sum()
    for divisor in (1, len(weights)):
        yield _slip(Mistake.COUNT, "Divide by the sum of the weights.", weighted_sum / divisor)


def _includes_own_period(row: Row, weights: Any) -> MethodSlip:
    advice = "It includes the period that it forecasts. End with the period before."
    return _slip(Mistake.SHIFTED, advice, _average(row, weights, back=0))


def _average(row: Row, weights: Any, back: int = 1) -> Any:
    """The average that ends `back` periods before the one forecast. The latest has the first weight."""
    forecast_period = row.spec.n if row.name.is_future else row.position
    latest = forecast_period - back - row.position
    return sum(weight * row("value", latest - age) for age, weight in enumerate(weights)) / weights.sum()


# Regression and forecasts


def _coefficient(row: Row) -> Slips:
    advice = (
        "It reads LINEST from left to right. LINEST gives the last column's first, and the intercept last."
    )
    figures = row.right[row.step]
    yield _slip(Mistake.INVERTED, advice, figures[-1 - row.position])
    # The intercept was found, but not the order of the rest.
    yield _slip(Mistake.INVERTED, advice, figures[-row.position])


def _dummy(row: Row) -> Slips:
    advice = f"It marks another season. It should be 1 in season {row.name.number}, and else 0."
    yield _slip(Mistake.SEASON, advice, 1 - row(row.step))


def _future_trend(row: Row) -> Slips:
    method = row.spec.options.forecast
    if method in ("holt", "winters"):
        last = row.spec.n - 1
        level = row.right[f"{method}_level"][last]
        trend = row.right[f"{method}_trend"][last]
        advice = "Add the last trend once for each period ahead."
        yield _slip(Mistake.INCOMPLETE, f"It leaves out the trend. {advice}", level)
        yield _slip(Mistake.INCOMPLETE, f"It adds the trend only once. {advice}", level + trend)
    yield from _still_a_logarithm(row)


def _forecast(row: Row) -> Slips:
    yield from _still_a_logarithm(row)
    yield row.restored_by_other_model(row("future_trend"), row("future_index"))


def _still_a_logarithm(row: Row) -> Slips:
    options = row.spec.options
    works_in_logs = options.model == "log" or (options.forecast == "regression" and row.spec.multiplicative)
    if works_in_logs:
        advice = "This is still a logarithm. Undo it with EXP."
        yield _slip(Mistake.INCOMPLETE, advice, np.log(row(row.step)))


#: The slips of each step, by the method and the quantity in its name.
_Table = dict[tuple[str, str], Callable[[Row], Slips]]

_SMOOTHING = ("ses", "holt", "theta", "damped", "winters")
_OF_STEPS: _Table = {
    **{(method, "level"): _level for method in ("ses", "holt", "theta")},
    **{(method, "one_step"): _one_step for method in ("ses", "holt", "theta")},
    ("holt", "trend"): _holt_trend,
    ("winters", "level"): _winters_level,
    ("winters", "trend"): _winters_trend,
    ("winters", "season"): _winters_season,
    ("winters", "one_step"): _winters_one_step,
    **{(method, "error"): _error for method in ("", "trailing", "weighted", *_SMOOTHING)},
    **{(method, "sse"): _sum_of_squares for method in _SMOOTHING},
    **{("", step): _average_score for step in _AVERAGE_SCORES},
    **{("", step): _contender_score for step in _CONTENDER_SCORES},
    ("trailing", ""): _trailing_average,
    ("weighted", ""): _weighted_average,
    ("", "coefficient"): _coefficient,
    ("", "coefficient_error"): _coefficient,
    ("", "fitted"): _still_a_logarithm,
    ("", "forecast"): _forecast,
}
_OF_FUTURE_STEPS: _Table = {
    ("trailing", ""): _trailing_average,
    ("weighted", ""): _weighted_average,
    ("", "trend"): _future_trend,
}
_OF_NUMBERED_STEPS: _Table = {("", "dummy"): _dummy}
