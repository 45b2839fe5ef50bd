"""Moving averages of several lengths: centered to smooth, trailing to forecast."""

from sheetgen.formula.expr import Whole
from sheetgen.formula.functions import AVERAGE
from sheetgen.steps import calendar
from sheetgen.steps.method import FUTURE, Method
from sheetgen.steps.moving_average import centered_average


def add(m: Method) -> None:
    value, n = m["value"], m.spec.n
    calendar.add_future(m)
    for window in m.options.windows:
        if window % 2 == 0:
            m.column(
                f"plain{window}",
                AVERAGE(value.window(1 - window // 2, window // 2)),
                f"{window}-term average",
                "Its middle falls between this row and the next.",
                family="centered_averages",
            )
        m.column(
            f"ma{window}",
            centered_average(value, window),
            f"{window}-term centered average",
            "Looks both ways, so it smooths without lagging.",
            family="centered_averages",
        )
        m.column(
            f"trailing{window}",
            AVERAGE(value.window(-window, -1)),
            f"{window}-term trailing average",
            "Forecasts this period from those before it, so it lags a trend.",
            family="trailing_averages",
        )
        m.column(
            f"future_trailing{window}",
            AVERAGE(Whole(value.name, n - window, n)),
            f"{window}-term forecast",
            "The forecast of the next period.",
            domain=FUTURE,
            family="future_trailing_averages",
        )
