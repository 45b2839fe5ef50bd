"""The columns that say when each row is: its period, its number `t` and its season.

`add` gives them to the data, and `add_future` to the forecast. Where the periods are real dates, the
seasons and the later periods are formulas of those dates.
"""

from sheetgen.core.series import on_calendar
from sheetgen.core.timeline import MONTHS
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Whole
from sheetgen.formula.functions import (
    CHOOSE,
    DATE,
    DAY,
    EDATE,
    HOUR,
    IF,
    INDEX,
    INT,
    ISNUMBER,
    MIN,
    MOD,
    MONTH,
    WEEKDAY,
    WORKDAY,
    YEAR,
)
from sheetgen.steps.builder import FUTURE, SEASON, TIME, Builder, Content

#: A criterion that any number meets, and no text.
ANY_NUMBER = ">-1E+300"
_SEASON = "Which season of the cycle the period is in."


def add(m: Builder) -> None:
    length = m.spec.calendar_rows
    role, unit = (Role.DATA, Unit.DATE) if m.spec.dated else (Role.TEXT, Unit.TEXT)
    period = m.column("period", role, "Period", "When the figure applies.", unit, length=length)
    m.counter("t", "t", "Periods counted from 1.", TIME, length)
    if not m.conventions.seasonal:
        return
    season = _season_from_date(m, period)
    first: dict[int, Content] = {} if season else {0: Role.KEY}
    content = season or MOD(m.ahead("season")[-1], m.period) + 1
    m.column("season", content, "Season", _SEASON, Unit.COUNT, special=first, length=length, waits=False)
    if m.period == 1:
        m.unlisted |= {"season", "season_label", "season_number", "season_name", "future_season"}
    m.column("season_label", Role.KEY, "{season}", _SEASON, Unit.TEXT)
    m.counter("season_number", "No.", "Seasons counted from 1.", SEASON, m.period)
    m.column("season_name", Role.KEY, "{season}", "The season's name.", Unit.TEXT, domain=SEASON)


def add_future(m: Builder) -> None:
    ahead = m.counter("ahead", "Ahead", "Periods after the last figure.", FUTURE, m.options.horizon)
    t = m.column(
        "future_t",
        m.one("count") + ahead,
        "t",
        "The count of periods, carried on.",
        Unit.COUNT,
        domain=FUTURE,
    )

    def labelled(name: str) -> Expr:
        return INDEX(Whole(name, 0, m.blocks[name].length), t)

    # Rows that lie ahead of a rolling or a back-test forecast are labelled already.
    looked_up = m.spec.rolling or m.parent is not None
    unit = Unit.DATE if m.spec.dated else Unit.TEXT
    content = labelled("period") if looked_up else _later_date(m, ahead)
    period = m.column("future_period", content, "Period", "The period that is forecast.", unit, domain=FUTURE)
    if not m.conventions.seasonal:
        return
    if looked_up:
        season: Content = labelled("season")
    else:
        season = _season_from_date(m, period) or MOD(m.last(m["season"]) + ahead - 1, m.period) + 1
    m.column("future_season", season, "Season", _SEASON, Unit.COUNT, domain=FUTURE)


def day_of(m: Builder, date: Expr) -> Expr:
    """The day of a date. Adding hours can leave midnight a hair short, so hours get a nudge."""
    return INT(date + 1e-6) if m.spec.frequency == "hourly" else INT(date)


def name_period(m: Builder, name: str, t: Expr) -> None:
    """Add `<name>_period`: the period at `t`, in words for a sentence, or blank if `t` is blank.

    TEXT would depend on the user's language, so the date is put together from its parts.
    """
    words = m["period"].pick(t)
    if m.spec.dated:
        date = m.scalar(
            f"{name}_date", IF(ISNUMBER(t), words, ""), "Its date", "That period's date.", Unit.DATE
        )
        month, day = (IF(part(date) < 10, "-0", "-") & part(date) for part in (MONTH, DAY))
        words = YEAR(date) & month & day
        if m.spec.frequency == "monthly":
            words = CHOOSE(MONTH(date), *MONTHS) & " " & YEAR(date)
    m.scalar(f"{name}_period", IF(ISNUMBER(t), words, ""), "Its name", "That period in words.", Unit.TEXT)


def _season_from_date(m: Builder, date: Expr) -> Content | None:
    """What gives a date's season, or None where the seasons simply go round."""
    if not on_calendar(m.spec):
        return None
    if not m.spec.dated:
        # ISO weeks do not simply go round, and before 1900 there is no date to work from.
        return Role.KEY if m.spec.frequency == "weekly" and m.spec.start else None
    match m.spec.frequency:
        case "monthly":
            return MONTH(date)
        case "hourly":
            return HOUR(date) + 1
        case "weekly":
            # An ISO week belongs to the year of its Thursday. Week 53 shares week 52's index.
            thursday = date - WEEKDAY(date, 2) + 4
            return MIN(INT((thursday - DATE(YEAR(thursday), 1, 1)) / 7) + 1, 52)
    return WEEKDAY(date, 2)


def _later_date(m: Builder, ahead: Expr) -> Content:
    return date_after(m, m.last(m["period"]), ahead) if m.spec.dated else Role.TEXT


def date_after(m: Builder, date: Expr, periods: Expr) -> Expr:
    """The date that lies so many periods later."""
    match m.spec.frequency:
        case "monthly":
            return EDATE(date, periods)
        case "weekly":
            return date + 7 * periods
        case "business":
            return WORKDAY(date, periods)
        case "hourly":
            return date + periods / 24
    return date + periods
