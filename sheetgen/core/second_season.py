"""The slots of a second season: the hours of a week, the weeks of a year, or simply numbers.

A slot is to the second season what a season is to the first: it has one index. This module takes a Spec, and
gives the slots with their names and groups, on which the formulas and the reference must agree.
"""

from sheetgen.core.effects import HOURS_IN_WEEK, WEEKS
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import DAYS, MONTHS

#: The days that the table for weekdays and the table for weekends each stand for in a week.
_DAYS_IN_PART = (5, 2)


def parts(spec: Spec) -> list[range]:
    """The slots of each table, from 0. Weekdays and weekends each have their own time of year."""
    if not spec.effects.yearly:
        return [range(spec.effects.second)]
    has_weekends = spec.dated and spec.frequency != "business"
    return [range(WEEKS), range(WEEKS, 2 * WEEKS)] if has_weekends else [range(WEEKS)]


def _is_week(spec: Spec) -> bool:
    """Whether the slots are the hours of a calendar week."""
    return spec.frequency == "hourly" and spec.effects.second == HOURS_IN_WEEK and spec.start is not None


def first_slot(spec: Spec) -> int:
    """The slot of the first figure, from 0. A week starts on Monday."""
    return 24 * spec.start.weekday() + spec.start.hour if spec.start and _is_week(spec) else 0


def slot_names(spec: Spec) -> list[str]:
    if _is_week(spec):
        return [f"{day} {hour:02}:00" for day in DAYS for hour in range(24)]
    if not spec.effects.yearly:
        return [f"No. {slot + 1}" for slot in range(spec.effects.second)]
    kinds = (", weekdays", ", weekend") if len(parts(spec)) > 1 else ("",)
    return [f"Week {week + 1}{kind}" for kind in kinds for week in range(WEEKS)]


def groups(spec: Spec) -> dict[str, list[tuple[range, int]]]:
    """For each day or month that people ask about, its runs of slots, each with a weight in its mean."""
    if _is_week(spec):
        return {day: [(range(24 * number, 24 * number + 24), 1)] for number, day in enumerate(DAYS)}
    if not (spec.effects.yearly and spec.dated):
        return {}
    first_weeks = [round(month * WEEKS / 12) for month in range(13)]
    weighted_parts = list(zip(parts(spec), _DAYS_IN_PART, strict=False))
    by_month = {}
    for month, name in enumerate(MONTHS):
        weeks = slice(first_weeks[month], first_weeks[month + 1])
        by_month[name] = [(part[weeks], days) for part, days in weighted_parts]
    return by_month


def title(spec: Spec) -> str:
    """The heading of the second season's table."""
    if spec.effects.yearly:
        return "The time of year"
    return "The days of the week" if _is_week(spec) else "The second season"


def describe(spec: Spec) -> str:
    """The second season, as a sentence names it."""
    if spec.effects.yearly:
        return "the time of year"
    of_hours = spec.frequency == "hourly" and spec.effects.second == HOURS_IN_WEEK
    return "the hour of the week" if of_hours else f"one of {spec.effects.second} periods"
