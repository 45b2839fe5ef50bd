"""Whether each period follows the one above. The formulas go by rows, so sorted data give no error."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.display import shown
from sheetgen.core.series import on_calendar, period_label, seasons
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import EPOCH, LAST_SERIAL, UNITS, advance, moment_at, season_of, serial_of
from sheetgen.formula.blocks import Unit

_MINUTE = 1 / 1440
_OUT_OF_STEP = (
    "{} is not one {} after {} above it, and the formulas take the rows in order. "
    "Correct the wrong one, or sort the data oldest first."
)
_OTHER_SEASON = (
    "{} is in another season than this row was built for, and the grid of ratios does not follow the dates. "
    "Move the dates by whole cycles only, or build again."
)


def misdated(built: BuiltWorkbook, given: Mapping[str, Any]) -> dict[Spot, Issue]:
    """For each series, the first period that is out of step."""
    issues = {}
    for prefix, spec in built.blueprint.specs.items():
        if (periods := given.get(name := prefix + "period")) is None:
            continue
        unit = built.unit(built.blueprint.blocks[name])
        is_date = unit != Unit.TEXT
        if rows := _odd_dates(periods, str(spec.frequency)) if is_date else _odd_labels(periods, spec):
            own, above = (shown(periods[row], unit) for row in (rows[0], rows[0] - 1))
            message = _OUT_OF_STEP.format(own, UNITS.get(str(spec.frequency), "period"), above)
        elif is_date and _has_grid(built, prefix) and (rows := _in_other_seasons(periods, spec)):
            message = _OTHER_SEASON.format(shown(periods[rows[0]], unit))
        else:
            continue
        issues[Spot(name, rows[0])] = Issue("date", message)
    return issues


def dates_from(spec: Spec, first: int, count: int) -> Any:
    """The serial numbers of `count` periods, starting `first` periods after the workbook did as built."""
    assert spec.start and spec.frequency
    dates = (advance(spec.start, spec.frequency, first + row) for row in range(count))
    return np.array([serial_of(date) for date in dates])


def _has_grid(built: BuiltWorkbook, prefix: str) -> bool:
    """A grid of ratios takes each season from fixed rows, whatever the dates say."""
    return any(b.source.startswith(prefix + "ratios_of_") for b in built.blueprint.blocks.values())


def _in_other_seasons(serials: Any, spec: Spec) -> list[int]:
    if not (on_calendar(spec) and np.all((serials > 0) & (serials < LAST_SERIAL))):
        return []
    found = np.array([season_of(moment_at(serial), str(spec.frequency)) for serial in serials.tolist()])
    return [int(row) for row in np.flatnonzero(found != seasons(spec, len(found)))]


def _odd_dates(serials: Any, frequency: str) -> list[int]:
    """Any day of a month stands for that month. A cell that holds no date is a fault already."""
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
    """Labels may be reworded, so only those that sheetgen would write say where their row belongs."""
    homes = {period_label(spec, row): row for row in range(len(labels))}
    rows = [homes.get(label) for label in labels]
    pairs = enumerate(pairwise(rows), 1)
    return [row for row, (above, own) in pairs if above is not None and own not in (None, above + 1)]
