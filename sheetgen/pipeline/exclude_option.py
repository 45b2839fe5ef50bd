"""The value of --exclude, such as "2020-03..2020-09,2021-01,auto", taken apart.

Its items are words, periods, and spans of periods. This module gives the items and the rows that they name.
"""

from sheetgen import reading
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series
from sheetgen.core.spans import span_labels

WORDS = ("auto", "none", "manual")


def items_of(option: str | None) -> list[str]:
    return [item.strip() for item in (option or "").lower().split(",") if item.strip()]


def ends_of(item: str) -> tuple[str, str]:
    """The first and last period of "2020-03..2020-09". A single period is both."""
    first, _, last = item.partition("..")
    return first.strip(), (last or first).strip()


def lacks(series: Series, period: str) -> bool:
    """Whether the period lies wholly before or after the data."""
    rows = reading.rows_of(period, series, "exclude")
    return rows.stop <= 0 or rows.start >= len(series)


def rows_within(series: Series, item: str) -> range:
    """Those of the item's periods that the series has."""
    first, last = (reading.rows_of(text, series, "exclude") for text in ends_of(item))
    if last.stop <= first.start:
        raise SheetgenError(
            f"{spell('exclude', item)} ends before it starts. Swap the two.", option="exclude"
        )
    return range(max(first.start, 0), min(last.stop, len(series)))


def named_rows(series: Series, items: list[str]) -> list[int]:
    """The rows of all the periods and spans among the items. Each must start and end within the data."""
    rows: list[int] = []
    for item in items:
        if item in WORDS:
            continue
        for period in ends_of(item):
            if lacks(series, period):
                extent = span_labels(series, range(len(series)))
                message = (
                    f"{spell('exclude')} names {period}, which is not in the data ({extent}). Correct it."
                )
                raise SheetgenError(message, option="exclude").at(series.source)
        rows += rows_within(series, item)
    return rows
