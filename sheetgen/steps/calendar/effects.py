"""Calendar effects: estimated without the season, taken out before the forecast and put back after."""

from sheetgen.formula.expr import Expr, added
from sheetgen.formula.functions import EXP, IF, ISNUMBER, LN
from sheetgen.steps.builder import PAST_AND_FUTURE, Builder, Column
from sheetgen.steps.calendar import events, second_season, trading_days
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    effects, adjusted = m.spec.effects, m["adjusted"] if m.spec.decomposed else m.y
    with m.home(Subject.CALENDAR):
        if effects.trading:
            trading_days.add(m)
        if effects.second or effects.events:
            _by_level(m, adjusted)
        for when, domain in PAST_AND_FUTURE:
            names = (f"{when}{name}_effect" for name in ("trading", "second", "holiday", "event"))
            parts: list[Expr] = [m[name] for name in names if name in m]
            total = added(parts)
            meaning = f"All of them together, as {m.words('a factor', 'an amount')}."
            m.column(
                f"{when}effect",
                EXP(total) if m.spec.multiplicative else total,
                "Calendar effect",
                meaning,
                m.ratio_unit,
                domain=domain,
            )
        m.column("regular", m.split(m.y, m["effect"]), "Regular", "The data without the calendar effects.")
        if m.spec.decomposed:
            both, meaning = m.if_open(m["index"], m.split(adjusted, m["effect"])), "Without the season too."
            m.column("regular_adjusted", both, "Regular, deseasonalized", meaning)


def _by_level(m: Builder, adjusted: Column) -> None:
    effects, unit = m.spec.effects, m.level_unit
    level: Expr = LN(adjusted) if m.spec.multiplicative else adjusted
    level = m.scored(m.if_open(m["index"], level) if m.spec.shut else level)
    meaning = f"The deseasonalized figure{m.words(' in logarithms, where effects add', '')}."
    ordinary = level = m.column("calendar_level", level, "Level", meaning, unit)
    if effects.events:
        meaning = "The same, but blank on a holiday or an event."
        ordinary = m.column("ordinary", IF(events.how_many(m) > 0, "", level), "Ordinary", meaning, unit)
    if effects.second:
        second = second_season.add(m, ordinary)
        level -= second
        if effects.events:
            left = IF(ISNUMBER(ordinary), ordinary - second, "")
            ordinary = m.column(
                "ordinary_left", left, "Ordinary, less that", "Without the second season.", unit
            )
    if effects.events:
        events.add_effects(m, level, ordinary)
