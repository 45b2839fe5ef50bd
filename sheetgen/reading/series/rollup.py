"""Takes rows that are rolled up to longer periods, and drops the first and last if they are incomplete.

Daily sales that start on 15 January would give that month half a sum, which would pass for a season. The
shorter periods in which the rows come, such as days, are called steps here.
"""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import Note, Remedy, spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.regularity import coverage
from sheetgen.reading.periods.spacing import DAY, Spacing, midnight_of, weekday_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings

_KEEP_PARTIAL = Remedy.of(keep_partial=True)
#: A usual pause is one that this share of all pauses do not exceed, which leaves out the rare long closure.
_USUAL_SHARE = 0.95
#: Dates that cover more than this share of their own steps are judged by those. Others are judged by days.
_REGULAR_COVERAGE = 0.9
#: It takes the rows of so many weeks to show that some weekday never has any.
_FEWEST_WEEKS = 2


class Beyond(NamedTuple):
    """Whether the source has figures before the rows that are kept, and after. Such an end is complete."""

    before: bool
    after: bool


class _Cover(Enum):
    """How far the rows reach towards the outer edge of the first or last period."""

    WHOLE = auto()
    #: They stop short of it, but by no more than a usual pause.
    DOUBTFUL = auto()
    PARTIAL = auto()


def drop_incomplete_ends(
    rows: Rows, own: Spacing | None, target: Spacing, settings: Settings, beyond: Beyond
) -> None:
    """Drop the first and last period of `target` if the data miss more of it than they usually pass over."""
    ticks = rows.ticks[rows.present]
    steps = _steps(ticks, own, target)
    if steps is None:
        return
    seen = distinct(steps.number(ticks))
    pause = _usual_pause(seen)
    first = target.number_of(ticks.min())
    last = target.number_of(ticks.max())
    covers: dict[_Cover, set[int]] = {cover: set() for cover in _Cover}
    # A period's last value does not need its first days, nor its first value the last.
    if not beyond.before and settings.aggregate != "last":
        outside = seen[0] - 1
        covers[_cover(first, outside, outside - pause, steps, target)].add(first)
    if not beyond.after and settings.aggregate != "first":
        outside = seen[-1] + 1
        covers[_cover(last, outside, outside + pause, steps, target)].add(last)
    partial = covers[_Cover.PARTIAL]
    doubtful = covers[_Cover.DOUBTFUL] - partial

    if partial and settings.keep_partial:
        labels = _labels(partial, target)
        rows.notes.append(f"Kept {labels}, which the data cover only in part, by --keep-partial.")
    elif partial:
        _drop(rows, partial, range(first, last + 1), steps, target)
    if doubtful:
        rows.notes.append(
            f"Kept {_labels(doubtful, target)} as complete: the rows stop short of the edge by no more than "
            "a usual pause."
        )
    if not pause:
        _note_skipped_steps(rows, seen, steps)


def _steps(ticks: Ints, own: Spacing | None, target: Spacing) -> Spacing | None:
    """The steps in which the data cover time, or None if a period has no room for two of them."""
    if own and own.seconds != DAY and coverage(ticks) > _REGULAR_COVERAGE:
        return own
    if target.length <= DAY:
        return None
    days = distinct(midnight_of(ticks))
    weekdays = tuple(distinct(weekday_of(days)).tolist())
    if len(weekdays) > 1 and len(days) >= _FEWEST_WEEKS * len(weekdays):
        # A shop that never opens on Sunday has a whole month even if that ends on one.
        return replace(spacing.named("daily"), weekdays=weekdays)
    return spacing.named("daily")


def _usual_pause(seen: Ints) -> int:
    """How many steps on end may have no rows. Sales come on some days only, so a lull proves nothing."""
    pauses = np.sort(np.diff(seen) - 1)
    if not len(pauses):
        return 0
    return int(pauses[int(_USUAL_SHARE * (len(pauses) - 1))])


def _cover(period: int, outside: int, after_pause: int, steps: Spacing, target: Spacing) -> _Cover:
    """Judge an end by two steps: the one just outside the rows, and the one a usual pause further out."""
    outside_is_in, after_pause_is_in = target.number(steps.starts(np.array([outside, after_pause]))) == period
    lacks_only_new_year = outside == after_pause and _is_new_year(outside, steps)
    if after_pause_is_in and not lacks_only_new_year:
        return _Cover.PARTIAL
    if outside_is_in:
        return _Cover.DOUBTFUL
    return _Cover.WHOLE


def _is_new_year(step: int, steps: Spacing) -> bool:
    """Business starts on 2 January, and that leaves January whole."""
    day = steps.start(step)
    return steps.frequency == "business" and (day.month, day.day) == (1, 1)


def _drop(rows: Rows, partial: set[int], covered: range, steps: Spacing, target: Spacing) -> None:
    """Drop the rows of the partial periods, and the empty rows outside the periods that are covered."""
    labels = _labels(partial, target)
    numbers = target.number(rows.ticks)
    inside = (numbers >= covered.start) & (numbers < covered.stop)
    rows.keep(inside & ~np.isin(numbers, list(partial)))
    if not rows.present.any():
        possible = spacing.frequencies_from(steps.length)
        raise SheetgenError(
            f"The data cover only part of {labels}. Use a shorter {spell('frequency')}, or {_KEEP_PARTIAL}.",
            option="frequency",
            choices=[name for name in possible if spacing.named(name).length < target.length],
            remedies=[_KEEP_PARTIAL],
        )
    advice = f"To keep such periods, use {_KEEP_PARTIAL.flags}."
    rows.notes.append(Note(f"Dropped {labels}, which the data cover only in part. {advice}", [_KEEP_PARTIAL]))


def _labels(periods: set[int], target: Spacing) -> str:
    return listing([target.label(period) for period in sorted(periods)])


def _note_skipped_steps(rows: Rows, seen: Ints, steps: Spacing) -> None:
    """Where nearly every step has rows, one that has none leaves its period short."""
    skips = np.diff(seen) > 1
    if skips.any():
        first = int(seen[skips.argmax()]) + 1
        rows.notes.append(
            f"Some periods rest on fewer rows than they should: {steps.label(first)} is the first with none."
        )
