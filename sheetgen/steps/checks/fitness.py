"""Whether the forecast is fit to use: a test for each warning, and the verdict `fitness`.

The live checks say only that the workings are sound. These tests read the latest figures, the fit and
the back-test, and warn where sound workings may still give a poor forecast.
"""

from functools import partial
from typing import NamedTuple

from sheetgen.core import remarks
from sheetgen.core.block_names import TEST
from sheetgen.core.effects import SOUGHT_FROM
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import (
    ABS,
    AND,
    AVERAGE,
    AVERAGEIF,
    CORREL,
    COUNT,
    COUNTIFS,
    IF,
    IFERROR,
    INDEX,
    ISNUMBER,
    LN,
    MATCH,
    MAX,
    MEDIAN,
    MIN,
    SUM,
)
from sheetgen.steps.builder import Builder, Column
from sheetgen.steps.calendar import time_axis
from sheetgen.steps.data import observations
from sheetgen.steps.display import status_sentences
from sheetgen.steps.subjects import Subject

#: The row of the back-test's scores that holds the seasonal naive forecast.
_SEASONAL_NAIVE = 2
#: A shift is believed only once this many levels follow it.
_FEWEST_AFTER_SHIFT = 3


class _Levels(NamedTuple):
    """A table of the latest periods, newest first."""

    t: Column
    level: Column
    #: The size of each level's change from the period before it.
    change: Column


def add(m: Builder) -> None:
    codes = list(remarks.warnings(m.spec))
    count = m.one("count")
    goes_by_own_season = not m.conventions.classical and "own_adjusted" in m
    adjusted = m["own_adjusted"] if goes_by_own_season else m.adjusted
    with m.home(Subject.CHECKS, "The latest figures"):
        recent = _levels(m, "recent", adjusted, count, 1)
        raised = {
            "negative": AND(MIN(m["forecast"].all()) < 0, observations.lowest(m) >= 0),
            "incomplete": _drop(m, recent),
            "misses-latest": _bias(m),
            "short-history": count < remarks.enough_history(m.spec),
            "build-again": count >= 2 * m.period,
        }
        if "final-negative" in codes:
            stays_above = AND(MIN(m["forecast"].all()) >= 0, observations.lowest(m) >= 0)
            raised["final-negative"] = AND(MIN(m["final_forecast"].all()) < 0, stays_above)
        if "large-adjustment" in codes:
            limit = remarks.LARGE_ADJUSTMENT * m.one("forecast_total")
            raised["large-adjustment"] = AND(limit > 0, ABS(m.one("adjustment_total")) > limit)
        if "ends-in-total" in codes:
            raised["ends-in-total"] = _ends_in_a_total(m)
        if "ends-in-zeros" in codes:
            raised["ends-in-zeros"] = _ends_in_new_zeros(m)
        if "level-shift" in codes:
            raised["level-shift"] = _shift(m, recent)
        if lags := remarks.contrast_lags(m.spec):
            raised["second-season"] = _contrast(m, adjusted, lags) < m.threshold("contrast_limit")
    if "backtest" in codes:
        own = Fixed(TEST + "mad")
        naive = Fixed(TEST + "mad", _SEASONAL_NAIVE)
        close = m.threshold("close_enough") * m.one(TEST + "actual_size")
        raised["backtest"] = own > MAX(m.threshold("backtest_limit") * naive, close)
    with m.home(Subject.CHECKS, "Warnings on the forecast"):
        _verdict(m, {code: raised[code] for code in codes})


def _ends_in_a_total(m: Builder) -> Expr:
    """A total that was pasted with the figures, as the 600 in 100, 90, 110, 95, 105, 100, 600."""
    meaning = "It is compared with the sum of the others."
    latest = m.scalar("latest_figure", m.last(m.figure), "Latest figure", meaning, Unit.VALUE)
    is_their_sum = ABS(SUM(m["value"].all()) - 2 * latest) < remarks.NEAR_THE_TOTAL * latest
    return AND(m.one("count") >= remarks.FEWEST_FOR_A_TOTAL, is_their_sum)


