"""The interval of the total. The series' errors partly cancel, by as much as their past errors did."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.core.panel import DIGITS, FEWEST_ERRORS, NEGLIGIBLE, Panel
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Floats, Known

Each = Mapping[str, Mapping[str, Any]]


def compute(panel: Panel, spec: Spec, each: Each, skips: list[int], known: Known) -> Known:
    series, added = list(each.values()), panel.added
    errors = np.array([fitted_to(series[n]["error"][skips[n] :], spec.rows) for n in added])
    figures = np.array([known[f"series_{n + 1}"][: spec.rows] for n in added])
    found = _correlation(errors, figures)
    found |= {f"error_{n + 1}": column for n, column in zip(added, errors, strict=True)}
    found["error_size"] = _by_series(panel, found["error_size"])
    matrix = np.where(np.eye(len(added)), 1, found["correlation"])

    total = fitted_to(known["future_total"], panel.horizon)
    there = ~np.isnan(total)
    share = np.log(there.sum()) / np.log(panel.horizon) if there.any() and panel.horizon > 1 else 1.0
    for end, side, sign in (("lower", "below", -1), ("upper", "above", 1)):
        whole = np.array([sign * (series[n][end] - series[n]["forecast"]) for n in added])
        own = np.array([sign * (series[n][f"total_{end}"] - series[n]["forecast"].sum()) for n in added])
        shifted = [
            fitted_to(row[int(known["behind"][n]) :], panel.horizon)
            for n, row in zip(added, whole, strict=True)
        ]
        distances = np.where(there, shifted, np.nan)
        narrowing = (own / whole.sum(axis=1)) ** share
        sums = distances[:, there].sum(axis=1) * np.where(np.isfinite(narrowing), narrowing, 1)
        found |= {f"{side}_{n + 1}": row for n, row in zip(added, distances, strict=True)}
        reach = np.array([_combined(period, matrix) for period in distances.T])
        of_sum = _combined(sums, matrix) if there.any() else np.nan
        found |= {
            side: reach,
            f"future_{end}": total + sign * reach,
            f"own_{side}": _by_series(panel, own),
            f"added_{side}": _by_series(panel, whole.sum(axis=1)),
            f"sum_{side}": _by_series(panel, sums),
            f"total_{end}": known["forecast_total"] + sign * of_sum,
        }
    return found | {"horizon_share": share, "error_period": known["period"]}


def _correlation(errors: Floats, figures: Floats) -> Known:
    """The mean correlation about zero of all pairs of series, each weighted by the size of its errors."""
    full = ~np.isnan(errors).any(axis=0)
    products = errors[:, full] @ errors[:, full].T
    sizes, pairs = np.sqrt(np.diag(products)), ~np.eye(len(errors), dtype=bool)
    most = np.outer(sizes, sizes)
    least = NEGLIGIBLE * (most.sum() + NEGLIGIBLE * np.nansum(figures**2))
    correlation = 1.0
    if full.sum() >= FEWEST_ERRORS and most[pairs].sum() > least:
        correlation = max(round(products[pairs].sum() / most[pairs].sum(), DIGITS), -1 / (len(errors) - 1))
    return {
        "error_full": full.astype(float),
        "error_sum": errors.sum(axis=0),
        "error_size": sizes,
        "error_count": float(full.sum()),
        "squares_summed": np.nansum(errors.sum(axis=0) ** 2),
        "squares_apart": products.trace(),
        "squares_together": most.sum(),
        "squares_least": least,
        "correlation": correlation,
    }


def _combined(distances: Floats, correlations: Floats) -> float:
    return float(np.sqrt(np.maximum(distances @ correlations @ distances, 0)))


def _by_series(panel: Panel, of_added: Floats) -> Floats:
    column = np.full(len(panel.specs), np.nan)
    column[panel.added] = of_added
    return column


def fitted_to(values: Floats, length: int) -> Floats:
    return np.concatenate([values, np.full(length, np.nan)])[:length]
