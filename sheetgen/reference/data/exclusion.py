"""Periods that are left out, and the estimates that stand in for them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.spans import gap_runs
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Floats, Integers, Known, season_means

Flags = NDArray[np.bool_]


def marks(cells: Sequence[object], rows: int, auto: bool = True) -> Flags:
    """Anything but 0 is a mark."""
    found = np.zeros(rows, dtype=bool)
    for row, cell in enumerate(cells[:rows]):
        found[row] = bool(cell) and cell == cell and (auto or str(cell).lower() != AUTO_MARK)
    return found


def tainted(spec: Spec, marked: Flags, filled: Floats) -> Flags:
    """Gaps that were interpolated from a marked figure."""
    found = np.zeros(len(marked), dtype=bool)
    for run in gap_runs(spec):
        if marked[run.start - 1] or marked[run.stop]:
            found[run.start : run.stop] = filled[run.start : run.stop] == 1
    return found


def stand_in(spec: Spec, value: Floats, season: Integers, kept: Flags) -> Known:
    """Carry the kept figure on either side to a left-out period by each season's usual change."""
    ratios = spec.options.model != "additive"
    figures = np.where(kept, value, np.nan)
    shut = (figures <= 0) & spec.shut
    level = np.log(np.where(shut, np.nan, figures)) if ratios else figures
    # The first period after a closure changes from the last one before it.
    previous = np.r_[np.nan, figures][np.maximum.accumulate(np.where(shut, 0, np.arange(1, len(value) + 1)))]
    change = level - np.r_[np.nan, np.log(previous) if ratios else previous][: len(value)]
    usual = np.nan_to_num(season_means(change, season, spec.seasons))
    path = np.cumsum(usual[season])
    sides = [_carried(level - path) + path, _carried((level - path)[::-1])[::-1] + path]
    before, after = np.exp(sides) if ratios else sides
    estimate = np.where(np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2))
    lowest = np.nanmin(figures) if np.isfinite(figures).any() else 0.0
    if not ratios and lowest >= 0:
        estimate = np.maximum(estimate, 0)
    opened = np.bincount(season, figures > 0, spec.seasons)
    if spec.shut:
        estimate[opened[season] == 0] = 0
    return {
        "kept_value": figures,
        "lowest_kept": lowest,
        "last_open": previous,
        "kept_change": change,
        "usual_change": usual,
        "season_open": opened,
        "estimate_before": before,
        "estimate_after": after,
        "used": np.where(kept, value, estimate),
        "left_out": np.where(kept, np.nan, value),
    }


def _carried(values: Floats) -> Floats:
    """Each NaN replaced by the last number before it."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
