"""The forecast from the earlier data against what then happened, beside two simple benchmarks."""

from functools import partial

from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import ABS, AVERAGE, COUNT, IF, ISNUMBER, MOD, SQRT, SUMSQ
from sheetgen.steps.accuracy import mean_share, share_of
from sheetgen.steps.method import FUTURE, Method
from sheetgen.steps.trend import line_at

_BENCHMARKS = {"forecast": "Method", "line": "Line", "seasonal_naive": "Seasonal naive"}


def add(m: Method, whole: Method) -> None:
    add_column = partial(m.column, unit=Unit.VALUE, domain=FUTURE)
    value, t = whole["value"], m["future_t"]
    actual = add_column("actual", value.pick(t), "Actual", "What happened; the forecasts did not see it.")
    index = m["season_index"].pick(m["future_season"]) if m.spec.decomposed else None
    add_column(
        "line",
        m.reseasoned(line_at(m, t), index),
        "Line",
        "The straight line with the classical index put back.",
    )
    count = m.one("count")
    same_season = count - m.period + MOD(m["ahead"] - 1, m.period) + 1
    if m.spec.short:
        same_season = IF(count < m.period, count, same_season)
    add_column(
        "seasonal_naive", m.figure.pick(same_season), "Seasonal naive", "The last known cycle, repeated."
    )
    scored = actual
    if m.spec.excluding:
        meaning = "The same, but blank where the period is left out."
        scored = add_column("kept_actual", whole["kept_value"].pick(t), "Actual that counts", meaning)

    def counted(content: Expr) -> Expr:
        return IF(ISNUMBER(scored), content, "") if m.spec.excluding else content

    def if_any(score: Expr) -> Expr:
        return IF(COUNT(scored.all()).eq(0), "", score) if m.spec.excluding else score

    size = add_column("absolute_actual", counted(ABS(scored)), "Size", "The actual figure without its sign.")
    m.scalar("actual_size", if_any(AVERAGE(size.all())), "Mean size", "Of the held-out figures.", Unit.VALUE)

    scores: dict[str, dict[int, Expr]] = {"mape": {}, "mad": {}, "rmse": {}}
    for row, (name, heading) in enumerate(_BENCHMARKS.items()):
        error = add_column(
            f"{name}_miss", counted(ABS(actual - m[name])), f"{heading}: absolute error", "How far it missed."
        )
        meaning = "The miss as a share of the actual figure."
        share = add_column(
            f"{name}_share",
            counted(share_of(error, actual)),
            f"{heading}: percent error",
            meaning,
            unit=Unit.PERCENT,
        )
        scores["mape"][row] = mean_share(share)
        scores["mad"][row] = if_any(AVERAGE(error.all()))
        scores["rmse"][row] = if_any(SQRT(SUMSQ(error.all()) / COUNT(error.all())))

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
