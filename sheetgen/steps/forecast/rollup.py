"""Adds hourly or daily forecasts up by day, week or month, in a short table.

People plan by those longer periods, and cannot read a forecast of hundreds of rows.
"""

from functools import partial

from sheetgen.core.rollup import rollup_of
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Fixed
from sheetgen.formula.functions import COUNTIF, DATE, EDATE, IF, ISNUMBER, MAX, MONTH, SUMIF, WEEKDAY, YEAR, N
from sheetgen.steps.builder import FUTURE, Builder
from sheetgen.steps.calendar.time_axis import day_of
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    if rollup := rollup_of(m.spec):
        with m.home(Subject.FORECAST):
            _add_up(m, *rollup)


def _add_up(m: Builder, unit: str, rows: int) -> None:
    day = day_of(m, m["future_period"])
    start = {"month": DATE(YEAR(day), MONTH(day), 1), "week": day - WEEKDAY(day, 2) + 1, "day": day}[unit]
    group = m.column(
        "future_group", start, f"Its {unit}", f"The first day of its {unit}.", Unit.DATE, domain=FUTURE
    )
    add_column = partial(m.column, domain="rollup", length=rows)
    before = m.ahead("rollup_start")[-1]
    following = {"month": EDATE(before, 1), "week": before + 7, "day": before + 1}[unit]
    content = IF(N(before).eq(0), "", IF(before < MAX(group.all()), following, ""))
    first = {0: Fixed(group.name)}
    own = add_column(
        "rollup_start",
        content,
        "Week from" if unit == "week" else unit.capitalize(),
        "Its first day.",
        Unit.DATE,
        special=first,
    )
    count = COUNTIF(group.all(), own)
    meaning = f"Those that are forecast; the first and last {unit} may be cut."
    add_column("rollup_periods", IF(ISNUMBER(own), count, ""), "Periods", meaning, Unit.COUNT)
    total = IF(ISNUMBER(own), SUMIF(group.all(), own, m["final_forecast"].all()), "")
    add_column("rollup_forecast", total, "Final forecast", "Added up.", Unit.VALUE)
