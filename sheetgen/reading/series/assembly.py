"""Put the stage together: check the rows, number their periods, combine them, treat the gaps."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError, counted
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.kinds import ABSENT, kind_of
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.series import gaps, window
from sheetgen.reading.series.combining import combined
from sheetgen.reading.series.dated import number_dated
from sheetgen.reading.series.diagnostics import heading_as_value, not_actuals, unlike_rows, zeros_at_end
from sheetgen.reading.series.forecasts import drop_forecasts
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.series.totals import drop_totals, drop_unlabelled_total
from sheetgen.reading.series.undated import number_undated
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.measures import Measure
from sheetgen.reading.table.table import Table

WEEK_53 = "Seasons are ISO weeks, and week 53 shares the index of week 52."


def assemble(table: Table, axis: Axis, values: Measure, index: Ints, settings: Settings) -> Series:
    """The series in some rows of a table."""
    ticks = np.arange(len(index)) if axis.ticks is None else axis.ticks[index]
    rows = Rows(table, index, values.numbers[index], ticks, [*axis.notes, *values.notes], values.column)
    _check_labels(rows, axis, settings)
    _keep_finest(rows, axis)
    if not (axis.dated and settings.limits):
        _check_values(rows, values)
    if not rows.present.any():
        said = f"Column {values.name!r} has no numbers."
        raise table.refusal(f"{said} Check the file, or name another with {spell('value')}.", "value")
    _screen(rows, axis, settings)
    drop_forecasts(rows)
    numbers, frame = (number_dated if axis.dated else number_undated)(rows, axis, settings)
    _check_values(rows, values)
    periods, totals = combined(rows, numbers, frame, settings.aggregate)
    rows.notes += not_actuals(rows, numbers, frame)
    first, full = gaps.spread(periods, totals, frame, rows.notes)
    natural = frame.cycle or timeline.PERIODS.get(frame.frequency or "")
    period = settings.period or natural
    season = first % natural + 1 if frame.cycle and natural and period == natural else 1
    if not axis.dated:
        rows.place_typed(numbers)
    typed = window.counted_from(rows.typed, first)
    series = Series(
        full,
        period,
        frame.frequency,
        frame.start(first),
        season,
        values.name,
        gaps=settings.gaps,
        _typed=typed,
        _events=table.events,
        _holidays=table.holidays,
    )
    if not axis.dated:
        series = window.cut(series, settings, partial(window.labelled, rows, axis, numbers - first))
    label = (
        (lambda at: frame.label(first + at)) if len(series) == len(full) else partial(period_label, series)
    )
    absent = int(((periods >= first) & (periods < first + len(full))).sum()) < len(full)
    notes = [*rows.notes, *series.notes, *([] if table.grid.in_memory else zeros_at_end(series.values))]
    # No rows are a count of 0, but a sum of none may as well be a figure that is missing.
    choice = settings.gaps or ("zero" if settings.aggregate == "count" else None)
    ask = absent and settings.aggregate is not None
    full = gaps.treat_gaps(series.values, label, choice, notes, hint=frame.hint, shut=frame.shut, ask=ask)
    if series.frequency == "weekly" and series.start is not None and on_calendar(series):
        notes.append(WEEK_53)
    return replace(series, values=full, notes=tuple(notes))


def _check_values(rows: Rows, values: Measure) -> None:
    if np.isinf(rows.values).any():
        raise values.fault(int(rows.index[np.isinf(rows.values).argmax()]))


def _screen(rows: Rows, axis: Axis, settings: Settings) -> None:
    """Leave out totals, and point to other rows that may not belong."""
    if axis.ticks is None:
        if settings.aggregate:
            said = f"{spell('aggregate')} needs dates, and none were found."
            raise rows.table.refusal(f"{said} Name their column with {spell('date')}.", "date")
        drop_unlabelled_total(rows)
        rows.notes += heading_as_value(rows)
    elif settings.aggregate == "count":
        return
    elif settings.aggregate:
        drop_totals(rows, axis.dated)
        rows.notes += unlike_rows(rows)
    elif not rows.repeat:
        drop_totals(rows, axis.dated)


def _check_labels(rows: Rows, axis: Axis, settings: Settings) -> None:
    """A value must have a period. A row with neither is only layout."""
    unknown = axis.grains[rows.index] == Grain.NONE
    if faulty := rows.index[unknown & rows.present].tolist():
        label, where = axis.label(faulty[0]), rows.table.place(faulty[0])
        if settings.aggregate == "count" and all(kind_of(axis.label(row)) in ABSENT for row in faulty):
            rows.notes.append(f"Did not count {counted(len(faulty), 'row')} with no date, first {where}.")
        elif faulty == [len(rows.table) - 1] and len(unknown) > 1 and not label:
            rows.notes.append(f"Left out {where}, which has no date and may be a total.")
        else:
            what = f"{label[:60]!r} is not a valid date or period" if label else "the value has no date"
            more = f" To keep only some kinds of row, use {spell('where')}." if len(faulty) > 3 else ""
            if re.fullmatch(r"\d{4}\D?13", label):
                more = " For 13 periods a year, put them in two columns, headed Year and Period."
            raise SheetgenError(f"In {where}, {what}. Correct it, or remove it.{more}")
    rows.keep(~unknown)


def _keep_finest(rows: Rows, axis: Axis) -> None:
    """Of years, quarters and months in one column, the months are the series and the rest summarize it."""
    grains = axis.grains[rows.index]
    counts = np.bincount(grains, minlength=len(Grain))
    if np.count_nonzero(counts) < 2:
        return
    finest = max(grain for grain in Grain if counts[grain] >= min(8, counts.max()))
    keep = grains >= finest
    if finest == Grain.DAY and axis.dated:
        # A spreadsheet may have turned some of a column's months into dates.
        own = spacing.infer(rows.ticks[keep])
        keep |= (grains == Grain.MONTH) & bool(own and own.months)
    if (left := ~keep & rows.present).any():
        example = axis.label(int(rows.index[left.argmax()]))
        rows.notes.append(
            f"The column has periods of several lengths. Took the {finest.name.lower()}s, and left out "
            f"{counted(int(left.sum()), 'row')} of longer ones, such as {example!r}."
        )
    rows.keep(keep)
