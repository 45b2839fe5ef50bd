"""Rows with dates: settle the frequency, and number the period of each."""

from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.codes import SERIAL_OF_1970
from sheetgen.reading.periods.spacing import DAY, HOUR, Spacing, months_of, seconds_of, weekday_of
from sheetgen.reading.periods.spans import start_of
from sheetgen.reading.series import retail, window
from sheetgen.reading.series.diagnostics import cause_of_gaps, uneven_weeks, unfinished_period
from sheetgen.reading.series.opening import opening_times
from sheetgen.reading.series.rollup import drop_incomplete_ends
from sheetgen.reading.series.rows import Frame, Rows, cannot_convert
from sheetgen.reading.settings import Settings


def number_dated(rows: Rows, axis: Axis, settings: Settings) -> tuple[Ints, Frame]:
    grain = Grain(axis.grains[rows.index].max())
    _steady_clock(rows, axis, settings)
    _restore_midnights(rows)
    _drop_empty_weekends(rows, settings)
    if grain == Grain.DAY and settings.frequency not in ("weekly", "daily", "business", "hourly"):
        axis = replace(axis, floating=True) if retail.to_calendar(rows, axis.heading) else axis
    if settings.start:
        _move_to_start(rows, axis, settings)
    # Older data may come at another step, so the step is that of the part that is kept.
    inner = replace(rows)
    if settings.limits:
        kept = window.dated_rows_within(rows, axis, settings, None)
        inner.keep(kept | (len(distinct(rows.ticks[kept])) < 3))
    own = spacing.infer(inner.ticks)
    if grain in FREQUENCIES and (own is None or own.frequency is None) and spacing.coverage(inner.ticks) < 1:
        own = spacing.named(FREQUENCIES[grain])
    chosen = _chosen(inner, own, grain, settings)
    if rows.table.typed:
        rows.place_typed(chosen.number(rows.ticks))
    whole = _keep_window(rows, axis, settings, chosen)
    opening = opening_times(rows, chosen) if chosen == own or not settings.frequency else None
    if opening and settings.period == len(opening.slots) and not settings.frequency:
        return opening.number(rows)
    if chosen.frequency == "business" and (weekend := weekday_of(rows.ticks) > 4).any():
        said = f"The date in {rows.place(weekend.argmax())} is on a weekend. Remove such rows, or use "
        raise SheetgenError(f"{said}{spell('frequency', 'daily')}.", option="frequency", choices=["daily"])
    if settings.aggregate and (own is None or own.length < chosen.length):
        drop_incomplete_ends(rows, own, chosen, settings, whole)
    numbers = chosen.number(rows.ticks)
    _note_spacing(rows, chosen, numbers, settings)
    rows.notes += unfinished_period(rows, chosen) if chosen == own else []
    rows.notes += uneven_weeks(own, chosen) if settings.aggregate == "sum" else []
    hint, shut = ("", opening.advice) if opening else (cause_of_gaps(rows, numbers), "")
    return numbers, Frame(chosen.frequency, chosen.label, chosen.start, hint=hint, shut=shut)


def _keep_window(rows: Rows, axis: Axis, settings: Settings, steps: Spacing) -> tuple[bool, bool]:
    """Apply --since and --until. Say whether figures were left out before the rest, and after."""
    if not settings.limits:
        return False, False
    kept, present = window.dated_rows_within(rows, axis, settings, steps), rows.present
    numbers = steps.number(rows.ticks[present])
    rows.notes.append(window.kept_note(numbers, kept[present], steps.label, settings))
    rows.keep(kept)
    inside = numbers[kept[present]]
    return bool(numbers.min() < inside.min()), bool(numbers.max() > inside.max())