def _verdict(m: Builder, raised: dict[str, Expr]) -> None:
    """Add the table of warnings, the verdict, and a line for each of the first warnings that apply."""
    add_column = partial(m.column, domain="warning", length=len(raised), family="warning_table")
    code = add_column("warning_code", Role.TEXT, "Warning", "What can be wrong with a forecast.", Unit.TEXT)
    # Where a test cannot be worked out, a check fails or there is nothing to test.
    flags = {row: IFERROR(IF(holds, 1, 0), 0) for row, holds in enumerate(raised.values())}
    flag = add_column("warning_raised", None, "Raised", "1 if it applies.", Unit.COUNT, special=flags)
    so_far = m.ahead("warning_rank")[-1] + flag
    rank = add_column(
        "warning_rank", so_far, "So far", "How many apply so far.", Unit.COUNT, special={0: flag}
    )
    said = status_sentences.sentence(m, code)
    named = {
        row: IF(flag.eq(1), said & m.one("shift_period") & ".", "")
        for row, warning in enumerate(raised)
        if warning == "level-shift"
    }
    text = add_column(
        "warning_text", IF(flag.eq(1), said, ""), "Says", "What to do.", Unit.WARNING, special=named
    )
    status = status_sentences.fitness(m.one("status_check"), SUM(flag.all()) > 0)
    meaning = "Whether the forecast is fit to use."
    with m.always():
        status = m.scalar(
            "status_fitness", status, "Status of the forecast", meaning, Unit.CHECK, family="statuses"
        )
        verdict = status_sentences.fitness_verdict(status, status_sentences.sentence(m, status))
        m.scalar("fitness", verdict, "The forecast", meaning, Unit.VERDICT)
    for number in range(1, remarks.SHOWN_WARNINGS + 1):
        line = m.if_usable(IFERROR(text.pick(MATCH(number, rank.all(), 0)), ""))
        m.scalar(
            f"warning_{number}",
            line,
            f"Warning {number}",
            "Among those that are raised in the table of warnings, where each has its test.",
            Unit.WARNING,
            family="warnings",
        )


def _ends_in_new_zeros(m: Builder) -> Expr:
    """Whether the latest figures are zeros that were added after the workbook was built."""
    kept = m["kept_value"] if m.spec.excluding else m["value"]
    after = MAX(m.one("count") - remarks.ZEROS_WARNED_OF, m.spec.n)
    t = m["t"].over(kept)
    return COUNTIFS(kept.all(), 0, t, ">" & after, t, "<=" & m.one("count")).eq(remarks.ZEROS_WARNED_OF)


def _bias(m: Builder) -> Expr:
    """Whether the latest errors lie to one side, and by enough to matter."""
    span = remarks.latest_span(m.spec)

    def latest(name: str) -> Expr:
        return IFERROR(AVERAGEIF(m["t"].over(m[name]), ">" & m.one("count") - span, m[name].all()), 0)

    bias = m.scalar(
        "latest_bias", latest("error"), "Latest bias", f"The mean of the last {span} errors.", Unit.VALUE
    )
    size = m.scalar(
        "latest_size", latest("fitted"), "Latest fit", "The mean of their fitted values.", Unit.VALUE
    )
    mad = m.scalar(
        "latest_mad", latest("absolute_error"), "Latest MAD", "Their mean absolute error.", Unit.VALUE
    )
    least = MAX(m.threshold("bias_limit") * ABS(size), m.threshold("one_sided") * mad, *_rounding(m))
    meaning = "A larger bias is warned of. Errors that only scatter average out."
    return ABS(bias) > m.scalar("bias_least", least, "Limit of the bias", meaning, Unit.VALUE)


def _contrast(m: Builder, adjusted: Column, lags: tuple[int, int]) -> Expr:
    """A cell that is small where figures one long cycle apart are alike, as under a second season."""
    rows = m.spec.rows
    # The thousandth keeps rounding from deciding where both correlations are 1.
    near, far = (
        1.001 - CORREL(Whole(adjusted.name, lag, rows), Whole(adjusted.name, 0, rows - lag)) for lag in lags
    )
    spread = MAX(adjusted.all()) - MIN(adjusted.all())
    spread = m.scalar("adjusted_range", spread, "Range", "Of the deseasonalized figures.")
    varies = spread > 1e-6 * observations.largest(m)
    meaning = f"Small where figures {lags[0]} periods apart are far more alike than those {lags[1]} apart."
    contrast = IF(AND(m.one("count") >= SOUGHT_FROM * lags[0], varies), near / far, "")
    return m.scalar("contrast", contrast, "Second season: contrast", meaning, Unit.STATISTIC)


