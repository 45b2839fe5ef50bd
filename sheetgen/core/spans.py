"""Runs of neighbouring periods, as people read them and as --exclude takes them.

It takes row numbers and a calendar, and gives short text, so that a note need not list every period.
"""

from collections.abc import Iterable
from itertools import groupby

from sheetgen.core import timeline
from sheetgen.core.errors import listing
from sheetgen.core.series import Calendar, period_label
from sheetgen.core.spec import Spec


def runs(rows: Iterable[int]) -> list[list[int]]:
    """Ascending rows, split wherever one is skipped: 1, 2, 5 gives [1, 2] and [5]."""
    # Neighbouring rows keep the same difference from their position in the list.
    return [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda item: item[1] - item[0])]


def gap_runs(spec: Spec) -> list[range]:
    return [range(run[0], run[-1] + 1) for run in runs(spec.gaps)]


def span_labels(series: Calendar, rows: Iterable[int]) -> str:
    """For people: 'Mar 2020 to Sep 2020 and Jan 2021'."""
    return listing([" to ".join(period_label(series, row) for row in _ends(run)) for run in runs(rows)])


def period_spans(series: Calendar, rows: Iterable[int]) -> str:
    """For --exclude: '2020-03..2020-09,2021-01'."""
    return ",".join("..".join(_code(series, row) for row in _ends(run)) for run in runs(rows))


def _ends(run: list[int]) -> list[int]:
    return sorted({run[0], run[-1]})


def _code(series: Calendar, row: int) -> str:
    """One period without spaces: 2020Q1, 2020-03 or 2020-03-01T09, or its number if there are no dates."""
    if series.start is None or series.frequency is None:
        return str(row + 1)
    start = timeline.advance(series.start, series.frequency, row)
    if series.frequency == "monthly":
        return f"{start.year:04}-{start.month:02}"
    if series.frequency == "hourly":
        return start.isoformat(timespec="hours")
    return timeline.label_of(start, series.frequency).replace(" ", "")
