"""The effect of what a month or a quarter holds: its weekdays, the leap day and the run-up to Easter.

It counts those days in each period, regresses the seasonal ratios on the counts, and gives
`trading_effect`. Each count is taken less its season's mean, because the seasonal index holds that part.
"""

from functools import partial

from sheetgen.core.trading_days import DAYS, TRADING
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole, added
from sheetgen.formula.functions import (
    AND,
    AVERAGEIFS,
    DATE,
    EDATE,
    IF,
    IFERROR,
    INDEX,
    INT,
    ISNUMBER,
    LINEST,
    LN,
    MAX,
    MIN,
    MOD,
    MONTH,
    WEEKDAY,
    YEAR,
)
from sheetgen.steps.builder import PAST_AND_FUTURE, SEASON, Builder, Column
from sheetgen.steps.calendar.time_axis import ANY_NUMBER, first_day
from sheetgen.steps.decomposition import seasons
from sheetgen.steps.subjects import Subject

#: The days before Easter Sunday that count as its run-up.
_EASTER_DAYS = 8


def add(m: Builder) -> None:
    first: Expr | Role = first_day(m) if m.spec.dated or m.spec.numbered else Role.KEY
    m.scalar("first_day", first, "First day", "When the first period starts.", Unit.DATE)
    counts = {when: _counts(m, when, domain) for when, domain in PAST_AND_FUTURE}
    with m.home(Subject.CALENDAR, "Trading days"):
        slopes, usual = _regression(m, counts[""])

        def weighted(columns: list[Column]) -> Expr:
            terms = [Fixed(slopes.name, row) * column for row, column in enumerate(columns)]
            return added(terms)

        meaning = "What the usual counts are worth; the season's index holds that."
        held = m.column(
            "usual_trading", weighted(usual), "Usual effect", meaning, m.level_unit, domain=SEASON
        )
    for when, domain in PAST_AND_FUTURE:
        effect = weighted(counts[when]) - held.pick(m[f"{when}season"])
        meaning = "Each count by its slope, less the usual."
        m.column(f"{when}trading_effect", effect, "Trading days", meaning, m.level_unit, domain=domain)


def _counts(m: Builder, when: str, domain: str) -> list[Column]:
    """Add a column for each thing that is counted, for the data or for the forecast."""

    def add_column(name: str, content: Expr, heading: str, meaning: str, unit: Unit = Unit.COUNT) -> Column:
        return m.column(when + name, content, heading, meaning, unit, domain=domain)

    months = 12 // m.period
    names = m.spec.effects.trading
    start = EDATE(m.one("first_day"), months * (m[f"{when}t"] - 1))
    start = add_column("period_start", start, "First day", "Of the period.", Unit.DATE)
    days = add_column("period_days", EDATE(start, months) - start, "Days", "How many it has.")

    def count(weekday: int) -> Expr:
        """How often a weekday comes in the period. Monday is 1."""
        return INT((days + MOD(WEEKDAY(start, 2) - (weekday + 1), 7)) / 7)

    sundays = add_column("sundays", count(7), "Sundays", "How many it has.")
    found = {name: count(day) - sundays for day, name in enumerate(DAYS, 1)}
    # This is the weekdays less 5/2 of the weekend days, which is 0 for whole weeks.
    found["weekdays"] = days - 3.5 * (sundays + count(6))
    if months == 1:
        found["leap_day"] = IF(MONTH(start).eq(2), days - 28, 0)
    else:
        found["leap_day"] = IF(MONTH(start).eq(1), days - 90, 0)
    if "easter" in names:
        after = MOD(19 * MOD(YEAR(start), 19) + 24, 30)
        moon = DATE(YEAR(start), 3, 21) + after - IF(after >= 28, 1, 0)
        moon = add_column("full_moon", moon, "Full moon", "The Paschal one, by Gauss's rule.", Unit.DATE)
        sunday = add_column(
            "easter_sunday", moon + 8 - WEEKDAY(moon), "Easter", "The Sunday after.", Unit.DATE
        )
        found["easter"] = MAX(MIN(start + days, sunday) - MAX(start, sunday - _EASTER_DAYS), 0) / _EASTER_DAYS
    return [
        add_column(f"count_{name}", found[name], TRADING[name], "In this period.", Unit.RATIO)
        for name in names
    ]


def _regression(m: Builder, counts: list[Column]) -> tuple[Column, list[Column]]:
    """Return the slope of each count, and each count's usual value by season."""
    ratio = seasons.usable_ratio(m)
    season = m["season"]
    names = m.spec.effects.trading
    there = AND(ISNUMBER(ratio), ratio > 0) if m.spec.shut else ISNUMBER(ratio)
    # LINEST takes no blanks, and a row of zeros changes nothing.
    beside = partial(m.column, rows=ratio.rows, waits=False)
    y = IF(there, LN(ratio / m.spec.index_scale) if m.spec.multiplicative else ratio, 0)
    y = beside(
        "trading_ratio", y, "Regressed", f"The {m.words('ratio in logarithms', 'difference')}.", m.level_unit
    )
    usual: list[Column] = []
    extra = []
    for name, count in zip(names, counts, strict=True):
        criterion = ">0" if m.spec.shut else ANY_NUMBER
        mean = AVERAGEIFS(count.over(ratio), season.over(ratio), m["season_number"], ratio.all(), criterion)
        meaning = "Its mean in this season, over the periods that have a ratio."
        usual.append(
            m.column(f"usual_{name}", IFERROR(mean, 0), TRADING[name], meaning, Unit.RATIO, domain=SEASON)
        )
    for name, count, own in zip(names, counts, usual, strict=True):
        content = IF(there, count - own.pick(season), 0)
        extra.append(
            beside(
                f"extra_{name}",
                content,
                f"Extra: {TRADING[name].lower()}",
                "Beyond the usual.",
                Unit.RATIO,
                family="extras",
            )
        )
    through = extra[-1].name if len(extra) > 1 else None
    fit = LINEST(y.all(), Whole(extra[0].name, y.rows.start, y.rows.stop, through), False)
    add_column = partial(m.column, domain=m.prefix + "trading", length=len(names))
    add_column("trading_name", Role.TEXT, "Count", "What is counted.", Unit.TEXT)
    cells = {row: INDEX(fit, 1, len(names) - row) for row in range(len(names))}
    slopes = add_column("trading_slope", None, "Slope", "By least squares.", m.level_unit, special=cells)
    add_column("trading_worth", m.worth(slopes), "Worth", "Of one more.", m.worth_unit)
    return slopes, usual
