"""Clear one-offs: periods far from the level on both sides of them, and not again in that season."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sheetgen.core.spans import runs
from sheetgen.reference.case import Floats, Integers
from sheetgen.reference.evaluation.accuracy import median

#: In standard deviations of the noise: how far a run's peak must lie, and how far its other periods.
_PEAK, _EDGE = 7, 3
#: A peak must also be this far from the usual, in logarithms or as a share of the figures' size.
_MATTERS = 0.15
#: If more than this share of the periods seem unusual, that is just how the series is.
_MOST = 0.2
#: At either end, a drop must be this many times as far, and at least this deep: it may be going to last.
_AT_AN_END, _CUT_SHORT = 1.6, 0.4
_NEIGHBOURS = 4


@dataclass(frozen=True)
class OneOff:
    #: Counted from 0.
    row: int
    #: What its neighbours and its season suggest.
    usual: float


def find(values: Floats, season: Integers, period: int, logs: bool) -> list[OneOff]:
    """`values` are NaN where they are not to be judged."""
    with np.errstate(all="ignore"):
        size = median(np.abs(values))
        # Zero counts as half of the least that can be recorded, so in small counts it is no surprise.
        tiny = 0.5 if np.all(np.nan_to_num(values) % 1 == 0) else size / 1000
        raw = np.log(np.where(values <= 0, tiny, values)) if logs else values
        level = np.where(logs & (values <= 0), np.nan, raw)
        changes = np.diff(level)
        surprise = changes[period:] - changes[:-period] if period > 1 else changes * np.sqrt(2)
        # Each holds the noise of four figures.
        noise = max(1.4826 * median(np.abs(surprise - median(surprise))) / 2, 1e-9)
        if np.count_nonzero(~np.isnan(surprise)) < 4 or not size > 0:
            return []
        expected, window = _expected(level, season, period)
        off = raw - expected
        least = max(_PEAK * noise, _MATTERS * (1 if logs else size))
        found = []
        for run in _suspects(off - _running_median(level - expected, window), least, _EDGE * noise):
            at_end = len(run) == 1 and run[0] in (0, len(off) - 1)
            needed = max(_AT_AN_END * least, _CUT_SHORT * (1 if logs else size)) if at_end else least
            found += _confirmed(run, off, needed, _EDGE * noise, max(period, 8))
        usual = {row: expected[row] + base for row, base in found}
    ones = [OneOff(row, float(np.exp(x) if logs else x)) for row, x in sorted(usual.items())]
    # In a small season, a large share can be a trifle.
    ones = [one for one in ones if abs(values[one.row] - one.usual) > 0.05 * size]
    ones = [one for one in ones if not _recurs(one, ones, values, season)]
    # Zeros that go on to the end may last.
    ones = [one for one in ones if one.row == len(values) - 1 or np.nan_to_num(values[one.row :]).any()]
    if len(values) < 3 * period:
        # With two figures in a season, either could be the odd one, unless the last is cut short.
        ones = [one for one in ones if one.row == len(values) - 1]
    return ones if len(ones) <= _MOST * len(values) else []


def closures(values: Floats, fewest: int) -> list[int]:
    """The rows of long runs of zeros, with trade before and after, in a series that is far from zero."""
    there = np.flatnonzero(~np.isnan(values))
    figures, opened = values[there], values[values > 0]
    long = [run for run in runs(np.flatnonzero(figures == 0).tolist()) if len(run) >= fewest]
    zeros = sum(map(len, long))
    # Among many scattered zeros, a run of them is chance.
    scattered = np.count_nonzero(figures == 0) - zeros > 0.05 * len(figures)
    if not zeros or scattered or zeros > len(opened) / 2 or figures.min() < 0:
        return []
    ended = [there[run] for run in long if run[0] > 0 and run[-1] < len(figures) - 2]
    return [row for run in ended for row in range(run[0], run[-1] + 1)]


def _expected(level: Floats, season: Integers, period: int) -> tuple[Floats, int]:
    """A line and a season by medians, which a few wild figures do not bend."""
    window = min(max(2 * period + 1, 17), 105)
    trend = np.nan_to_num(median(level[period:] - level[:-period])) / period * np.arange(len(level))
    seasonal = np.zeros(len(level))
    for _ in range(3):
        left = level - trend - _running_median(level - trend - seasonal, window)
        # The last figure may be cut short, and would be half of its season where there are two.
        left[-1] = np.nan
        seasonal = np.array([median(left[season == number]) for number in range(period)])[season]
    return trend + seasonal, window


def _running_median(values: Floats, window: int) -> Floats:
    padded = np.pad(values, window // 2, constant_values=np.nan)
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(padded, window), axis=1)
    rows, count = np.arange(len(values)), np.count_nonzero(~np.isnan(windows), axis=1)
    return np.asarray((windows[rows, (count - 1) // 2] + windows[rows, count // 2]) / 2)


def _suspects(residual: Floats, least: float, edge: float) -> Iterator[list[int]]:
    there = np.flatnonzero(~np.isnan(residual))
    for sign in (1, -1):
        for run in runs(np.flatnonzero(sign * residual[there] > edge).tolist()):
            if np.max(sign * residual[there[run]]) > least:
                yield there[run].tolist()


def _confirmed(
    run: list[int], off: Floats, least: float, edge: float, longest: int
) -> list[tuple[int, float]]:
    """The rows that lie far from the level before them and from that after, with the level between."""
    reach = 3 * _NEIGHBOURS
    sides = (off[max(run[0] - reach, 0) : run[0]][::-1], off[run[-1] + 1 : run[-1] + 1 + reach])
    before, after = (side[np.isfinite(side)][:_NEIGHBOURS] for side in sides)
    if len(run) == 1 and run[0] in (0, len(off) - 1):
        # At either end only a period that is cut short is clear; anything else may be a shift.
        base = median(np.r_[before, after])
        return [(run[0], base)] if base - off[run[0]] > least else []
    if not len(before) or len(after) < min(len(run), 2) or len(run) > longest:
        return []
    low, high = sorted((median(before), median(after)))
    beyond = np.maximum(low - off[run], off[run] - high)
    if not beyond.max() > max(least, 2 * (high - low)):
        return []
    return [(row, (low + high) / 2) for row, far in zip(run, beyond, strict=True) if far > edge]


def _recurs(one: OneOff, ones: list[OneOff], values: Floats, season: Integers) -> bool:
    """What happens in a season time and again, as Easter does in March, is no one-off."""
    above = values[one.row] > one.usual
    alike = sum(season[o.row] == season[one.row] and (values[o.row] > o.usual) == above for o in ones)
    return bool(alike > 1 and alike >= np.count_nonzero(season == season[one.row]) / 3)
