"""The prediction interval of the total of several series, from their own intervals and past errors.

The series' errors partly cancel. With r the correlation that their past errors show, and d the distance
from each series' forecast to its bound, the total's distance is √(r·(Σd)² + (1 − r)·Σd²).
"""

from collections.abc import Callable
from functools import partial

from sheetgen.core.panel import ALL, DIGITS, FEWEST_ERRORS, NEGLIGIBLE
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Cell, Expr, Fixed, Whole, Window
from sheetgen.formula.functions import (
    AND,
    COUNT,
    IF,
    IFERROR,
    INDEX,
    LN,
    MAX,
    ROUND,
    ROWS,
    SQRT,
    SUM,
    SUMPRODUCT,
    SUMSQ,
)
from sheetgen.steps.builder import FUTURE, TIME
from sheetgen.steps.overview.builder import SERIES, OverviewBuilder

#: Each end of the interval, and its side of the forecast.
_SIDES = {"lower": "below", "upper": "above"}


def add(overview: OverviewBuilder, spec: Spec) -> None:
    correlation = _correlation(overview, spec)
    total = Cell(ALL + "future_total")
    rows = range(overview.blocks[total.name].length)
    for end, side in _SIDES.items():
        overview.copy(f"{side}_period", overview.blocks[ALL + "future_period"], FUTURE)
        columns = [_distance(overview, number, end, rows) for number in overview.panel.added]
        reach = _combined(Window(columns[0].name, 0, 0, columns[-1].name), correlation)
        meaning = "The root of: correlation × the squared sum + (1 − correlation) × the sum of squares."
        reach = overview.add(side, FUTURE, [(rows, _waiting(overview, reach))], "Total", meaning, Unit.VALUE)
        bound = _waiting(overview, _beyond(total, reach, end))
        meaning = f"The {end} end of the total's prediction interval."
        overview.add(f"future_{end}", FUTURE, [(rows, bound)], end.title(), meaning, Unit.VALUE)
    if overview.panel.has("total_lower") and overview.panel.has("total_upper"):
        _of_the_sum(overview, correlation)


def _past_errors(overview: OverviewBuilder, spec: Spec) -> tuple[Whole, Whole]:
    """Add the table of the series' errors. Return their sum in each period, and their size in each series."""
    rows = range(spec.rows)
    added = overview.panel.added
    periods = [(rows, Cell(ALL + "period"))]
    unit = overview.blocks[ALL + "period"].unit
    overview.add("error_period", TIME, periods, "Period", "As on the Total sheet.", unit)
    errors = {number: _errors(overview, number, rows) for number in added}
    across = Window(errors[added[0]].name, 0, 0, errors[added[-1]].name)
    content = IF(COUNT(across).eq(len(added)), 1, 0)
    meaning = "1 if every series has an error."
    full = overview.add("error_full", TIME, [(rows, content)], "Counts", meaning, Unit.COUNT)
    content = IF(full.eq(1), SUM(across), "")
    meaning = "The series' errors added up."
    summed = overview.add("error_sum", TIME, [(rows, content)], "Summed error", meaning, Unit.VALUE)

    overview.copy("error_name", overview.blocks[ALL + "name"], SERIES)
    counts = overview.whole(full.name)
    each = (
        SQRT(SUMPRODUCT(counts, errors[number], errors[number])) if number in errors else None
        for number in range(len(overview.names))
    )
    meaning = "The root of its squared errors' sum, over the periods that count."
    sizes = overview.for_each("error_size", each, "Size of errors", meaning, Unit.VALUE)
    return overview.whole(summed.name), sizes


def _correlation(overview: OverviewBuilder, spec: Spec) -> Expr:
    """The one correlation between any two series that gives their summed errors the size they have."""
    summed, sizes = _past_errors(overview, spec)
    meaning = "Those in which every series has an error."
    periods = overview.single("error_count", COUNT(summed), "Periods that count", meaning, Unit.COUNT)
    squares = partial(overview.single, unit=Unit.SQUARE)
    actual = squares("squares_summed", SUMSQ(summed), "Squared summed errors", "Their sum, as it is.")
    meaning = "That sum, if the errors were unrelated."
    apart = squares("squares_apart", SUMSQ(sizes), "If independent", meaning)
    meaning = "That sum, if the errors moved as one."
    together = squares("squares_together", SUM(sizes) ** 2, "If in step", meaning)
    added = overview.panel.added
    figures = Whole(f"{ALL}series_{added[0] + 1}", 0, spec.rows, f"{ALL}series_{added[-1] + 1}")
    noise = NEGLIGIBLE * (together + NEGLIGIBLE * SUMSQ(figures))
    meaning = "If the last two differ by less, there is nothing to cancel."
    least = squares("squares_least", noise, "Negligible", meaning)
    # So many series cannot all be more opposed than this.
    found = MAX(ROUND((actual - apart) / (together - apart), DIGITS), -1 / MAX(COUNT(sizes) - 1, 1))
    found = IF(AND(periods >= FEWEST_ERRORS, together - apart > least), found, 1)
    meaning = f"0 if independent, 1 if in step. With under {FEWEST_ERRORS} periods it is 1: bounds add up."
    return overview.single("correlation", found, "Correlation of errors", meaning, Unit.RATIO)


