"""Rolling rows up to longer periods, of which the first and last may be covered only in part."""

from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.spacing import DAY, Spacing, weekday_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings


def drop_incomplete_ends(
    rows: Rows, own: Spacing | None, target: Spacing, settings: Settings, whole: tuple[bool, bool]
) -> None:
    """Drop the first and last period if the data miss more of it than they usually pass over.

    `whole` says of each whether the source has rows beyond it.
    """
    ticks = rows.ticks[rows.present]
    steps = _steps(ticks, own, target)
    if steps is None:
        return
    seen = distinct(steps.number(ticks))
    # Sales come on some days and not on others, so a short quiet stretch at an end proves nothing.
    pauses = np.sort(np.diff(seen) - 1)
    usual = int(pauses[int(0.95 * (len(pauses) - 1))]) if len(pauses) else 0
    numbers = target.number(rows.ticks)
    ends = target.number(np.array([ticks.min(), ticks.max()]))
    dropped, doubtful = [], []
    for end, step, outwards in ((ends[0], seen[0], -1), (ends[1], seen[-1], 1)):
        # A period's last value does not need its first days, nor its first value the last.
        if whole[outwards > 0] or settings.aggregate == ("first" if outwards > 0 else "last"):
            continue
        beyond = steps.starts(step + outwards * np.array([1, usual + 1]))
        inside = target.number(beyond) == end
        if inside[1] and not _is_new_year(beyond, steps):
            dropped.append(int(end))
        elif inside[0]:
            doubtful.append(int(end))
    labels = listing([target.label(end) for end in dict.fromkeys(dropped)])
    if dropped and settings.keep_partial:
        rows.notes.append(f"Kept {labels}, which the data cover only in part, by --keep-partial.")
    elif dropped:
        rows.keep(~np.isin(numbers, dropped) & (numbers >= ends[0]) & (numbers <= ends[1]))
        if not rows.present.any():
            fit = spacing.frequencies_from(steps.length)
            shorter = [name for name in fit if spacing.named(name).length < target.length]
            said = f"The data cover only part of {labels}. Use a shorter {spell('frequency')}"
            said += f", or {spell('keep_partial', True)}."
            raise SheetgenError(said, option="frequency", choices=shorter)
        rows.notes.append(
            f"Dropped {labels}, which the data cover only in part. To keep such periods, use --keep-partial."
        )
    if doubtful := [end for end in dict.fromkeys(doubtful) if end not in dropped]:
        labels = listing([target.label(end) for end in doubtful])
        rows.notes.append(
            f"Kept {labels} as complete: the rows stop short of the edge by no more than a usual pause."
        )
    if not usual and pauses.any():
        first = int(seen[(np.diff(seen) > 1).argmax()]) + 1
        rows.notes.append(
            f"Some periods rest on fewer rows than they should: {steps.label(first)} is the first with none."
        )


def _steps(ticks: Ints, own: Spacing | None, target: Spacing) -> Spacing | None:
    """The steps in which the data cover time, or None if a period has no room for two of them."""
    if own and own.seconds != DAY and spacing.coverage(ticks) > 0.9:
        return own
    if target.length <= DAY:
        return None
    days = distinct(ticks // DAY * DAY)
    weekdays = tuple(distinct(weekday_of(days)).tolist())
    daily = spacing.named("daily")
    return replace(daily, weekdays=weekdays) if len(days) >= 2 * len(weekdays) > 2 else daily


def _is_new_year(missed: Ints, steps: Spacing) -> bool:
    """Business starts on 2 January, and that leaves January whole."""
    moment = spacing.moment_of(int(missed[0]))
    return steps.frequency == "business" and (moment.month, moment.day) == (1, 1) and missed[0] == missed[1]
