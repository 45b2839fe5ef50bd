"""Series that nobody measured: their calendar, their random draws, and one for each student."""

import hashlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen import reading
from sheetgen.core.keywords import Frequency
from sheetgen.core.options import whole_number
from sheetgen.core.series import MAX_PERIOD, Series, seasons
from sheetgen.reference.case import Floats

#: Longer series make no exercise, and the cells that wait for a student's work would slow the sheet.
MOST_PERIODS = 2_000
_FREQUENCIES: dict[int, Frequency] = {1: "yearly", 4: "quarterly", 12: "monthly"}


def generator(*words: object) -> np.random.RandomState:
    """Draws that depend on the words alone. NumPy promises this generator's stream across versions."""
    digest = hashlib.sha256("\0".join(map(str, words)).encode()).digest()
    return np.random.RandomState(np.frombuffer(digest, "<u4").tolist())


def checked_seed(seed: Any) -> int:
    return whole_number("seed", seed, 0, 2**64)


def calendar(length: int | None, period: int | None, frequency: Frequency | None, start: Any) -> Series:
    """A series of ones that stands for its periods: by default eight years of quarters."""
    if frequency is None and start is None:
        frequency = _FREQUENCIES.get(4 if period is None else whole_number("period", period, 1, MAX_PERIOD))
    probe = reading.read([1.0] * 4, period=period, frequency=frequency, start=start)
    cycle = probe.period or 1
    length = cycle * max(4, math.ceil(32 / cycle)) if length is None else length
    ones = np.ones(whole_number("length", length, 2, MOST_PERIODS))
    return replace(probe, values=ones, name="Sales", notes=())


def wave(draws: np.random.RandomState, period: int) -> Floats:
    """A seasonal pattern with mean 0 and standard deviation 1, whose neighbouring seasons are alike."""
    angle = 2 * np.pi * np.arange(period) / period
    pattern = np.cos(angle + draws.uniform(0, 2 * np.pi)) + 0.5 * np.cos(2 * angle + draws.uniform(0, 7))
    pattern += draws.normal(0, 0.25, period)
    return np.asarray((pattern - pattern.mean()) / (pattern.std() or 1))


def invented(periods: Series, draws: np.random.RandomState, additive: bool) -> Series:
    """Positive figures with a trend, a slow cycle, a clear season and a little noise."""
    n, period = len(periods), periods.period or 1
    along = np.linspace(0, 1, n)
    level = 10 ** draws.uniform(2.2, 3.4)
    trend = level * (1 + draws.uniform(0.3, 1.1) * along)
    cycle = draws.uniform(0.01, 0.03) * np.sin(2 * np.pi * (draws.uniform(1, 2) * along + draws.uniform()))
    season = draws.uniform(0.1, 0.22) * wave(draws, period)[seasons(periods, n) - 1]
    noise = draws.uniform(0.015, 0.035) * (1 if period > 1 else 3) * draws.standard_normal(n).clip(-3, 3)
    swing = cycle + season + noise
    values = trend + level * swing.clip(-0.9) if additive else trend * np.exp(swing)
    return replace(periods, values=values.round(1))


def filled(data: Series) -> Series:
    """With a straight line across each gap: an exercise has none."""
    there = np.flatnonzero(~np.isnan(data.values))
    return replace(data, values=np.interp(np.arange(len(data)), there, data.values[there]))


def varied(data: Series, draws: np.random.RandomState) -> Series:
    """The instructor's series at another size, with its trend tilted and its season and noise stirred."""
    n, period = len(data), data.period or 1
    values = filled(data).values
    # A series that moves little, such as a price index, is stirred little, so that it keeps its look.
    typical = np.abs(values).mean() or 1
    amount = float(np.clip(np.abs(np.diff(values)).mean() / typical, 0.005, 0.15))
    stir = draws.uniform(-1, 1) * np.linspace(-1, 1, n)
    stir += 0.2 * wave(draws, period)[seasons(data, n) - 1] + 0.15 * draws.standard_normal(n).clip(-3, 3)
    # Multiplying keeps every figure's sign, and a zero as zero.
    changed = values * np.exp(amount * stir) if values.any() else stir
    changed *= np.exp(draws.uniform(-0.35, 0.35))
    return replace(data, values=_rounded(changed, data.values[~np.isnan(data.values)]), notes=(), gaps=None)


def _rounded(values: Floats, like: Floats) -> Floats:
    """To the data's own decimals, but to three digits or more even in the smallest figure."""
    smallest, largest = np.abs(values[values != 0]).min(), np.abs(values).max()
    least = 2 - math.floor(math.log10(smallest))
    most = max(6 - math.floor(math.log10(largest)), 0)
    own = next((digits for digits in range(most) if (like.round(digits) == like).all()), most)
    return np.array([round(value, max(own, least)) for value in values.tolist()])
