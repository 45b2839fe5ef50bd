"""Takes a forecast and its workings, and gives the warnings that say whether it is fit to use.

The live checks show that the workings are sound. These warnings show whether the series suits them: it may
have shifted, have a second season, or end in an incomplete figure. core/remarks.py holds their thresholds.
"""

from typing import NamedTuple

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.block_names import TEST
from sheetgen.core.effects import SOUGHT_FROM
from sheetgen.reference.calendar import time_axis
from sheetgen.reference.case import Case, Floats, Integers, Known
from sheetgen.reference.decomposition.moving_average import smooth
from sheetgen.reference.display.status_sentences import fitness, say
from sheetgen.reference.evaluation import accuracy

#: A shift has lasted for at least this many periods.
_LEAST_AFTER_A_SHIFT = 3
#: Added to both sides of the contrast, so that two perfect correlations give 1.
_CONTRAST_FLOOR = 1e-3


class _Recent(NamedTuple):
    """The level of the latest periods, the newest first; in logarithms under the multiplicative model."""

    t: Integers
    level: Floats
    #: The size of each one's change from the period before.
    change: Floats


def judge(case: Case, known: Known) -> Known:
    found = _bias(case, known) | _drop(case, known) | shift(case, known) | _contrast(case, known)
    raised = {
        "negative": known["forecast"].min() < 0 <= known["lowest"],
        "final-negative": known["final_forecast"].min() < 0 <= min(known["forecast"].min(), known["lowest"]),
        "large-adjustment": 0
        < remarks.LARGE_ADJUSTMENT * known["forecast_total"]
        < abs(known["adjustment_total"]),
        "ends-in-total": _ends_in_a_total(case, known),
        "ends-in-zeros": _ends_in_new_zeros(case),
        "incomplete": found["latest_drop"] > found["drop_least"],
        "misses-latest": abs(found["latest_bias"]) > found["bias_least"],
        "second-season": found["contrast"] < case.input("contrast_limit"),
        "level-shift": found["shift_size"] > found["shift_least"],
        "backtest": _fails_the_backtest(case, known),
        "short-history": known["count"] < remarks.enough_history(case.spec),
        "build-again": known["count"] >= 2 * case.period,
    }
    # Only the warnings that the workbook lists can be raised.
    codes = [str(code) for code in case.given["warning_code"]]
    flags = np.array([raised.get(code, False) for code in codes], dtype=float)
    said = {code: say(case.given, code) for code in codes if raised.get(code)}
    if "level-shift" in said:
        said["level-shift"] += f"{found['shift_period']}."
    lines = list(said.values()) + [""] * remarks.SHOWN_WARNINGS
    return found | {
        "latest_figure": case.value[-1] if case.n else np.nan,
        "warnings": said,
        "warning_raised": flags,
        "warning_rank": np.cumsum(flags),
        "warning_text": [said.get(code, "") for code in codes],
        **{f"warning_{number}": line for number, line in enumerate(lines, 1)},
        **fitness(case.given, known["status_check"], warned=bool(said)),
    }


def _ends_in_a_total(case: Case, known: Known) -> bool:
    """Whether the latest figure is about the sum of the others. One that is left out has its estimate."""
    if case.n < remarks.FEWEST_FOR_A_TOTAL:
        return False
    latest = case.value[-1]
    others = np.nansum(known["value"][: case.n]) - latest
    return bool(abs(others - latest) < remarks.NEAR_THE_TOTAL * latest)


def _ends_in_new_zeros(case: Case) -> bool:
    """Whether the latest figures are zeros that count, and that the workbook was not built with."""
    latest = case.scored(case.value)[case.spec.n :][-remarks.ZEROS_WARNED_OF :]
    return int(np.count_nonzero(latest == 0)) == remarks.ZEROS_WARNED_OF


def _fails_the_backtest(case: Case, known: Known) -> bool:
    """Whether its error there is clearly worse than seasonal naive's, and large enough to matter."""
    if not case.spec.options.holdout:
        return False
    own_error, _, seasonal_naive_error = known[TEST + "mad"]
    clearly_worse = case.input("backtest_limit") * seasonal_naive_error
    close_enough = case.input("close_enough") * known[TEST + "actual_size"]
    return bool(own_error > max(clearly_worse, close_enough))


def _bias(case: Case, known: Known) -> Known:
    """The mean of the latest errors, and the least that is both large and mostly on one side."""
    latest = slice(-remarks.latest_span(case.spec), None)
    errors = known["error"][latest]
    size = np.nan_to_num(accuracy.mean(known["fitted"][latest]))
    mad = np.nan_to_num(accuracy.mean(np.abs(errors)))
    large = case.input("bias_limit") * abs(size)
    one_sided = case.input("one_sided") * mad
    return {
        "latest_bias": np.nan_to_num(accuracy.mean(errors)),
        "latest_size": size,
        "latest_mad": mad,
        "bias_least": max(large, one_sided, _rounding(case, case.value)),
    }


