"""The columns that the chart of the total draws: its latest periods, the forecast, and the interval's band.

A chart draws "" as zero and skips only #N/A, so it cannot read the total's own column. Under spare rows
these columns move on with the data.
"""

from sheetgen.core.chart_axis import chart_start
from sheetgen.core.panel import ALL
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Cell, Expr, Fixed
from sheetgen.formula.functions import AND, IF, INDEX, ISNUMBER, MAX, MEDIAN, NA, ROWS
from sheetgen.steps.overview.builder import OverviewBuilder, Runs

_DOMAIN = "chart"


def add(overview: OverviewBuilder, spec: Spec) -> None:
    shown = overview.panel.charted
    rows = range(shown + (overview.blocks[ALL + "ahead"].length if ALL + "ahead" in overview.blocks else 0))
    period, data, forecast = _moving(overview, rows, shown) if spec.rolling else _fixed(spec, rows)
    unit = overview.blocks[ALL + "period"].unit
    overview.add("drawn_period", _DOMAIN, period, "Period", "As on the Total sheet.", unit)

    def line(name: str, runs: Runs, heading: str, meaning: str) -> None:
        overview.add(f"drawn_{name}", _DOMAIN, runs, heading, meaning, Unit.VALUE, len(rows))

    line("data", data, "Data", "The total, while every series has data.")
    if overview.panel.forecast:
        line("forecast", forecast, "Forecast", "The total, from the last of those periods on.")
    if ALL + "future_lower" in overview.blocks:
        lower, upper = (Cell(f"{ALL}future_{end}", -shown) for end in ("lower", "upper"))
        low: Expr = lower
        width = upper - lower
        if spec.rolling:
            low = IF(ISNUMBER(lower), lower, Cell(ALL + "drawn_lower", -1))
            width = IF(ISNUMBER(lower), width, 0)
        runs: Runs = [(rows[shown - 1 : shown], Cell(ALL + "drawn_forecast")), (rows[shown:], low)]
        line("lower", runs, "Lower", "Where the band starts.")
        line("width", [(rows[shown:], width)], "Interval", "The upper end less the lower.")


def _fixed(spec: Spec, rows: range) -> tuple[Runs, Runs, Runs]:
    """The periods, the data and the forecast, as links."""
    period, total = (Cell(ALL + name, chart_start(spec)) for name in ("period", "total"))
    end = spec.n - chart_start(spec)
    return [(rows, period)], [(rows[:end], total)], [(rows[end - 1 :], total)]


def _moving(overview: OverviewBuilder, rows: range, shown: int) -> tuple[Runs, Runs, Runs]:
    """The periods, the data and the forecast, looked up so that they are always the latest."""
    runs: Runs = [
        (rows[:1], Fixed(ALL + "last_end") - (shown - 1)),
        (rows[1:], Cell(ALL + "drawn_t", -1) + 1),
    ]
    t = overview.add("drawn_t", _DOMAIN, runs, "Row", "The latest rows of the Total sheet.", Unit.COUNT)
    totals = overview.whole(ALL + "total")
    end = Fixed(ALL + "first_end")
    total = INDEX(totals, t)
    later = IF(AND(t >= MAX(end, 1), t <= ROWS(totals)), IF(ISNUMBER(total), total, NA()), NA())
    return (
        [(rows, INDEX(overview.whole(ALL + "period"), MEDIAN(1, t, ROWS(totals))))],
        [(rows[:shown], IF(AND(t >= 1, t <= end), total, NA()))],
        [(rows, later)],
    )
