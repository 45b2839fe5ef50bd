"""Regression on a trend and a dummy for each season but the last; on logarithms unless additive."""

import numpy as np

from sheetgen.core.timeline import season_names
from sheetgen.reference.case import Case, Extrapolation, Fit, Known, season_means
from sheetgen.reference.numerics.distributions import critical_t


def fit(case: Case, known: Known) -> Fit:
    """The coefficients are formulas, so nothing is settled at build time."""
    return Fit()


def project(case: Case, known: Known) -> Extrapolation:
    spec, n, trending = case.spec, case.n, int(case.spec.options.trend)
    y = np.log(case.regular) if spec.multiplicative else case.regular
    t, season = np.r_[case.t, case.future_t], case.seasons[: n + case.horizon]
    dummies = np.eye(case.period)[season][:, :-1]
    design = np.column_stack([np.ones(len(t)), *[t][:trending], dummies])
    solver = np.linalg.pinv(design[:n])
    coefficients, unscaled = solver @ y, solver @ solver.T
    residual = case.scored(y - design[:n] @ coefficients)
    freedom = int(case.kept.sum()) - len(coefficients)
    error = np.sqrt(np.nansum(residual**2) / max(freedom, 1))
    critical = critical_t(case.input("level"), freedom)
    errors = error * np.sqrt(unscaled.diagonal())
    leverage = ((design[n:] @ unscaled) * design[n:]).sum(axis=1)
    line = design[:, : 1 + trending] @ coefficients[: 1 + trending]
    effect, count = np.r_[coefficients[1 + trending :], 0], np.bincount(case.season, minlength=case.period)
    middle = season_means(case.t, case.season, case.period)
    names = ["Intercept", *["t"][:trending], *season_names(spec.frequency, case.period)[:-1]]
    workings: Known = {
        "regression_y": y,
        "regression_t": case.t,
        **{f"dummy_{number}": column for number, column in enumerate(dummies[:n].T, 1)},
        "term": case.given.get("term", names),
        "term_place": np.arange(len(names), 0, -1.0),
        "coefficient": coefficients,
        "coefficient_error": errors,
        "coefficient_lower": coefficients - critical * errors,
        "coefficient_upper": coefficients + critical * errors,
        "season_effect": effect,
        "season_figures": count,
        "season_mean_t": middle,
        "regression_line": line[:n],
        "regression_effect": effect[case.season],
        "regression_residual": residual,
        "freedom": freedom,
        "standard_error": error,
        "critical_t": critical,
        "sxx": np.sum((case.t - middle[case.season]) ** 2),
        "leverage": leverage,
    }
    index = np.exp(effect[season]) * spec.index_scale if spec.multiplicative else effect[season]
    line, reach = np.exp(line) if spec.multiplicative else line, critical * error
    # A season's own mean is doubtful by itself; the slope's doubt is shared by all periods.
    own = 1 / count[case.future_season]
    common = np.sqrt(trending / workings["sxx"]) * np.abs(case.future_t - middle[case.future_season])
    half_width, own = reach * np.sqrt(1 + leverage), reach * np.sqrt(1 + own)
    return Extrapolation(
        line[:n],
        line[n:],
        half_width,
        workings,
        own,
        common=reach * common,
        relative=spec.multiplicative,
        index=index,
    )
