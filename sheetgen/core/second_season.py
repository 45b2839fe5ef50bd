"""The slots of a second season: the hours of a week, the weeks of a year, or simply numbers."""

from sheetgen.core.effects import WEEKS
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import DAYS, MONTHS


def parts(spec: Spec) -> list[range]:
    """The slots of each table, from 0. Weekdays and weekends each have their own time of year."""
    if not spec.effects.yearly:
        return [range(spec.effects.second)]
    has_weekends = spec.dated and spec.frequency != "business"
    return [range(start, start + WEEKS) for start in ((0, WEEKS) if has_weekends else (0,))]


def _is_week(spec: Spec) -> bool:
    return spec.frequency == "hourly" and spec.effects.second == 168 and spec.start is not None


def first_slot(spec: Spec) -> int:
    """That of the first figure, from 0. A week starts on Monday."""
    return 24 * spec.start.weekday() + spec.start.hour if spec.start and _is_week(spec) else 0


def slot_names(spec: Spec) -> list[str]:
    if _is_week(spec):
        return [f"{day} {hour:02}:00" for day in DAYS for hour in range(24)]
    if not spec.effects.yearly:
        return [f"No. {slot + 1}" for slot in range(spec.effects.second)]
    kinds = (", weekdays", ", weekend") if len(parts(spec)) > 1 else ("",)
    return [f"Week {week + 1}{kind}" for kind in kinds for week in range(WEEKS)]


def groups(spec: Spec) -> dict[str, list[tuple[range, int]]]:
    """What people ask about, such as a Saturday or December: its runs of slots, each with its weight."""
    if _is_week(spec):
        return {day: [(range(24 * number, 24 * number + 24), 1)] for number, day in enumerate(DAYS)}
    if not (spec.effects.yearly and spec.dated):
        return {}
    edges = [round(month * WEEKS / 12) for month in range(13)]
    return {
        name: [
            (part[edges[month] : edges[month + 1]], days)
            for part, days in zip(parts(spec), (5, 2), strict=False)
        ]
        for month, name in enumerate(MONTHS)
    }


def title(spec: Spec) -> str:
    if spec.effects.yearly:
        return "The time of year"
    return "The days of the week" if _is_week(spec) else "The second season"


def describe(spec: Spec) -> str:
    if spec.effects.yearly:
        return "the time of year"
    of_hours = spec.frequency == "hourly" and spec.effects.second == 168
    return "the hour of the week" if of_hours else f"one of {spec.effects.second} periods"