def _rounding(m: Builder) -> list[Expr]:
    """The size of rounding errors, as one more term of a limit. A limit in logarithms needs none."""
    return [remarks.ROUNDING * observations.largest(m)] if m.options.model == "additive" else []


def _levels(m: Builder, name: str, source: Column, last: Expr, stride: int) -> _Levels:
    """Add a table of `source`, going back from the period `last` by `stride` periods a row."""
    add_column = partial(m.column, domain=name, length=min(remarks.RECENT, m.spec.rows // stride))
    earlier = m.ahead(f"{name}_t")[-1] - stride
    meaning = "The latest periods, newest first."
    t = add_column(f"{name}_t", earlier, "t", meaning, Unit.COUNT, special={0: last})
    level = IFERROR(LN(source.pick(t)), "") if m.spec.multiplicative else source.pick(t)
    what = "moving average" if stride > 1 else "deseasonalized figure"
    meaning = f"The {what}{m.words(', in logarithms', '')}."
    level = add_column(f"{name}_level", IF(t > source.rows.start, level, ""), "Level", meaning, m.level_unit)
    change = IF(COUNT(level.window(0, 1)).eq(2), ABS(level - level[1]), "")
    change = add_column(f"{name}_level_change", change, "Change", "From the row below.", m.level_unit)
    return _Levels(t, level, change)


def _least(m: Builder, name: str, levels: _Levels) -> Expr:
    """Add the limit above which a drop or a shift is warned of."""
    matters: Expr = m.threshold(f"{name}_limit")
    if m.options.model == "additive":
        matters *= ABS(MEDIAN(levels.level.all()))
    beyond_noise = m.threshold("beyond_noise") * MEDIAN(levels.change.all())
    least = IFERROR(MAX(matters, beyond_noise, *_rounding(m)), 0)
    meaning = "The smallest that matters and that noise does not give."
    return m.scalar(f"{name}_least", least, f"Limit of the {name}", meaning, m.level_unit)


def _drop(m: Builder, levels: _Levels) -> Expr:
    """Whether the latest figure is so far below the ones before that it may be incomplete."""
    drop = IFERROR(MEDIAN(Whole(levels.level.name, 1, 4)) - Fixed(levels.level.name), 0)
    meaning = "How far the latest level is below the median of the three before."
    drop = m.scalar("latest_drop", drop, "Latest drop", meaning, m.level_unit)
    return drop > _least(m, "drop", levels)


def _shift(m: Builder, levels: _Levels) -> Expr:
    """Whether the level has shifted: at some point, all later levels lie well clear of all earlier ones."""
    if remarks.shift_stride(m.spec) > 1:
        average = m["cma"]
        if m.spec.effects:
            cycle = m.adjusted.window(-(m.period // 2), (m.period - 1) // 2)
            average = m.column(
                "regular_average", AVERAGE(cycle), "Moving average", "Without the calendar effects."
            )
        levels = _levels(m, "coarse", average, m.one("count") - m.period // 2, m.period)
    level = levels.level
    block = m.blocks[level.name]
    window = remarks.SHIFT_WINDOW

    def gap(row: int) -> Expr:
        after = level.window(-min(row, window - 1), 0)
        before = level.window(1, min(window, block.length - 1 - row))
        enough = AND(ISNUMBER(level), COUNT(after) >= _FEWEST_AFTER_SHIFT, COUNT(before) >= window // 2)
        return IF(enough, MAX(MIN(after) - MAX(before), MIN(before) - MAX(after), 0), 0)

    cells = {row: gap(row) for row in range(_FEWEST_AFTER_SHIFT - 1, block.length - window // 2)}
    meaning = f"Between the {window} levels from here on and the {window} before, if they do not overlap."
    gaps = m.column(
        "level_gap",
        None,
        "Gap",
        meaning,
        m.level_unit,
        domain=block.domain,
        length=block.length,
        special=cells,
    )
    size = m.scalar("shift_size", MAX(gaps.all()), "Largest shift", "The widest of those gaps.", m.level_unit)
    found = size > _least(m, "shift", levels)
    row = IF(found, INDEX(levels.t.over(gaps), MATCH(size, gaps.all(), 0)), "")
    row = m.scalar("shift_row", row, "Shift at t", "Where it starts, if it is over its limit.", Unit.COUNT)
    time_axis.name_period(m, "shift", row)
    return ISNUMBER(row)
