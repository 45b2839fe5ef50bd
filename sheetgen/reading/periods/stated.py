"""Days that are only numbered, under a line that says when the first one is."""

import re
from datetime import datetime

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError, spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, role_of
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
_START = re.compile(
    r"\b(start|begin|from\b|since|first|origin|day [01]\b|anfang|von\b|debut|inici|inizio|pocz|начал)"
    r"|開始|开始"
)


def date_numbered_rows(table: Table, settings: Settings) -> None:
    """Put dates in place of numbers such as those of Nth day, if the start is stated."""
    found = next(filter(None, map(_counter, table.columns[:3])), None)
    if not found or settings.start or not (stated := _stated(table, found[0], settings)):
        return
    column, frequency = found
    timing, numbers = time_fields_of(table, None, []), whole_numbers(column.cells)
    if timing.has_years or timing.names or any(other is not column for other in timing.parts.values()):
        return
    counts = np.unique(numbers[numbers >= 0], return_counts=True)[1]
    from_zero = 0 in numbers or "since" in fold(column.name) or any(cell[:2] == "00" for cell in column.cells)
    steps = np.where(numbers < 0, -1, numbers - (not from_zero))
    start = next((moment for moment, named in stated if named), None)
    if len(stated) == 2 and not start:
        # Two dates with no words are the start and the end if the numbers fill the time between them.
        first, last = sorted(moment for moment, _ in stated)
        near = timeline.advance(first, frequency, int(steps.max())) - last
        start = (
            first if abs(near.total_seconds()) <= max(spacing.named(frequency).length, spacing.DAY) else None
        )
    if not start or (counts.max() > 1 and np.ptp(counts)):  # Days of the month come round unevenly.
        return
    labels = {
        step: timeline.label_of(timeline.advance(start, frequency, step), frequency)
        for step in set(steps.tolist())
    }
    column.cells = [
        labels[step] if step >= 0 else cell for step, cell in zip(steps, column.cells, strict=True)
    ]
    column.kinds = kinds.kinds_of(column.cells)
    table.notes.append(
        f"Counted {column.name!r} from the stated start: {0 if from_zero else 1} is "
        f"{timeline.label_of(start, frequency)}."
    )


def _counter(column: Field) -> tuple[Field, str] | None:
    """A column of whole numbers whose header names a unit of time, and the frequency of that."""
    words = re.findall(r"[^\W\d_]+", fold(column.name.replace("日", " 日 ")))[:6] if column.headers else []
    roles = [
        role_of(word) or role_of(word.removesuffix("s")) for word in words if len(word) > 2 or word == "日"
    ]
    frequency = next((_FREQUENCIES[role] for role in roles if role in _FREQUENCIES), None)
    if not frequency or not column.mostly(kinds.NUMBER):
        return None
    numbers = whole_numbers(column.cells)
    seen = spacing.distinct(numbers[numbers >= 0])
    return (column, frequency) if len(seen) > 2 and seen[-1] - seen[0] < 2 * len(seen) else None


def _stated(table: Table, column: Field, settings: Settings) -> list[tuple[datetime, bool]]:
    """The dates above a table, the nearest line first, and whether each is called the start."""
    found = []
    for line in (column.name, *table.preamble):
        for before, date in zip(_DATE.split(line), _DATE.findall(line), strict=False):
            called = bool(_START.search(fold(before)))
            try:
                start = span_of(date, "start", datetime.now(), None, settings.dayfirst, table.language).start
            except SheetgenError as error:
                if called and "month first" in str(error):
                    raise SheetgenError(
                        f"The stated start, {date}, could have the day or the month first. Say which with "
                        f"{spell('dayfirst', True)} or {spell('monthfirst', True)}.",
                        option="dayfirst",
                        choices=[True],
                    ) from None
                continue
            found.append((spacing.moment_of(start), called))
    return list(dict.fromkeys(found))
