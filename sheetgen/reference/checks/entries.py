"""Takes the figures and dates as they were typed or pasted, and gives what each check of them should say.

These checks need no result of the method. In a workbook with spare rows they decide whether it runs at all.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sheetgen.core import check_order
from sheetgen.core.check_order import BARE_YEARS, FIRST_DATES, TRAILING_ZEROS
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import serial_of
from sheetgen.reference.calendar import time_axis
from sheetgen.reference.case import Floats, Known
from sheetgen.reference.data.exclusion import Flags

_FIGURE = 1.0
_WAITING = 0.0
_TEXT = -1.0


def run(spec: Spec, known: Known, counted: Flags) -> Known:
    """`counted` is false for the periods that are marked or closed."""
    value = known["value"]
    entry = np.where(np.isnan(value), _WAITING, _FIGURE)
    entry[list(known.get("text_in_value", ()))] = _TEXT
    figures = int(np.count_nonzero(entry == _FIGURE))
    filled = figures if spec.rolling else spec.rows
    passes = _of_figures(spec, known, entry, filled) | _of_signs(spec, value[:filled], counted[:filled])
    passes["positive"] = not np.any((value <= 0) & counted)
    if spec.dated or spec.numbered:
        passes |= _of_dates(spec, known, filled)
    said = verdicts(check_order.of_entries(spec), passes, "sound")
    return said | {"entry": entry, "figure_count": figures, "ready": float(said["status_figures"] == "sound")}


def verdicts(groups: Mapping[str, Iterable[str]], passes: Mapping[str, Any], before: str) -> Known:
    """What each check says, and after each group the status of the first that has failed."""
    said = {}
    first = before
    for name, statuses in groups.items():
        for status in statuses:
            said[f"check_{status}"] = "OK" if passes[status] else "CHECK"
            if first == "sound" and not passes[status]:
                first = status
        said[name] = first
    return said


def _of_figures(spec: Spec, known: Known, entry: Floats, filled: int) -> Known:
    heading = np.ravel(np.array(known.get("value_heading", ""), dtype=object))[0]
    # An audit gives 0 for an empty cell of text.
    is_a_figure = isinstance(heading, int | float) and heading != 0
    return {
        "empty": np.any(entry != _WAITING),
        "heading": not is_a_figure,
        "text": not np.any(entry == _TEXT),
        "data": np.all(entry[:filled] == _FIGURE),
        "overflow": not known.get("under_data"),
        "length": filled >= spec.fewest,
    }


def _of_signs(spec: Spec, figures: Floats, counted: Flags) -> Known:
    ends_in_zeros = np.count_nonzero(((figures == 0) & counted)[-TRAILING_ZEROS:]) == TRAILING_ZEROS
    is_suspect = spec.takes_no_zero or len(figures) == spec.rows
    return {"zeros": not (ends_in_zeros and is_suspect)}


def _of_dates(spec: Spec, known: Known, filled: int) -> Known:
    steps = known["date_step"][:filled]
    return {
        "year": not _is_a_bare_year(known["period"][0]),
        "reversed": not _mostly(steps == -1),
        "frequency": not _mostly(steps[:FIRST_DATES] == 0),
        "undated": not np.isnan(steps).any(),
        "dates": np.all(steps == 1),
        "seasons": _starts_as_built(spec, known),
    }


def _is_a_bare_year(cell: object) -> bool:
    earliest, latest = BARE_YEARS
    return isinstance(cell, int | float) and earliest <= cell <= latest


def _mostly(flags: Flags) -> bool:
    return bool(flags.any() and flags.mean() >= 0.5)


def _starts_as_built(spec: Spec, known: Known) -> bool:
    """In the same season. Weeks must start on the same day, since some years have 53 of them."""
    first = time_axis.positions(spec, known)[:1]
    if spec.frequency == "weekly" and spec.start:
        return bool(np.floor(first[0]) == np.floor(serial_of(spec.start)))
    return bool(time_axis.seasons_at(spec, first)[0] == spec.first_season)
