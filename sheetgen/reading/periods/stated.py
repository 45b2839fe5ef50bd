"""Days that are only numbered, under a line that says when the first one is."""

import re
from datetime import datetime

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, role_of, says_start
from sheetgen.reading.messages import order_unknown
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.spans import span_of
from sheetgen.reading.periods.time_fields import time_fields_of, whole_numbers
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_FREQUENCIES = {"day": "daily", "week": "weekly", "month": "monthly", "hour": "hourly"}
_DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d{6}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}"
    r"|\d\d?\.?[ -][^\W\d]{3,}\.?[ -]\d{4}|[^\W\d]{3,}\.? \d\d?, \d{4})(?!\d)"
)
_WORD = re.compile(r"^[^\W\d_]+\.? ?")


def date_numbered_rows(table: Table, settings: Settings) -> None:
    """Put dates in place of numbers such as those of Nth day, if the start is stated."""
    for column in table.columns[:3] if not settings.start else []:
        frequency = _unit(column)
        may_count = column.headers and (frequency or column.position == 1)
        stated = _stated(table, column, settings) if may_count else []
        steps = _steps(column) if stated else None
        if steps is None or _has_other_periods(table, column):
            continue
        if start := _start(stated, frequency, int(steps.max())):
            _relabel(column, steps, start, frequency or "daily")
            first = timeline.label_of(start, frequency or "daily")
            table.notes.append(f"Counted {column.name!r} from the stated start, {first}.")
            return


def _unit(column: Field) -> str | None:
    """The frequency of the unit of time that a header names."""
    words = re.findall(r"[^\W\d_]{3,}|日", fold(column.name.replace("日", " 日 ")))[:6]
    roles = [role_of(word) or role_of(word.removesuffix("s")) for word in words]
    return next((_FREQUENCIES[role] for role in roles if role in _FREQUENCIES), None)


def _steps(column: Field) -> Ints | None:
    """How many periods after the first each row is, or -1, if the column counts them."""
    numbers = whole_numbers([_WORD.sub("", cell) for cell in column.cells])
    seen, counts = np.unique(numbers[numbers >= 0], return_counts=True)
    if len(seen) < 3 or seen[-1] - seen[0] >= 2 * len(seen) or counts.sum() < 0.9 * len(numbers):
        return None
    if seen[0] == 0 or "since" in fold(column.name) or any(cell[:2] == "00" for cell in column.cells):
        return numbers
    # Days of the month come round unevenly, and years are no count.
    return None if np.ptp(counts) or seen[0] > 999 else np.maximum(numbers - 1, -1)


def _has_other_periods(table: Table, column: Field) -> bool:
    timing = time_fields_of(table)
    return any(other is not column for other in (*timing.dates, *timing.names, *timing.parts.values()))


def _start(stated: list[tuple[datetime, bool]], frequency: str | None, last: int) -> datetime | None:
    """The date that is called the start. In any language, it is the first of two that the numbers span."""
    if frequency and (named := [moment for moment, called in stated if called]):
        return named[0]
    if len(stated) < 2:
        return None
    first, end = sorted(moment for moment, _ in stated[:2])
    short = abs(timeline.advance(first, frequency or "daily", last) - end).total_seconds()
    return first if short <= (max(spacing.named(frequency).length, spacing.DAY) if frequency else 0) else None


def _relabel(column: Field, steps: Ints, start: datetime, frequency: str) -> None:
    labels = {
        step: timeline.label_of(timeline.advance(start, frequency, step), frequency)
        for step in set(steps.tolist()) - {-1}
    }
    column.cells = [labels.get(step, cell) for step, cell in zip(steps.tolist(), column.cells, strict=True)]
    column.kinds = kinds.kinds_of(column.cells)


def _stated(table: Table, column: Field, settings: Settings) -> list[tuple[datetime, bool]]:
    """The dates above a table, the nearest line first, and whether each is called the start."""
    found = []
    for line in (column.name, *table.preamble):
        for before, date in zip(_DATE.split(line), _DATE.findall(line), strict=False):
            called = says_start(before)
            try:
                start = span_of(date, "start", datetime.now(), None, settings.dayfirst, table.language).start
            except SheetgenError as error:
                if called and _unit(column) and "month first" in str(error) and _steps(column) is not None:
                    raise order_unknown("", f"The stated start, {date},") from None
                continue
            found.append((spacing.moment_of(start), called))
    return list(dict.fromkeys(found))
