"""The interval of the total. The series' errors partly cancel, by as much as their past errors did."""

from collections.abc import Callable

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
from sheetgen.steps.overview.builder import OverviewBuilder

#: Each end of the interval, and its side of the forecast.
_SIDES = {"lower": "below", "upper": "above"}


def add(o: OverviewBuilder, spec: Spec) -> None:
    correlation, total = _correlation(o, spec), Cell(ALL + "future_total")
    rows = range(o.blocks[total.name].length)
    for end, side in _SIDES.items():
        o.copy(f"{side}_period", o.blocks[ALL + "future_period"], FUTURE)
        columns = [_distance(o, number, end, rows) for number in o.panel.added]
        reach = _combined(Window(columns[0].name, 0, 0, columns[-1].name), correlation)
        meaning = "The root of: correlation × the squared sum + (1 − correlation) × the sum of squares."
        reach = o.add(side, FUTURE, [(rows, _waiting(o, reach))], "Total", meaning, Unit.VALUE)
        bound = _waiting(o, _beyond(total, reach, end))
        meaning = f"The {end} end of the total's prediction interval."
        o.add(f"future_{end}", FUTURE, [(rows, bound)], end.title(), meaning, Unit.VALUE)
    if o.panel.has("total_lower") and o.panel.has("total_upper"):
        _of_the_sum(o, correlation)


def _correlation(o: OverviewBuilder, spec: Spec) -> Expr:
    """The one correlation between any two series that gives their summed errors the size they have."""
    rows, count = range(spec.rows), len(o.panel.added)
    runs = [(rows, Cell(ALL + "period"))]
    o.add("error_period", TIME, runs, "Period", "As on the Total sheet.", o.blocks[ALL + "period"].unit)
    errors = {number: _errors(o, number, rows) for number in o.panel.added}
    first, last = o.panel.added[0], o.panel.added[-1]
    across = Window(errors[first].name, 0, 0, errors[last].name)
    runs_of = [(rows, IF(COUNT(across).eq(count), 1, 0))]
    full = o.add("error_full", TIME, runs_of, "Counts", "1 if every series has an error.", Unit.COUNT)
    runs_of, meaning = [(rows, IF(full.eq(1), SUM(across), ""))], "The series' errors added up."
    summed = o.whole(o.add("error_sum", TIME, runs_of, "Summed error", meaning, Unit.VALUE).name)
    o.copy("error_name", o.blocks[ALL + "name"], o.blocks[ALL + "name"].domain)
    each = (
        SQRT(SUMPRODUCT(o.whole(full.name), errors[number], errors[number])) if number in errors else None
        for number in range(len(o.names))
    )
    meaning = "The root of its squared errors' sum, over the periods that count."
    sizes = o.for_each("error_size", each, "Size of errors", meaning, Unit.VALUE)
    meaning = "Those in which every series has an error."
    periods = o.single("error_count", COUNT(summed), "Periods that count", meaning, Unit.COUNT)
    actual, apart, together = (
        o.single(f"squares_{name}", content, heading, meaning, Unit.SQUARE)
        for name, content, heading, meaning in (
            ("summed", SUMSQ(summed), "Squared summed errors", "Their sum, as it is."),
            ("apart", SUMSQ(sizes), "If independent", "That sum, if the errors were unrelated."),
            ("together", SUM(sizes) ** 2, "If in step", "That sum, if the errors moved as one."),
        )
    )
    figures = Whole(f"{ALL}series_{first + 1}", 0, len(rows), f"{ALL}series_{last + 1}")
    noise = NEGLIGIBLE * (together + NEGLIGIBLE * SUMSQ(figures))
    meaning = "If the last two differ by less, there is nothing to cancel."
    least = o.single("squares_least", noise, "Negligible", meaning, Unit.SQUARE)
    # So many series cannot all be more opposed than this.
    found = MAX(ROUND((actual - apart) / (together - apart), DIGITS), -1 / MAX(COUNT(sizes) - 1, 1))
    found = IF(AND(periods >= FEWEST_ERRORS, together - apart > least), found, 1)
    meaning = f"0 if independent, 1 if in step. With under {FEWEST_ERRORS} periods it is 1: bounds add up."
    return o.single("correlation", found, "Correlation of errors", meaning, Unit.RATIO)


