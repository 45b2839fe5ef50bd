"""Takes the periods of a workbook, and gives for each series the first that does not follow the one above.

The formulas take the rows in order. The workbook's own check says at most that a date is wrong, not which.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.display import shown
from sheetgen.core.block_names import parse_name
from sheetgen.core.period_numbers import number_of_label
from sheetgen.core.series import on_calendar, period_label, seasons
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import EPOCH, LAST_SERIAL, UNITS, advance, moment_at, season_of, serial_of
from sheetgen.formula.blocks import Unit
from sheetgen.xlsx.book import CellError, Value

#: In days. A time may be off by up to this, since it is stored as a rounded fraction of a day.
_MINUTE = 1 / 1440
#: The columns of a grid of ratios.
_GRID = ("ratios_of_season", "ratios_of_cycle")
_OUT_OF_STEP = (
    "{} is not one {} after {} above it, and the formulas take the rows in order. "
    "Correct the wrong one, or sort the data oldest first."
)
_UNREADABLE = "The cell {}, and the formulas need a {} here, such as {}, or a date in it."
_OTHER_SEASON = (
    "{} is in another season than this row was built for, and the grid of ratios does not follow the dates. "
    "Move the dates by whole cycles only, or build again."
)


def misdated(built: BuiltWorkbook, by_prefix: Mapping[str, list[Value]]) -> dict[Spot, Issue]:
    """For each series, the first of the given periods that is out of step."""
    issues: dict[Spot, Issue] = {}
    for prefix, cells in by_prefix.items():
        spec = built.blueprint.specs[prefix]
        name = prefix + "period"
        unit = built.unit(built.blueprint.blocks[name])
        periods = cells if unit == Unit.TEXT else _serials(cells)
        fault = _unreadable(cells, spec) or _out_of_step(periods, spec, unit)
        if fault is None and unit != Unit.TEXT and _has_grid(built, prefix):
            fault = _out_of_season(periods, spec, unit)
        if fault:
            row, message = fault
            issues[Spot(name, row)] = Issue("date", message)
    return issues


def _serials(cells: list[Value]) -> Any:
    return np.array([cell if isinstance(cell, float) else np.nan for cell in cells])


def _unreadable(labels: list[Value], spec: Spec) -> tuple[int, str] | None:
    """The first row in which the sheet can read no quarter or year. An error value is a fault already."""
    if not spec.numbered:
        return None
    for row, label in enumerate(labels):
        if number_of_label(label, str(spec.frequency)) is None and not isinstance(label, CellError):
            holds = "is empty" if label in (None, "") else f"holds {shown(label)}"
            return row, _UNREADABLE.format(holds, UNITS[str(spec.frequency)], period_label(spec, row))
    return None


def _out_of_step(periods: Any, spec: Spec, unit: str) -> tuple[int, str] | None:
    """The first row whose period is not the next, such as May under March, and what to say of it."""
    frequency = str(spec.frequency)
    rows = _odd_labels(periods, spec) if unit == Unit.TEXT else _odd_dates(periods, frequency)
    if not rows:
        return None
    row = rows[0]
    own = shown(periods[row], unit)
    above = shown(periods[row - 1], unit)
    return row, _OUT_OF_STEP.format(own, UNITS.get(frequency, "period"), above)


def _out_of_season(serials: Any, spec: Spec, unit: str) -> tuple[int, str] | None:
    """The first row whose date is of another season than it was, as when all were moved on by a month."""
    if not (on_calendar(spec) and np.all((serials > 0) & (serials < LAST_SERIAL))):
        return None
    found = np.array([season_of(moment_at(serial), str(spec.frequency)) for serial in serials.tolist()])
    rows = np.flatnonzero(found != seasons(spec, len(found))).tolist()
    if not rows:
        return None
    return rows[0], _OTHER_SEASON.format(shown(serials[rows[0]], unit))


def dates_from(spec: Spec, first: int, count: int) -> Any:
    """The serial numbers of `count` periods, starting `first` periods after the workbook did as built."""
    assert spec.start and spec.frequency
    dates = (advance(spec.start, spec.frequency, first + row) for row in range(count))
    return np.array([serial_of(date) for date in dates])


def _has_grid(built: BuiltWorkbook, prefix: str) -> bool:
    """A grid of ratios takes each season from fixed rows, whatever the dates say."""
    sources = (parse_name(block.source) for block in built.blueprint.blocks.values())
    return any(name.series == prefix and name.quantity in _GRID and not name.in_backtest for name in sources)


def _odd_dates(serials: Any, frequency: str) -> list[int]:
    """The rows whose date does not follow the one above.

    Any day of a month stands for that month. A cell that holds no date is passed over, as a fault already.
    """
    known = np.isfinite(serials)
    serials = np.clip(np.where(known, serials, 0), 0, LAST_SERIAL)
    days = np.datetime64(EPOCH, "D") + (serials + _MINUTE).astype(np.int64)
    match frequency:
        case "monthly":
            follows = np.diff(days.astype("datetime64[M]").astype(np.int64)) == 1
        case "business":
            follows = np.busday_offset(days[:-1], 1, roll="backward") == days[1:]
        case "hourly":
            follows = np.abs(np.diff(serials) - 1 / 24) < _MINUTE
        case _:
            follows = np.diff(days.astype(np.int64)) == (7 if frequency == "weekly" else 1)
    return [int(row) + 1 for row in np.flatnonzero(~follows & known[1:] & known[:-1])]


def _odd_labels(labels: list[Any], spec: Spec) -> list[int]:
    """The rows whose label does not follow the one above.

    Unless the sheet reads them, labels may be reworded, and only sheetgen's own say where their row belongs.
    """
    if spec.numbered:
        homes = [number_of_label(label, str(spec.frequency)) for label in labels]
    else:
        row_as_built = {period_label(spec, row): row for row in range(len(labels))}
        homes = [row_as_built.get(label) for label in labels]
    return [
        row
        for row, (above, own) in enumerate(pairwise(homes), 1)
        if above is not None and own is not None and own != above + 1
    ]
