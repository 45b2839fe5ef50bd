"""The ids of sheets that their template gives none.

A sheet's `id` says what it is for, and its `name` is only the text on its tab. The key is optional, and
the templates of earlier releases lack it, so a sheet with a subject's English name stands for that subject.
"""

from collections.abc import Sequence
from dataclasses import replace

from sheetgen.steps.subjects import Subject
from sheetgen.workbook.template import SheetTemplate

#: Part of the template format: keep each name exactly as it is. A new subject needs no entry.
_IMPLIED = {
    "Workings": Subject.WORKINGS,
    "Seasons": Subject.SEASONS,
    "Grid": Subject.GRID,
    "Curve": Subject.CURVE,
    "Calendar": Subject.CALENDAR,
    "Smoothing": Subject.SMOOTHING,
    "Holt": Subject.HOLT,
    "Winters": Subject.WINTERS,
    "Regression": Subject.REGRESSION,
    "ARIMA": Subject.ARIMA,
    "Forecast": Subject.FORECAST,
    "Back-test workings": Subject.BACKTEST_WORKINGS,
    "Helpers": Subject.HELPERS,
    "Wording": Subject.WORDING,
    "Checks": Subject.CHECKS,
    "Chart data": Subject.CHART_DATA,
}


def implied_id(name: str) -> str:
    """For a sheet called Checks, "checks". Most names imply no id, and give ""."""
    return _IMPLIED.get(name, "")


def with_implied_ids(sheets: Sequence[SheetTemplate]) -> list[SheetTemplate]:
    """Each sheet without an id takes the one that its name implies, unless another sheet states that id."""
    stated = {sheet.id for sheet in sheets}
    identified = []
    for sheet in sheets:
        implied = implied_id(sheet.name)
        takes_it = not sheet.id and implied not in stated
        identified.append(replace(sheet, id=implied) if takes_it else sheet)
    return identified
