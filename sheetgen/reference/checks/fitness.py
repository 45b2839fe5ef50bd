"""Whether the forecast is fit to use: the figures behind each warning, and the verdict."""

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.block_names import TEST
from sheetgen.core.effects import SOUGHT_FROM
from sheetgen.reference.calendar import time_axis
from sheetgen.reference.case import Case, Floats, Integers, Known
from sheetgen.reference.decomposition.classical import smooth
from sheetgen.reference.display.status_sentences import fitness, say
from sheetgen.reference.evaluation import accuracy


def judge(case: Case, known: Known) -> Known:
    spec = case.spec
    found = _bias(case, known) | _drop(case, known) | shift(case, known) | _contrast(case, known)
    missed, naive = known.get(TEST + "mad", [0, 0, 0])[::2]
    good_enough = case.input("close_enough") * known.get(TEST + "actual_size", 0)
    raised = {
        "negative": known["forecast"].min() < 0 <= known["lowest"],
        "incomplete": found["latest_drop"] > found["drop_least"],
        "misses-latest": abs(found["latest_bias"]) > found["bias_least"],
        "second-season": found.get("contrast", np.nan) < case.input("contrast_limit"),
        "level-shift": found["shift_size"] > found["shift_least"],
        "backtest": missed > max(case.input("backtest_limit") * naive, good_enough),
        "short-history": known["count"] < remarks.enough_history(spec),
        "build-again": known["count"] >= 2 * case.period,
    }
    codes = [str(code) for code in case.given["warning_code"]]
    flags = np.array([raised.get(code, False) for code in codes], dtype=float)
    said = {code: say(case.given, code) for code in codes if raised.get(code)}
    if "level-shift" in said:
        said["level-shift"] += f"{found['shift_period']}."
    lines = [*said.values(), *[""] * remarks.SHOWN_WARNINGS]
    return found | {
        "warnings": said,
        "warning_raised": flags,
        "warning_rank": np.cumsum(flags),
        "warning_text": [said.get(code, "") for code in codes],
        **{f"warning_{number + 1}": line for number, line in enumerate(lines)},
        **fitness(case.given, known["status_check"], bool(said)),
    }


def _bias(case: Case, known: Known) -> Known:
    latest = slice(-remarks.latest_span(case.spec), None)
    errors = known["error"][latest]
    size, mad = np.nan_to_num([accuracy.mean(known["fitted"][latest]), accuracy.mean(np.abs(errors))])
    return {
        "latest_bias": np.nan_to_num(accuracy.mean(errors)),
        "latest_size": size,
        "latest_mad": mad,
        "bias_least": max(
            case.input("bias_limit") * abs(size), case.input("one_sided") * mad, _rounding(case, case.value)
        ),
    }


def _contrast(case: Case, known: Known) -> Known:
    """Small where figures a second season apart are far more alike than those 0.4 of one apart."""
    lags, values = remarks.contrast_lags(case.spec), _adjusted(case, known)
    spread = np.nanmax(values, initial=-np.inf) - np.nanmin(values, initial=np.inf)
    if not lags or case.n < SOUGHT_FROM * lags[0] or not spread > 1e-6 * known["largest"]:
        return {"contrast": np.nan, "adjusted_range": spread}
    unlike = []
    for lag in lags:
        there = ~np.isnan(values[lag:] + values[:-lag])
        unlike.append(1 - np.corrcoef(values[lag:][there], values[:-lag][there])[0, 1])
    return {"contrast": (unlike[0] + 1e-3) / (unlike[1] + 1e-3), "adjusted_range": spread}


def _cycle_average(case: Case, known: Known) -> Floats:
    values, ones = known["regular_adjusted"], np.ones(case.period)
    return smooth(np.nan_to_num(values), ones, case.period // 2) / smooth(
        1.0 - np.isnan(values), ones, case.period // 2
    )


def _adjusted(case: Case, known: Known) -> Floats:
    classical = case.spec.conventions.classical or "own_adjusted" not in known
    return np.asarray(
        known.get("regular_adjusted", known["adjusted"]) if classical else known["own_adjusted"]
    )


def _levels(case: Case, column: Floats, last: int, stride: int) -> tuple[Integers, Floats, Floats]:
    """The latest rows, newest first: their numbers, levels, and changes from the one before."""
    rows = last - stride * np.arange(remarks.RECENT)
    levels = np.r_[np.nan, column][np.maximum(rows, 0)]
    if case.spec.multiplicative:
        levels = np.log(np.where(levels > 0, levels, np.nan))
    return rows, levels, np.abs(np.diff(levels, append=np.nan))


def _least(case: Case, name: str, levels: Floats, changes: Floats) -> float:
    """The smallest step that matters and that noise does not give."""
    size = abs(accuracy.median(levels)) if case.spec.options.model == "additive" else 1
    noise = case.input("beyond_noise") * accuracy.median(changes)
    return float(np.nan_to_num(np.max([case.input(name) * size, noise, _rounding(case, case.y)])))


def _rounding(case: Case, values: Floats) -> float:
    return (
        remarks.ROUNDING
        * float(np.nanmax(np.abs(values), initial=0))
        * (case.spec.options.model == "additive")
    )


def _drop(case: Case, known: Known) -> Known:
    rows, levels, changes = _levels(case, _adjusted(case, known), case.n, 1)
    return {
        "recent_t": rows,
        "recent_level": levels,
        "recent_level_change": changes,
        "latest_drop": np.nan_to_num(accuracy.median(levels[1:4]) - levels[0]),
        "drop_least": _least(case, "drop_limit", levels, changes),
    }


def shift(case: Case, known: Known) -> Known:
    """The widest gap between all of the periods after some point and all of those before it."""
    average = None
    if remarks.shift_stride(case.spec) > 1:
        average = _cycle_average(case, known) if case.effect is not None else known["cma"]
        rows, levels, changes = _levels(case, average, case.n - case.period // 2, case.period)
    else:
        rows, levels, changes = _levels(case, _adjusted(case, known), case.n, 1)
    gaps, window = np.zeros(remarks.RECENT), remarks.SHIFT_WINDOW
    for row in range(2, remarks.RECENT - window // 2):
        after, before = levels[max(row + 1 - window, 0) : row + 1], levels[row + 1 : row + 1 + window]
        after, before = after[~np.isnan(after)], before[~np.isnan(before)]
        if len(after) >= 3 and len(before) >= window // 2 and not np.isnan(levels[row]):
            gaps[row] = max(after.min() - before.max(), before.min() - after.max(), 0)
    least = _least(case, "shift_limit", levels, changes)
    row = int(rows[gaps.argmax()])
    return {
        "coarse_t": rows,
        "coarse_level": levels,
        "coarse_level_change": changes,
        "level_gap": gaps,
        "regular_average": average,
        "shift_size": gaps.max(),
        "shift_least": least,
        "shift_row": row if gaps.max() > least else np.nan,
        "shift_date": known["period"][row - 1] if gaps.max() > least else np.nan,
        "shift_period": time_axis.name_of(case.spec, known["period"][row - 1]) if gaps.max() > least else "",
    }
