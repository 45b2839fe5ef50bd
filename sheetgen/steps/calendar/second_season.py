"""A second, longer season, such as the year in daily data. It is cut into slots, such as weeks.

It takes the levels of the ordinary periods, and gives `second_effect`. A slot's effect is its mean
distance from a moving average of the long cycle, times a weight that says how well that predicts.
"""

from functools import partial

from sheetgen.core import second_season as slots
from sheetgen.core.effects import WEEKS
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole, added
from sheetgen.formula.functions import (
    AVERAGE,
    COUNT,
    COUNTIFS,
    DATE,
    IF,
    INT,
    ISNUMBER,
    MAX,
    MEDIAN,
    MIN,
    MOD,
    SUM,
    SUMIF,
    WEEKDAY,
    YEAR,
    N,
)
from sheetgen.steps.bounds import SHARE
from sheetgen.steps.builder import PAST_AND_FUTURE, Builder, Column
from sheetgen.steps.calendar.time_axis import ANY_NUMBER, day_of
from sheetgen.steps.forecast.weeks import around
from sheetgen.steps.subjects import Subject

_WEIGHTS = {"second_weight": "Weight of the second season", "weekend_weight": "The same, on weekends"}


def add(m: Builder, ordinary: Column) -> Column:
    for when, domain in PAST_AND_FUTURE:
        meaning = "Which row of the second season's table the period takes."
        m.column(f"{when}slot", _slot(m, when), "Slot", meaning, Unit.COUNT, domain=domain)
    deviation = _deviation(m, ordinary)
    with m.home(Subject.CALENDAR, "The second season"):
        size = _table(m, deviation)
        _groups(m, size)
    for when, domain in PAST_AND_FUTURE:
        effect = size.pick(m[f"{when}slot"])
        m.column(
            f"{when}second_effect",
            effect,
            "Second season",
            "That slot's effect.",
            m.level_unit,
            domain=domain,
        )
    return m["second_effect"]


def _slot(m: Builder, when: str) -> Expr:
    """The row of the table of slots that a period takes. Weekends may have rows of their own."""
    effects = m.spec.effects
    position = MOD(m[f"{when}t"] + (slots.first_slot(m.spec) - 1), effects.second)
    if not effects.yearly:
        return position + 1
    if not m.spec.dated:
        return INT(position * WEEKS / effects.second) + 1
    day = day_of(m, m[f"{when}period"])
    week = MIN(INT((day - DATE(YEAR(day), 1, 1)) / 7) + 1, WEEKS)
    return week + IF(WEEKDAY(day, 2) > 5, WEEKS, 0) if len(slots.parts(m.spec)) > 1 else week


def _deviation(m: Builder, ordinary: Column) -> Column:
    """Each level's distance from the long average.

    Running sums give that average without reading a whole cycle on every row.
    """
    length = m.spec.effects.second
    count = m.one("count")
    unit = m.level_unit

    meaning = "Of the ordinary levels so far."
    total = m.running_sum("ordinary_total", N(ordinary), "Running sum", meaning, Unit.PRODUCTS)
    seen = m.running_sum("ordinary_count", COUNT(ordinary), "Running count", meaning, Unit.COUNT)
    content = (total - total[-length]) / MAX(seen - seen[-length], 1)
    first = {length - 1: total / MAX(seen, 1)}
    average = m.column(
        "long_average", content, "Long average", f"Of the last {length} periods.", unit, special=first
    )
    slope = (m.last(average) - Fixed(average.name, length - 1)) / MAX(count - length, 1)
    slope = m.scalar(
        "long_slope", slope, "Slope of the long average", "It carries that on to both ends.", unit
    )
    wanted = m["t"] + length // 2
    meaning = "The row whose long average is centered nearest to this one."
    end = m.column("long_end", MEDIAN(length, wanted, count), "Centered at", meaning, Unit.COUNT)
    content = IF(ISNUMBER(ordinary), ordinary - average.pick(end) - slope * (wanted - end), "")
    return m.column("second_deviation", content, "Deviation", "From the long average, centered.", unit)


def _table(m: Builder, deviation: Column) -> Column:
    """Add the table of slots, and return each slot's effect."""
    parts = slots.parts(m.spec)
    slot = m["slot"].all()
    add_column = partial(m.column, unit=m.level_unit, domain=m.prefix + "slot", length=parts[-1].stop)
    add_column("slot_name", Role.TEXT, "Slot", "Its place in the second season.", unit=Unit.TEXT)
    number = m.counter("slot_number", "No.", "Counted from 1.", m.prefix + "slot", parts[-1].stop)
    total = add_column("slot_sum", SUMIF(slot, number, deviation.all()), "Sum", "Of its deviations.")
    count = COUNTIFS(slot, number, deviation.all(), ANY_NUMBER)
    count = add_column("slot_count", count, "Count", "How many it has.", unit=Unit.COUNT)
    cells = {}
    meaning = "Their mean."
    if m.spec.effects.yearly:
        meaning = "Their mean, pooled with the weeks before and after."
        for part in parts:
            for row in part:
                cells[row] = SUM(*around(total, row, 1, part)) / MAX(SUM(*around(count, row, 1, part)), 1)
    mean = add_column("slot_mean", total / MAX(count, 1), "Mean", meaning, special=cells)
    cells = {}
    meaning = "How far the other cycles predicted each cycle, from 0 to 1."
    for part, (name, heading) in zip(parts, _WEIGHTS.items(), strict=False):
        weight = m.input(name, heading, meaning, Unit.RATE, SHARE)
        cells |= dict.fromkeys(part, weight * (mean - AVERAGE(Whole(mean.name, part.start, part.stop))))
    size = add_column("slot_size", None, "Effect", "The mean, centered on 0 and weighted.", special=cells)
    add_column("slot_worth", m.worth(size), "Worth", "Against an average slot.", unit=m.worth_unit)
    return size


def _groups(m: Builder, size: Column) -> None:
    """Add the slots' effects by month or by day, for the chart."""
    groups = slots.groups(m.spec)
    if not groups:
        return
    cells = {}
    for row, runs in enumerate(groups.values()):
        means = [AVERAGE(Whole(size.name, run.start, run.stop)) * weight for run, weight in runs]
        cells[row] = m.worth(added(means) / sum(weight for _, weight in runs))
    add_column = partial(m.column, domain="group", length=len(groups))
    add_column(
        "group_name", Role.TEXT, "Month" if m.spec.effects.yearly else "Day", "A run of slots.", Unit.TEXT
    )
    add_column("group_worth", None, "Worth", "Against an average one.", m.worth_unit, special=cells)