def _errors(overview: OverviewBuilder, number: int, rows: range) -> Whole:
    """Add a series' errors on the total's time axis."""
    source = overview.series[overview.prefixes[number] + "error"]
    skip = overview.panel.skipped[overview.prefixes[number]]
    runs = [(rows[max(source.rows.start - skip, 0) : source.rows.stop - skip], Cell(source.name, skip))]
    name = f"error_{number + 1}"
    meaning = "Its figure minus its fitted value."
    return overview.whole(
        overview.add(name, TIME, runs, overview.names[number], meaning, Unit.VALUE, len(rows)).name
    )


def _distance(overview: OverviewBuilder, number: int, end: str, rows: range) -> Cell:
    """Add how far a series' bound lies from its forecast, on the rows of the total's forecast.

    A series that ends earlier is further into its own forecast there.
    """
    prefix = overview.prefixes[number]
    names = (prefix + "forecast", prefix + end)
    ends = overview.panel.ends
    cells: list[Expr] = [Cell(name, max(ends.values()) - ends[prefix]) for name in names]
    if overview.panel.specs[prefix].rolling:
        step = Cell(ALL + "ahead") + Fixed(ALL + "behind", number)
        cells = [INDEX(overview.whole(name), step) for name in names]
    runs = [(rows, _waiting(overview, _between(cells[0], cells[1], end)))]
    meaning = f"From its forecast to its {end} bound."
    return overview.add(
        f"{_SIDES[end]}_{number + 1}", FUTURE, runs, overview.names[number], meaning, Unit.VALUE
    )


def _of_the_sum(overview: OverviewBuilder, correlation: Expr) -> None:
    """Add the interval of the total's sum over all the periods ahead."""
    totals = overview.whole(ALL + "future_total")
    share = IFERROR(LN(COUNT(totals)) / LN(ROWS(overview.whole(overview.prefixes[0] + "forecast"))), 1)
    meaning = "Errors cancel over time: 1 if the total has the whole horizon, down to 0 for one period."
    power = overview.single("horizon_share", share, "Share of the horizon", meaning, Unit.RATIO)
    for end in _SIDES:
        distances = _own_sums(overview, end, power)
        bound = _beyond(Fixed(ALL + "forecast_total"), _combined(distances, correlation), end)
        bound = IF(COUNT(totals).eq(0), "", bound) if overview.panel.first.rolling else bound
        meaning = f"The {end} end of the interval of the sum over these periods."
        overview.single(f"total_{end}", bound, f"Sum: {end}", meaning, Unit.VALUE)


def _own_sums(overview: OverviewBuilder, end: str, power: Expr) -> Whole:
    """Each series' distances added up, and narrowed as the interval of its own total narrows them."""
    side = _SIDES[end]

    def column(name: str, cell: Callable[[int], Expr], heading: str, meaning: str) -> Whole:
        cells = (
            cell(number) if number in overview.panel.added else None for number in range(len(overview.names))
        )
        return overview.for_each(f"{name}_{side}", cells, f"{side.title()}: {heading}", meaning, Unit.VALUE)

    def summed(number: int, name: str) -> Expr:
        return SUM(overview.whole(overview.prefixes[number] + name))

    def once_ready(number: int, content: Expr) -> Expr:
        """A series with spare rows has no forecast while its entries are faulty."""
        prefix = overview.prefixes[number]
        return IF(Fixed(prefix + "ready"), content, "") if overview.panel.specs[prefix].waits else content

    def own(number: int) -> Expr:
        bound = Fixed(f"{overview.prefixes[number]}total_{end}")
        return once_ready(number, _between(summed(number, "forecast"), bound, end))

    def added(number: int) -> Expr:
        return once_ready(number, _between(summed(number, "forecast"), summed(number, end), end))

    def narrowed(number: int) -> Expr:
        narrowing = Cell(f"{ALL}own_{side}") / Cell(f"{ALL}added_{side}")
        return SUM(overview.whole(f"{ALL}{side}_{number + 1}")) * IFERROR(narrowing**power, 1)

    column("own", own, "own total", f"From the sum of all its forecasts to that sum's {end} bound.")
    column("added", added, "bounds added", f"From that sum to the sum of its {end} bounds.")
    return column("sum", narrowed, "its part", "Its distances in the total's periods, narrowed likewise.")


def _combined(distances: Expr, correlation: Expr) -> Expr:
    return SQRT(MAX(correlation * SUM(distances) ** 2 + (1 - correlation) * SUMSQ(distances), 0))


def _between(forecast: Expr, bound: Expr, end: str) -> Expr:
    return forecast - bound if end == "lower" else bound - forecast


def _beyond(forecast: Expr, distance: Expr, end: str) -> Expr:
    return forecast - distance if end == "lower" else forecast + distance


def _waiting(overview: OverviewBuilder, content: Expr) -> Expr:
    """The formula, but blank where some series' forecast does not reach."""
    return IF(Cell(ALL + "future_total").eq(""), "", content) if overview.panel.first.rolling else content
