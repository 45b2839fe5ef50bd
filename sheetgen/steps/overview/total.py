"""The total of several series: each period's sum, and the sum of their forecasts.

The series may start and end at different times. So each gets a column on one common time axis, with
its data and then its forecast, and the total adds across those columns.
"""

from sheetgen.core.panel import ALL
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Cell, Expr, Fixed, Operand, Whole, Window, wrap
from sheetgen.formula.functions import COUNT, IF, INDEX, MAX, MIN, ROWS, SUM
from sheetgen.steps.builder import FUTURE, TIME
from sheetgen.steps.overview.builder import SERIES, OverviewBuilder, Runs


def add(overview: OverviewBuilder, spec: Spec) -> None:
    rows = range(spec.rows + overview.panel.horizon)
    meaning = "A period that every series has."
    overview.add("period", TIME, [(rows, Role.KEY)], "Period", meaning, overview.label_unit)
    t = overview.counter("t", TIME, len(rows), "Row", "These periods, counted from 1.")
    first_end, last_end = _ends(overview, spec)
    columns = []
    for number in overview.panel.added:
        runs = _rolling(overview, number, t, rows) if spec.rolling else _linked(overview, number, rows)
        heading = overview.names[number]
        meaning = "Its data, then any forecast."
        columns.append(overview.add(f"series_{number + 1}", TIME, runs, heading, meaning, Unit.VALUE))
    across = Window(columns[0].name, 0, 0, columns[-1].name)
    added = IF(COUNT(across).eq(len(columns)), SUM(across), "") if spec.rolling else SUM(across)
    total = overview.add("total", TIME, [(rows, added)], "Total", "The sum of all the series.", Unit.VALUE)
    kind = IF(t <= first_end, "Data", IF(t > last_end, "Forecast", "Both"))
    if spec.rolling:
        kind = IF(total.eq(""), "", kind)
    overview.add("kind", TIME, [(rows, kind)], "Made of", "Data, forecasts, or some of both.", Unit.TEXT)


def _ends(overview: OverviewBuilder, spec: Spec) -> tuple[Expr, Expr]:
    """Add the row on which each series' data end, and return the earliest and the latest of those."""
    overview.copy("name_again", overview.blocks[ALL + "name"], SERIES)
    each = (Cell(ALL + "count") - overview.panel.skipped[prefix] for prefix in overview.prefixes)
    meaning = "The row of the Total sheet that holds the series' last figure."
    ends = overview.for_each("last_row", each, "Last row of data", meaning, Unit.COUNT)
    meaning = "Up to this row, every series has data."
    first = overview.single("first_end", MIN(ends), "Earliest end", meaning, Unit.COUNT)
    meaning = "After this row, every series is a forecast."
    last = overview.single("last_end", MAX(ends), "Latest end", meaning, Unit.COUNT)
    if spec.rolling:
        runs: Runs = [(range(len(overview.names)), last - Cell(ALL + "last_row"))]
        overview.add("behind", SERIES, runs, "Behind", "Periods from its end to the latest end.", Unit.COUNT)
    return first, last


def _linked(overview: OverviewBuilder, number: int, rows: range) -> Runs:
    """A series' column under a fixed length: links to its data, and then to its forecast."""
    prefix = overview.prefixes[number]
    skip = overview.panel.skipped[prefix]
    end = overview.panel.specs[prefix].n - skip
    yield rows[:end], Cell(prefix + "value", skip)
    yield rows[end:], Cell(f"{prefix}{overview.panel.forecast}", -end)


def _rolling(overview: OverviewBuilder, number: int, t: Expr, rows: range) -> Runs:
    """A series' column under spare rows. Each figure that is typed moves its forecast down a row."""
    prefix = overview.prefixes[number]
    last = Fixed(ALL + "last_row", number)
    skip = overview.panel.skipped[prefix]
    end = overview.panel.specs[prefix].rows - skip
    later: Operand = ""
    if overview.panel.forecast:
        forecast = overview.whole(prefix + overview.panel.forecast)
        horizon = ROWS(Whole(ALL + "ahead", 0, overview.panel.horizon))
        later = IF(t - last <= horizon, INDEX(forecast, t - last), "")
    yield rows[:end], IF(t <= last, Cell(prefix + "value", skip), later)
    yield rows[end:], wrap(later)


def add_forecast(overview: OverviewBuilder, spec: Spec) -> None:
    """Add the total of the periods that lie ahead of every series."""
    lead = max(overview.panel.ends.values()) - spec.n
    rows = range(overview.panel.horizon - (0 if spec.rolling else lead))
    if not rows:
        return
    ahead = overview.counter(
        "ahead", FUTURE, len(rows), "Ahead", "Periods after the latest figure of any series."
    )
    row = Fixed(ALL + "last_end") + ahead
    for name, heading, meaning in (
        ("period", "Period", "The period that is forecast."),
        ("total", "Total", "The sum of the series' forecasts for this period."),
    ):
        column = overview.whole(ALL + name)
        found = IF(row <= ROWS(column), INDEX(column, row), "") if spec.rolling else INDEX(column, row)
        overview.add(
            f"future_{name}", FUTURE, [(rows, found)], heading, meaning, overview.blocks[ALL + name].unit
        )
    totals = overview.whole(ALL + "future_total")
    meaning = "The sum of the total over these periods."
    whole = IF(COUNT(totals).eq(0), "", SUM(totals)) if spec.rolling else SUM(totals)
    overview.single("forecast_total", whole, "Sum", meaning, Unit.VALUE)
