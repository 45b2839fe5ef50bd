"""`auto`: the mean of Theta and the damped trend, with shrunk indices; in logarithms when multiplicative."""

from dataclasses import replace

import numpy as np

from sheetgen.core.auto import SMALL_SEASON, Variant, auto_variant
from sheetgen.reference.case import Case, Extrapolation, Fit, Known
from sheetgen.reference.forecast import shrinkage
from sheetgen.reference.methods import adaptive, short
from sheetgen.reference.methods.smoothing import fit_each, mean_of
from sheetgen.reference.numerics import smoothing

_MEMBERS = ("theta", "damped")


def fit(case: Case, known: Known) -> Fit:
    if auto_variant(case.spec) is Variant.SHORT_HISTORY:
        return short.fit(case, known)
    inputs: Known = {"memory": 1.0 if case.spec.sub_weekly else shrinkage.MEMORY}
    workings = _series(replace(case, given={**case.given, **inputs}), known)
    if auto_variant(case.spec) is Variant.ADAPTIVE:
        return Fit(inputs | adaptive.fit(case, workings))
    points = workings["auto_log"], workings["auto_weight"]
    if auto_variant(case.spec) is not Variant.MONTHLY:
        return Fit(inputs | fit_each(case, _MEMBERS, *points))
    inputs |= {
        f"theta_{name}": x
        for name, x in smoothing.fit_seasonal_theta(*points, case.period, 1 - workings["shrinkage"]).items()
    }
    return Fit(inputs | fit_each(case, ["damped"], *points))


def project(case: Case, known: Known) -> Extrapolation:
    if auto_variant(case.spec) is Variant.SHORT_HISTORY:
        return short.project(case, known)
    workings = _series(case, known)
    if auto_variant(case.spec) is Variant.ADAPTIVE:
        mean = adaptive.project(case, workings)
    else:
        mean = mean_of(case, _MEMBERS, workings["auto_log"], workings["auto_weight"], parameters=2)
    workings |= mean.workings
    workings["parameters_in_range"] &= not case.spec.decomposed or 0 < case.input("memory") <= 1
    workings["parameters_in_range"] &= (
        auto_variant(case.spec) is not Variant.MONTHLY or 0 <= case.input("theta_gamma") <= 1
    )
    mean = replace(mean, workings=workings, index=workings["shrunk_season_index"][case.seasons])
    return mean.from_logs() if case.spec.multiplicative else mean


def _series(case: Case, known: Known) -> Known:
    """What is smoothed, and the workings that lead to it."""
    workings = {"shrunk_season_index": known["season_index"]}
    if case.spec.decomposed:
        workings = shrinkage.shrink(case, known["usable_ratio"], known["season_index"], known["cma"])
    index, weight = workings["shrunk_season_index"][case.season], known["fit_weight"]
    values = adjusted = np.where(np.isnan(known["adjusted"]), np.nan, case.remove(case.regular, index))
    if case.spec.multiplicative:
        values = np.log(adjusted)
        if case.spec.recipe > 1:
            weight = case.kept * np.minimum(1, index / case.spec.index_scale / SMALL_SEASON)
    workings |= dict(zip(("auto_intercept", "auto_slope"), smoothing.line(values), strict=True))
    return workings | {
        "auto_index": index,
        "auto_adjusted": adjusted,
        "auto_log": values,
        "auto_weight": weight,
    }
