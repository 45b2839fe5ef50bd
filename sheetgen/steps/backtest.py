"""The forecast from the earlier data against what then happened, beside two simple benchmarks."""

from functools import partial

from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import ABS, AVERAGE, COUNT, MOD, SQRT, SUMSQ
from sheetgen.steps.accuracy import mean_share, share_of
from sheetgen.steps.method import FUTURE, Method
from sheetgen.steps.trend import line_at

_BENCHMARKS = {"forecast": "Method", "line": "Line", "seasonal_naive": "Seasonal naive"}


def add(m: Method, whole: Method) -> None:
    add_column = partial(m.column, unit=Unit.VALUE, domain=FUTURE)
    value, t = whole["value"], m["future_t"]
    actual = add_column("actual", value.pick(t), "Actual", "What happened; the forecasts did not see it.")
    line = m.restore(line_at(m, t), m["season_index"].pick(m["future_season"]))
    add_column("line", m.unlog(line), "Line", "The straight line with the classical index put back.")
    same_season = m.one("count") - m.period + MOD(m["ahead"] - 1, m.period) + 1
    add_column("seasonal_naive", value.pick(same_season), "Seasonal naive", "The last known cycle, repeated.")

    scores: dict[str, dict[int, Expr]] = {"mape": {}, "mad": {}, "rmse": {}}
    for row, (name, heading) in enumerate(_BENCHMARKS.items()):
        error = add_column(
            f"{name}_miss", ABS(actual - m[name]), f"{heading}: absolute error", "How far it missed."
        )
        meaning = "The miss as a share of the actual figure."
        share = add_column(
            f"{name}_share", share_of(error, actual), f"{heading}: percent error", meaning, unit=Unit.PERCENT
        )
        scores["mape"][row] = mean_share(share)
        scores["mad"][row] = AVERAGE(error.all())
        scores["rmse"][row] = SQRT(SUMSQ(error.all()) / COUNT(error.all()))

    add_score = partial(m.column, domain="rival", length=len(_BENCHMARKS))
    add_score("rival", Role.TEXT, "Forecast by", "The way of forecasting.", Unit.TEXT)
    add_score(
        "mape",
        None,
        "MAPE",
        "Mean absolute percent error on the held-out periods.",
        Unit.PERCENT,
        special=scores["mape"],
    )
    add_score("mad", None, "MAD", "Mean absolute error on them.", Unit.VALUE, special=scores["mad"])
    add_score("rmse", None, "RMSE", "Root mean squared error on them.", Unit.VALUE, special=scores["rmse"])
