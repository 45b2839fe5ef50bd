"""Whether the data are enough for the method, once gaps, marks and the back-test have taken theirs."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, period_label, refusal, seasons
from sheetgen.core.spec import FEWEST_FIGURES, Spec
from sheetgen.core.timeline import season_names
from sheetgen.pipeline.screening import Marks

#: Squares of larger figures overflow, and those of smaller ones vanish.
_SIZES = (1e-100, 1e100)


def check_size(series: Series) -> None:
    sizes = np.abs(series.values[np.isfinite(series.values) & (series.values != 0)])
    if len(sizes) and not (_SIZES[0] <= sizes.min() and sizes.max() <= _SIZES[1]):
        raise refusal(
            series, "values beyond 1e100, or nearer zero than 1e-100, overflow a spreadsheet. Rescale them."
        )


def check_length(series: Series, spec: Spec) -> None:
    if not spec.decomposed and spec.n < FEWEST_FIGURES:
        raise refusal(series, f"{spec.n} values are too few to forecast. Give at least {FEWEST_FIGURES}.")
    if spec.decomposed and spec.n < 2 * spec.seasons:
        message = (
            f"{spec.n} values are fewer than two cycles of {series.period}. Give {2 * spec.seasons} or more, "
            f"check {spell('period')}, or use {spell('forecast', 'auto')}, which needs only {FEWEST_FIGURES}."
        )
        raise refusal(series, message, "forecast", "auto")


def check_windows(series: Series, spec: Spec) -> None:
    if too_long := [window for window in spec.options.windows if window >= len(series)]:
        raise refusal(
            series,
            f"{len(series)} values are too few for a window of {too_long[0]}. "
            f"Choose shorter ones with {spell('windows')}.",
            "windows",
        )
    if len(weights := spec.options.weights or ()) >= len(series):
        raise refusal(
            series, f"{len(series)} values are too few for {len(weights)} weights. Give fewer.", "weights"
        )


def gaps_left_out(series: Series, spec: Spec, notes: list[str]) -> tuple[int, ...]:
    """The gaps that stay out of their season's average: all, unless that leaves a season empty."""
    if bare := seasons_with_under(spec, 1):
        raise refusal(
            series,
            f"a year of 53 weeks leaves {listing(bare)} with no ratio. Give at least one more week of data.",
        )
    empty = seasons_with_under(replace(spec, left_out=spec.gaps), 1)
    if not empty:
        return spec.gaps
    names, season = season_names(spec.frequency, spec.seasons), seasons(spec, spec.n)
    needed = [row for row in spec.gaps if names[season[row] - 1] in empty]
    if series.gaps != "interpolate":
        raise refusal(
            series,
            f"the gaps at {listing([period_label(series, row) for row in needed])} leave {listing(empty)} "
            f"with no ratio. Fill them in, or use {spell('gaps', 'interpolate')} to count the interpolated "
            f"values, or {spell('gaps', 'zero')}.",
            *("gaps", "interpolate", "zero"),
        )
    notes.append(f"Interpolated values count towards the index of {listing(empty)}, for want of any other.")
    return tuple(sorted(set(spec.gaps) - set(needed)))


def seasons_with_under(spec: Spec, ratios: int) -> list[str]:
    rows = np.fromiter(set(spec.ratio_rows) - set(spec.left_out), int)
    counts = np.bincount(seasons(spec, spec.n)[rows] - 1, minlength=spec.seasons)
    return [
        name
        for name, count in zip(season_names(spec.frequency, spec.seasons), counts, strict=True)
        if count < ratios
    ]


def holdout_problem(spec: Spec, marks: Marks) -> str | None:
    holdout, most = spec.options.holdout, spec.n - spec.backtest().fewest
    if holdout > most:
        fix = f"Hold out at most {most}." if most else "This series has none to spare."
        needed = "two cycles" if spec.decomposed else f"{FEWEST_FIGURES} figures"
        return f"{spell('holdout', holdout)} leaves fewer than {needed} to learn from. {fix}"
    if bare := shortfall(spec.backtest(), marks):
        return f"{spell('holdout', holdout)} leaves {bare}. Hold out fewer periods."
    return None


def shortfall(spec: Spec, marks: Collection[int]) -> str:
    """What the marks leave too little of, if anything."""
    if not spec.decomposed:
        return f"fewer than {FEWEST_FIGURES} figures" if spec.n - len(marks) < FEWEST_FIGURES else ""
    empty = seasons_with_under(replace(spec, left_out=(*spec.left_out, *marks)), 1)
    return f"{listing(empty)} with no ratio" if empty else ""


def check_results(series: Series, spec: Spec, values: Mapping[str, Any]) -> None:
    """Refuse what would put error values in the sheet."""
    if not spec.conventions.seasonal:
        return
    for prefix in ("", "test_") if spec.options.holdout else ("",):
        if spec.multiplicative and np.any(
            (values[prefix + "season_index"] <= 0) & (values.get(prefix + "season_average", 0) > 0)
        ):
            raise refusal(
                series,
                f"{spell('round_indices', spec.options.round_indices)} rounds an index to 0. "
                "Keep more decimals.",
                "round_indices",
            )
        if spec.multiplicative and any(
            np.any(values.get(prefix + name, 1) <= 0) for name in ("base", "start_line")
        ):
            reason = "the line that the figures are divided by falls to zero or below."
            raise refusal(
                series, f"{reason} Use {spell('model', 'additive')} or log.", "model", "additive", "log"
            )
        if spec.options.forecast == "exponential" and values[prefix + "adjusted"].min() <= 0:
            raise refusal(
                series,
                f"{spell('forecast', 'exponential')} needs the deseasonalized series above zero. "
                f"Use {spell('forecast', 'linear')} or quadratic.",
                *("forecast", "linear", "quadratic"),
            )
        if not all(
            math.isfinite(x) and abs(x) < 1e150 for name in ("lower", "upper") for x in values[prefix + name]
        ):
            raise refusal(
                series,
                f"{spell('forecast', spec.options.forecast)} gives no finite forecast here. "
                f"Shorten {spell('horizon')}, or choose another.",
                "horizon",
            )