def _chosen(rows: Rows, own: Spacing | None, grain: Grain, settings: Settings) -> Spacing:
    if settings.frequency:
        wanted = spacing.named(settings.frequency)
        if grain in FREQUENCIES and wanted.length < spacing.named(FREQUENCIES[grain]).length:
            raise cannot_convert(FREQUENCIES[grain], settings)
        return own if own and own.frequency == settings.frequency else wanted
    if settings.aggregate and (own is None or (own.length < DAY and spacing.coverage(rows.ticks) < 0.9)):
        days = spacing.infer(rows.ticks // DAY * DAY)
        if days and days.frequency:
            rows.notes.append("The times of day were ignored. For periods other than days, use --frequency.")
            return days
    if own is None:
        moments = distinct(rows.ticks)
        if len(moments) == 1:
            said = "There is only one date, so the frequency is not known."
            raise rows.table.refusal(f"{said} Check the file, or use {spell('date')}.", "date")
        first, second = (
            spacing.moment_of(int(moment)).isoformat(" ").removesuffix(" 00:00:00") for moment in moments[:2]
        )
        raise SheetgenError(
            f"The dates are not evenly spaced ({first}, {second}, ...). Say which periods they fall in with "
            f"{spell('frequency')}, and how to combine the rows of a period with {spell('aggregate', 'sum')} "
            "or mean.",
            option="frequency",
            choices=spacing.frequencies_from(0.7 * float(np.median(np.diff(moments)))),
        )
    return own


def _steady_clock(rows: Rows, axis: Axis, settings: Settings) -> None:
    """Where the offset from UTC changes, local hours repeat and skip, so keep to the first row's offset."""
    assert axis.offsets is not None
    offsets = axis.offsets[rows.index]
    by_hours = settings.frequency in (None, "hourly") and spacing.several_a_day(rows.ticks)
    if by_hours and (offsets != offsets[0]).any() and spacing.coverage(rows.ticks - offsets) > 0.5:
        first = int(offsets[rows.ticks.argmin()])
        rows.ticks = rows.ticks - offsets + first
        zone = f"UTC{'-' if first < 0 else '+'}{abs(first) // HOUR:02}:{abs(first) % HOUR // 60:02}"
        rows.notes.append(
            f"The clocks change within the series, so all times are given in {zone}, as the first is."
        )


def _restore_midnights(rows: Rows) -> None:
    """European midnights that were saved in UTC fall late on the day before, by an hour more in summer."""
    hours = (distinct(rows.ticks % DAY) / HOUR).tolist()
    days = (rows.ticks + 3 * HOUR) // DAY * DAY
    if hours in ([21, 22], [22, 23], [0, 23]) and len(distinct(days)) == len(distinct(rows.ticks)) > 3:
        rows.ticks = days
        rows.notes.append("The times look like local midnights in UTC, so each was read as the nearest day.")


def _drop_empty_weekends(rows: Rows, settings: Settings) -> None:
    """A calendar of every day that has values only from Monday to Friday is one of business days."""
    weekend = weekday_of(rows.ticks) > 4
    if settings.frequency not in (None, "business") or not weekend.any() or rows.present[weekend].any():
        return
    found = spacing.infer(rows.ticks)
    every_day = found and found.frequency == "daily" and weekend.sum() > 2
    if settings.frequency or (every_day and settings.gaps != "zero"):
        rows.keep(~weekend)
        rows.notes.append("No Saturday or Sunday has a value, so they were left out.")


def _move_to_start(rows: Rows, axis: Axis, settings: Settings) -> None:
    """--start corrects a year that the reader had to guess, and must otherwise agree with the dates."""
    start = start_of(settings)
    if start.moment is not None:
        wanted = spacing.tick_of(start.moment)
        months = months_of(rows.ticks)
        shifts = [rows.ticks]
        if axis.serial:
            shifts += [
                rows.ticks + sign * (SERIAL_OF_1970[False] - SERIAL_OF_1970[True]) * DAY for sign in (1, -1)
            ]
        if axis.guessed:
            years = int(months_of(wanted)[0] // 12 - months.min() // 12)
            shifts.append(rows.ticks - seconds_of(months) + seconds_of(months + 12 * years))
        if axis.floating:
            shifts.append(seconds_of(months + months_of(wanted)[0] - months.min()))
        if axis.calendar_ticks is not None:
            shifts.append(axis.calendar_ticks[rows.index])
        for ticks in shifts:
            cuts = [spacing.infer(ticks), spacing.named(FREQUENCIES.get(start.grain, "daily"))]
            if any(cut and cut.number(ticks).min() == cut.number(wanted)[0] for cut in cuts):
                rows.ticks = ticks
                rows.notes = [
                    note for note in rows.notes if "--start" not in note and "spreadsheet dates" not in note
                ]
                return
    raise SheetgenError(
        f"The data have their own dates, from {spacing.moment_of(int(rows.ticks.min())).date()}, and "
        f"{spell('start', settings.start)} disagrees. Leave out {spell('start')}; to use less of the series, "
        f"use {spell('since', settings.start)}.",
        option="start",
    )


def _note_spacing(rows: Rows, chosen: Spacing, numbers: Ints, settings: Settings) -> None:
    if chosen.frequency is None and not settings.period:
        rows.notes.append(f"The values come {chosen}. Give the length of their cycle with --period.")
    if chosen.delayed:
        ends = first_few(chosen.delayed, show=chosen.label)
        rows.notes.append(f"A period has five weeks before {ends}. Its figure was taken as it is.")
    if chosen.slack >= DAY or chosen.slack < 0:
        exact = replace(chosen, slack=0)
        days = rows.ticks // DAY * DAY
        moved = days != exact.starts(numbers) if chosen.seconds else exact.number(days) != numbers
        if moved.any():
            rows.notes.append(
                f"{counted(int(moved.sum()), 'date')} a few days off the usual step went to the nearest "
                f"period: that in {rows.place(moved.argmax())} to {chosen.label(int(numbers[moved][0]))}."
            )
