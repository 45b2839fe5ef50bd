"""Cross-footings: each step of the decomposition, tied back to the data by another formula.

`hold` adds a column of gaps for each step, and gives the test that all of them are only rounding. A
cell that someone has typed over then fails a live check, without sheetgen being run.
"""

from functools import partial

from sheetgen.formula.expr import Expr, added
from sheetgen.formula.functions import ABS, AND, AVERAGE, AVERAGEIF, MAX, SUM, N
from sheetgen.steps.builder import SEASON, Builder, Column
from sheetgen.steps.decomposition import grids, seasons
from sheetgen.steps.subjects import Subject


def hold(m: Builder, tolerance: Expr, size: Expr) -> Expr:
    """Whether every gap is within `tolerance`, as a share of the figures' `size` or of a neutral index."""
    with m.home(Subject.CHECKS, "Cross-footing the indices"):
        by_period = [_components(m), *_ratios(m), _adjusted(m)]
        by_season = _indices(m)
    return AND(
        MAX(*(gap.all() for gap in by_period)) <= tolerance * size,
        MAX(by_season.all()) <= tolerance * (m.spec.neutral or size),
    )


def _components(m: Builder) -> Column:
    rebuilt = m.join(m.restore(m["cma"], m["index"]), m["irregular"])
    meaning = "How far trend-cycle, season and irregular together are from the data."
    return m.column("rebuild_gap", m.if_open(m["index"], ABS(rebuilt - m.y)), "Rebuild gap", meaning)


def _ratios(m: Builder) -> list[Column]:
    """The gaps of the ratios. A typed moving average changes the ratio, so one footing catches either."""
    y = m.y
    half = m.period // 2
    if m.period % 2:
        again = SUM(y.window(-half, half)) / m.period
    elif m.options.moving_average == "equal":
        again = SUM(y.window(-half, half - 1)) / m.period
    else:
        again = AVERAGE(y.window(-half, half - 1), y.window(1 - half, half))
    by_average = m.options.indices == "moving-average"
    gaps = []
    # Where the figure is 0, any moving average gives the same ratio.
    if m.spec.shut or not by_average:
        meaning = "How far the moving average is from the same worked another way."
        gaps.append(m.column("footing_cma", ABS(again - m["cma"]), "Average gap", meaning, family="footings"))
    gap = ABS(m.restore(again if by_average else seasons.base_again(m), m["ratio"]) - y)
    meaning = "How far the ratio, with what it was taken against worked again, is from giving the data."
    return [*gaps, m.column("footing_ratio", gap, "Ratio gap", meaning, family="footings")]


def _adjusted(m: Builder) -> Column:
    pairs = [("adjusted", "season_index", m.y), ("auto_adjusted", "shrunk_season_index", m.regular)]
    gaps = [
        ABS(m.restore(N(m[name]) if m.spec.shut else m[name], m[indices].pick(m["season"])) - y)
        for name, indices, y in pairs
        if name in m
    ]
    meaning = "How far the deseasonalized figure and its season's index are from giving the data."
    return m.column("footing_adjusted", added(gaps), "Deseasonalized gap", meaning, family="footings")


def _indices(m: Builder) -> Column:
    """The gaps of the indices. An average worked again is not shown, since it would give an answer away."""
    ratio = seasons.usable_ratio(m)
    average = m["season_average"]
    own = average if m.blocks[average.name].domain == SEASON else seasons.season_sum(m, average)
    gap = ABS(own - AVERAGEIF(m["season"].over(ratio), m["season_number"], ratio.all()))
    cells = {}
    if m.options.average != "mean":
        cells = {row: ABS(own - seasons.average_of(m, grids.of_season(m, row))) for row in range(m.period)}
    add_column = partial(m.column, unit=m.index_unit, domain=SEASON)
    meaning = "How far the season's average is from that of its ratios."
    of_average = add_column("footing_average", gap, "Average gap", meaning, special=cells)
    gap = ABS(m["season_index"] - (m.remove(own, AVERAGE(average.all())) if m.options.normalize else own))
    if m.options.round_indices is not None:
        # Rounding moves an index by up to half of its last digit.
        gap = MAX(gap - 0.5001 / 10**m.options.round_indices, 0)
    return add_column(
        "footing_index", of_average + gap, "Index gap", "That, plus how far the index is from its average."
    )
