"""`--forecast regression`: takes the series, and fits a trend and a dummy for each season but the last.

    y = b₀ + b₁·t + the effect of t's season,  where y is in logarithms unless the model is additive
    half-width = Student's t · s · √(1 + leverage)

The tests compare it with the coefficients in Anderson, Sweeney and Williams.
"""

import numpy as np

from sheetgen.core.timeline import season_names
from sheetgen.reference.case import Case, Extrapolation, Fit, Known, season_means
from sheetgen.reference.numerics.distributions import critical_t


def fit(case: Case, known: Known) -> Fit:
    """The coefficients are formulas, so nothing is settled at build time."""
    return Fit()


def project(case: Case, known: Known) -> Extrapolation:
    spec = case.spec
    n = case.n
    y = np.log(case.regular) if spec.multiplicative else case.regular

    # The design has a row for each figure and then each forecast: the terms of the line, then the dummies.
    t = np.r_[case.t, case.future_t]
    season = case.seasons[: n + case.horizon]
    line_terms = {"Intercept": np.ones(len(t))}
    if spec.options.trend:
        line_terms["t"] = t
    dummies = np.eye(case.period)[season][:, :-1]
    design = np.column_stack([*line_terms.values(), dummies])
    names = [*line_terms, *season_names(spec.frequency, case.period)[:-1]]

    solver = np.linalg.pinv(design[:n])
    coefficients = solver @ y
    line = design[:, : len(line_terms)] @ coefficients[: len(line_terms)]
    effect = np.r_[coefficients[len(line_terms) :], 0]

    residual = case.scored(y - design[:n] @ coefficients)
    freedom = int(case.kept.sum()) - len(coefficients)
    error = np.sqrt(np.nansum(residual**2) / max(freedom, 1))
    critical = critical_t(case.input("level"), freedom)
    # The coefficients' covariances, in variances of one figure.
    covariance = solver @ solver.T
    errors = error * np.sqrt(covariance.diagonal())
    leverage = ((design[n:] @ covariance) * design[n:]).sum(axis=1)

    count = np.bincount(case.season, minlength=case.period)
    middle = season_means(case.t, case.season, case.period)
    sxx = np.sum((case.t - middle[case.season]) ** 2)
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
        "sxx": sxx,
        "leverage": leverage,
    }

    index = effect[season]
    if spec.multiplicative:
        index = np.exp(index) * spec.index_scale
        line = np.exp(line)
    reach = critical * error
    # A season's own mean is doubtful by itself. The slope's doubt is shared by all periods.
    own = reach * np.sqrt(1 + 1 / count[case.future_season])
    slopes = 1 if spec.options.trend else 0
    slope_doubt = np.sqrt(slopes / sxx) * np.abs(case.future_t - middle[case.future_season])
    return Extrapolation(
        fit=line[:n],
        path=line[n:],
        half_width=reach * np.sqrt(1 + leverage),
        workings=workings,
        own=own,
        common=reach * slope_doubt,
        relative=spec.multiplicative,
        index=index,
    )