def _errors(o: OverviewBuilder, number: int, rows: range) -> Whole:
    source, skip = o.series[o.prefixes[number] + "error"], o.panel.skipped[o.prefixes[number]]
    runs = [(rows[max(source.rows.start - skip, 0) : source.rows.stop - skip], Cell(source.name, skip))]
    name, meaning = f"error_{number + 1}", "Its figure minus its fitted value."
    return o.whole(o.add(name, TIME, runs, o.names[number], meaning, Unit.VALUE, len(rows)).name)


def _distance(o: OverviewBuilder, number: int, end: str, rows: range) -> Cell:
    """A series that ends earlier is further into its own forecast."""
    prefix = o.prefixes[number]
    names, ends = (prefix + "forecast", prefix + end), o.panel.ends
    cells: list[Expr] = [Cell(name, max(ends.values()) - ends[prefix]) for name in names]
    if o.panel.specs[prefix].rolling:
        step = Cell(ALL + "ahead") + Fixed(ALL + "behind", number)
        cells = [INDEX(o.whole(name), step) for name in names]
    runs = [(rows, _waiting(o, _between(cells[0], cells[1], end)))]
    meaning = f"From its forecast to its {end} bound."
    return o.add(f"{_SIDES[end]}_{number + 1}", FUTURE, runs, o.names[number], meaning, Unit.VALUE)


def _of_the_sum(o: OverviewBuilder, correlation: Expr) -> None:
    totals = o.whole(ALL + "future_total")
    share = IFERROR(LN(COUNT(totals)) / LN(ROWS(o.whole(o.prefixes[0] + "forecast"))), 1)
    meaning = "Errors cancel over time: 1 if the total has the whole horizon, down to 0 for one period."
    power = o.single("horizon_share", share, "Share of the horizon", meaning, Unit.RATIO)
    for end in _SIDES:
        distances = _own_sums(o, end, power)
        bound = _beyond(Fixed(ALL + "forecast_total"), _combined(distances, correlation), end)
        bound = IF(COUNT(totals).eq(0), "", bound) if o.panel.first.rolling else bound
        meaning = f"The {end} end of the interval of the sum over these periods."
        o.single(f"total_{end}", bound, f"Sum: {end}", meaning, Unit.VALUE)


def _own_sums(o: OverviewBuilder, end: str, power: Expr) -> Whole:
    """Each series' distances added up, and narrowed as the interval of its own total narrows them."""
    side = _SIDES[end]

    def column(name: str, cell: Callable[[int], Expr], heading: str, meaning: str) -> Whole:
        cells = (cell(number) if number in o.panel.added else None for number in range(len(o.names)))
        return o.for_each(f"{name}_{side}", cells, f"{side.title()}: {heading}", meaning, Unit.VALUE)

    def summed(number: int, name: str) -> Expr:
        return SUM(o.whole(o.prefixes[number] + name))

    def own(number: int) -> Expr:
        return _between(summed(number, "forecast"), Fixed(f"{o.prefixes[number]}total_{end}"), end)

    def added(number: int) -> Expr:
        return _between(summed(number, "forecast"), summed(number, end), end)

    def narrowed(number: int) -> Expr:
        narrowing = Cell(f"{ALL}own_{side}") / Cell(f"{ALL}added_{side}")
        return SUM(o.whole(f"{ALL}{side}_{number + 1}")) * IFERROR(narrowing**power, 1)

    column("own", own, "own total", f"From the sum of all its forecasts to that sum's {end} bound.")
    column("added", added, "bounds added", f"From that sum to the sum of its {end} bounds.")
    return column("sum", narrowed, "its part", "Its distances in the total's periods, narrowed likewise.")


def _combined(distances: Expr, correlation: Expr) -> Expr:
    return SQRT(MAX(correlation * SUM(distances) ** 2 + (1 - correlation) * SUMSQ(distances), 0))


def _between(forecast: Expr, bound: Expr, end: str) -> Expr:
    return forecast - bound if end == "lower" else bound - forecast


def _beyond(forecast: Expr, distance: Expr, end: str) -> Expr:
    return forecast - distance if end == "lower" else forecast + distance


def _waiting(o: OverviewBuilder, content: Expr) -> Expr:
    """Blank where some series' forecast does not reach."""
    return IF(Cell(ALL + "future_total").eq(""), "", content) if o.panel.first.rolling else content
