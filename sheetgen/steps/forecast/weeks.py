"""What shrinkage.py does differently for the 52 indices of weekly data, which rest on few years.

`full_ratio` carries the moving average on to both ends, so that two years give each week two ratios.
`smoothed` lets neighbouring weeks share what they show.
"""

from functools import partial

from sheetgen.core.auto import NEIGHBOURS
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import AVERAGE, DEVSQ, EXP, IF, LN, MEDIAN, MIN
from sheetgen.steps.builder import SEASON, Builder, Column
from sheetgen.steps.decomposition import seasons


def full_ratio(m: Builder) -> Column:
    """Add a ratio for every week, even in the half year at either end that has no moving average."""
    cma = m["cma"]
    half = m.period // 2
    count = m.one("count")
    last = cma.pick(count - half)
    first = Fixed(cma.name, half)
    rise = LN(last / first) if m.spec.multiplicative else last - first
    meaning = "The moving average's mean rise in a week, which carries it on to both ends."
    slope = m.scalar("cma_slope", rise / (count - (2 * half + 1)), "Mean growth", meaning, m.level_unit)
    nearest = MEDIAN(half + 1, m["t"], count - half)
    meaning = "The nearest week with a moving average."
    nearest = m.column("nearest_cma", nearest, "Nearest average", meaning, Unit.COUNT)
    beyond = slope * (m["t"] - nearest)
    trend = m.join(cma.pick(nearest), EXP(beyond) if m.spec.multiplicative else beyond)
    meaning = "The figure against that average, in every week."
    return m.column("full_ratio", seasons.ordinary(m, m.remove(m.y, trend)), "Ratio", meaning, m.index_unit)


def smoothed(m: Builder, recent: Column, shrinkage: Expr) -> Expr:
    """The smooth part of the indices, and as much of the rough part as is not noise."""
    add_column = partial(m.column, unit=m.level_unit, domain=SEASON)
    scale = m.spec.index_scale
    raw = recent
    if m.spec.multiplicative:
        raw = add_column("week_level", LN(recent / scale), "Logarithm", "Of the recent index.")
    meaning = f"The mean of this week and {NEIGHBOURS} on either side, round the year."
    cells = {row: AVERAGE(*around(raw, row, NEIGHBOURS, range(m.period))) for row in range(m.period)}
    smooth = add_column("week_smooth", None, "Smooth", meaning, special=cells)
    rough = add_column("week_rough", raw - smooth, "Rough", "What smoothing takes away.")
    spread = DEVSQ(rough.all()) / (m.period - 1) * scale**2
    share = IF(spread <= m.one("negligible_spread"), 1, MIN(1, m.one("index_noise") / spread))
    meaning = "The share of the rough part that noise alone would give."
    share = m.scalar("rough_shrinkage", share, "Shrinkage of the rough", meaning, Unit.STATISTIC)
    shrunk = smooth * (1 - shrinkage) + rough * (1 - share)
    return EXP(shrunk) * scale if m.spec.multiplicative else shrunk


def around(column: Column, row: int, reach: int, circle: range) -> list[Expr]:
    """The cells within `reach` of a row, in a run of rows whose last is followed by its first."""
    above = min(reach, row - circle.start)
    below = min(reach, circle[-1] - row)
    cells: list[Expr] = [column.window(-above, below)]
    if above < reach:
        cells.append(Whole(column.name, circle.stop - reach + above, circle.stop))
    if below < reach:
        cells.append(Whole(column.name, circle.start, circle.start + reach - below))
    return cells
