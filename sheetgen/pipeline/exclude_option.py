"""The items of --exclude: words, and periods or spans of them."""

from sheetgen import reading
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series

WORDS = ("auto", "none", "manual")


def items_of(option: str | None) -> list[str]:
    return [item.strip() for item in (option or "").lower().split(",") if item.strip()]


def ends_of(item: str) -> tuple[str, str]:
    first, _, last = item.partition("..")
    return first.strip(), (last or first).strip()


def lacks(series: Series, period: str) -> bool:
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
