"""Makes up series: it takes a calendar or an instructor's data and a seed, and gives new figures.

Each student gets data of their own from here, and the grader gets the other data that it tries formulas on.
The draws and their order settle those figures, so a change to either changes every assignment.
"""

import hashlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen import reading
from sheetgen.core.keywords import Frequency
from sheetgen.core.option_checks import whole_number
from sheetgen.core.series import Series, seasons
from sheetgen.core.timeline import MAX_PERIOD
from sheetgen.reference.case import Floats

#: Longer series make no exercise, and the cells that wait for a student's work would slow the sheet.
MOST_PERIODS = 2_000
_FREQUENCIES: dict[int, Frequency] = {1: "yearly", 4: "quarterly", 12: "monthly"}
#: Unless it is given a length, a series has whole cycles, and at least this many cycles and periods.
_USUAL_CYCLES = 4
_USUAL_PERIODS = 32
#: No noise is further from zero than so many standard deviations, so that no figure looks like a mistake.
_WIDEST_NOISE = 3


def generator(*words: object) -> np.random.RandomState:
    """Draws that depend on the words alone. NumPy promises this generator's stream across versions."""
    digest = hashlib.sha256("\0".join(map(str, words)).encode()).digest()
    return np.random.RandomState(np.frombuffer(digest, "<u4").tolist())


def checked_seed(seed: Any) -> int:
    return whole_number("seed", seed, 0, 2**64)


def calendar(length: int | None, period: int | None, frequency: Frequency | None, start: Any) -> Series:
    """A series of ones that stands for its periods: by default eight years of quarters."""
    if frequency is None and start is None:
        seasons_meant = 4 if period is None else whole_number("period", period, 1, MAX_PERIOD)
        frequency = _FREQUENCIES.get(seasons_meant)
    # The reader settles the calendar, and refuses options that do not go together.
    probe = reading.read([1.0] * 4, period=period, frequency=frequency, start=start)
    cycle = probe.period or 1
    if length is None:
        length = cycle * max(_USUAL_CYCLES, math.ceil(_USUAL_PERIODS / cycle))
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
    n = len(periods)
    period = periods.period or 1
    along = np.linspace(0, 1, n)
    level = 10 ** draws.uniform(2.2, 3.4)
    trend = level * (1 + draws.uniform(0.3, 1.1) * along)
    cycle = draws.uniform(0.01, 0.03) * np.sin(2 * np.pi * (draws.uniform(1, 2) * along + draws.uniform()))
    season = draws.uniform(0.1, 0.22) * wave(draws, period)[seasons(periods, n) - 1]
    # Without a season, the noise is all that there is to smooth, so there is more of it.
    loudness = 1 if period > 1 else 3
    noise = draws.uniform(0.015, 0.035) * loudness * _noise(draws, n)
    swing = cycle + season + noise
    values = trend + level * swing.clip(-0.9) if additive else trend * np.exp(swing)
    return replace(periods, values=values.round(1))


def _noise(draws: np.random.RandomState, n: int) -> Floats:
    return draws.standard_normal(n).clip(-_WIDEST_NOISE, _WIDEST_NOISE)


def filled(data: Series) -> Series:
    """The series with a straight line across each gap, because an exercise has no gaps."""
    there = np.flatnonzero(~np.isnan(data.values))
    return replace(data, values=np.interp(np.arange(len(data)), there, data.values[there]))


def varied(data: Series, draws: np.random.RandomState) -> Series:
    """The instructor's series at another size, with its trend tilted and its season and noise stirred."""
    n = len(data)
    period = data.period or 1
    values = filled(data).values
    # A series that moves little, such as a price index, is stirred little, so that it keeps its look.
    typical = np.abs(values).mean() or 1
    amount = float(np.clip(np.abs(np.diff(values)).mean() / typical, 0.005, 0.15))
    stir = draws.uniform(-1, 1) * np.linspace(-1, 1, n)
    stir += 0.2 * wave(draws, period)[seasons(data, n) - 1] + 0.15 * _noise(draws, n)
    # Multiplying keeps every figure's sign, and a zero as zero.
    changed = values * np.exp(amount * stir) if values.any() else stir
    changed *= np.exp(draws.uniform(-0.35, 0.35))
    return replace(data, values=_rounded(changed, data.values[~np.isnan(data.values)]), notes=(), gaps=None)


def _rounded(values: Floats, like: Floats) -> Floats:
    """The values rounded to as many decimals as `like` has, so that they look like measured data."""
    smallest = np.abs(values[values != 0]).min()
    largest = np.abs(values).max()
    # The smallest figure keeps three digits or more. Short of that, the largest gets seven at most.
    least = 2 - math.floor(math.log10(smallest))
    most = max(6 - math.floor(math.log10(largest)), 0)
    own = next((digits for digits in range(most) if (like.round(digits) == like).all()), most)
    return np.array([round(value, max(own, least)) for value in values.tolist()])