def _contrast(case: Case, known: Known) -> Known:
    """A figure that is small where values a second season apart are far more alike than others."""
    values = _adjusted(case, known)
    spread = np.nanmax(values, initial=-np.inf) - np.nanmin(values, initial=np.inf)
    varies = spread > 1e-6 * known["largest"]
    lags = remarks.contrast_lags(case.spec)
    contrast = np.nan
    if lags and case.n >= SOUGHT_FROM * lags[0] and varies:
        in_step, out_of_step = (_unlikeness(values, lag) for lag in lags)
        contrast = (in_step + _CONTRAST_FLOOR) / (out_of_step + _CONTRAST_FLOOR)
    return {"contrast": contrast, "adjusted_range": spread}


def _unlikeness(values: Floats, lag: int) -> float:
    """1 less the correlation of the values that are `lag` periods apart."""
    there = ~np.isnan(values[lag:] + values[:-lag])
    correlation: float = np.corrcoef(values[lag:][there], values[:-lag][there])[0, 1]
    return 1 - correlation


def _drop(case: Case, known: Known) -> Known:
    """How far the latest level lies below the median of the three before it."""
    recent = _recent(case, _adjusted(case, known), last=case.n, stride=1)
    return {
        "recent_t": recent.t,
        "recent_level": recent.level,
        "recent_level_change": recent.change,
        "latest_drop": np.nan_to_num(accuracy.median(recent.level[1:4]) - recent.level[0]),
        "drop_least": _least_step(case, "drop_limit", recent),
    }


def shift(case: Case, known: Known) -> Known:
    """The widest gap between all of the periods just after some point and all of those just before it."""
    if remarks.shift_stride(case.spec) > 1:
        average = known["cma"] if case.effect is None else _cycle_average(case, known)
        recent = _recent(case, average, last=case.n - case.period // 2, stride=case.period)
    else:
        average = None
        recent = _recent(case, _adjusted(case, known), last=case.n, stride=1)
    gaps = _gaps(recent.level)
    least = _least_step(case, "shift_limit", recent)
    found = {
        "coarse_t": recent.t,
        "coarse_level": recent.level,
        "coarse_level_change": recent.change,
        "level_gap": gaps,
        "regular_average": average,
        "shift_size": gaps.max(),
        "shift_least": least,
    }
    if gaps.max() > least:
        t = int(recent.t[gaps.argmax()])
        date = known["period"][t - 1]
        return found | {
            "shift_row": t,
            "shift_date": date,
            "shift_period": time_axis.name_of(case.spec, date),
        }
    return found | {"shift_row": np.nan, "shift_date": np.nan, "shift_period": ""}


def _gaps(levels: Floats) -> Floats:
    """For each level, newest first, the gap between the window that it starts and the one before that."""
    window = remarks.SHIFT_WINDOW
    least_before = window // 2
    gaps = np.zeros(remarks.RECENT)
    for row in range(_LEAST_AFTER_A_SHIFT - 1, remarks.RECENT - least_before):
        after = accuracy.existing(levels[max(row + 1 - window, 0) : row + 1])
        before = accuracy.existing(levels[row + 1 : row + 1 + window])
        if len(after) >= _LEAST_AFTER_A_SHIFT and len(before) >= least_before and not np.isnan(levels[row]):
            gaps[row] = max(after.min() - before.max(), before.min() - after.max(), 0)
    return gaps


def _cycle_average(case: Case, known: Known) -> Floats:
    """The mean of the values that exist in the cycle around each period, without calendar effects."""
    values = known["regular_adjusted"]
    ones = np.ones(case.period)
    with_zeros = smooth(np.nan_to_num(values), ones, before=case.period // 2)
    share_that_exist = smooth(np.where(np.isnan(values), 0.0, 1.0), ones, before=case.period // 2)
    return with_zeros / share_that_exist


def _adjusted(case: Case, known: Known) -> Floats:
    """The series without season or calendar effects: by the method's own season, if only that is shown."""
    if "own_adjusted" in known and not case.spec.conventions.classical:
        return np.asarray(known["own_adjusted"])
    return np.asarray(known.get("regular_adjusted", known["adjusted"]))


def _recent(case: Case, column: Floats, last: int, stride: int) -> _Recent:
    """Every `stride`-th value of a column, back from the period `last`. They are NaN before the data."""
    t = last - stride * np.arange(remarks.RECENT)
    levels = np.r_[np.nan, column][np.maximum(t, 0)]
    if case.spec.multiplicative:
        levels = np.log(np.where(levels > 0, levels, np.nan))
    return _Recent(t, levels, np.abs(np.diff(levels, append=np.nan)))


def _least_step(case: Case, threshold: str, recent: _Recent) -> float:
    """The smallest step that matters by that input, and that noise does not give."""
    size = abs(accuracy.median(recent.level)) if case.spec.options.model == "additive" else 1
    matters = case.input(threshold) * size
    noise = case.input("beyond_noise") * accuracy.median(recent.change)
    return float(np.nan_to_num(np.max([matters, noise, _rounding(case, case.y)])))


def _rounding(case: Case, values: Floats) -> float:
    """What rounding alone can give. Only the additive model needs it, since its level can be 0."""
    size = float(np.nanmax(np.abs(values), initial=0))
    share = remarks.ROUNDING if case.spec.options.model == "additive" else 0.0
    return share * size
