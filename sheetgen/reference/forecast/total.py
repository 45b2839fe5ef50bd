"""The interval of the horizon's total. Errors partly cancel, so it is narrower than the bounds added up."""

import numpy as np

from sheetgen.reference.case import Case, Extrapolation, Floats, Known


def interval(case: Case, method: Extrapolation, forecast: Floats, weight: Floats, floor: float) -> Known:
    """`weight` turns an error of the method's path into one of the forecast, unless it is in logarithms."""
    in_logs = method.relative or case.spec.options.model == "log"
    weight = forecast if in_logs else weight
    later = np.r_[np.cumsum(weight[:0:-1])[::-1], 0]
    # An error reaches the later periods by the mean of its psi weights over them.
    mean_psi = np.cumsum(np.broadcast_to(method.psi, case.horizon)) / np.arange(1, case.horizon + 1)
    own = method.own * (weight + later * np.r_[mean_psi[:-1][::-1], 0])
    common, whole = method.common * weight, forecast.sum()
    reach = np.sqrt(own @ own + common.sum() ** 2)
    lower, upper = max(whole - reach, floor), whole + reach
    share = reach / whole if whole else 0.0
    if in_logs:
        factor = np.exp(np.arcsinh(share) if method.tempered else share)
        lower, upper = whole / factor, whole * factor
    return {
        "total_weight": weight,
        "total_rest": later + weight,
        "total_own": own,
        "total_common": common,
        "total_reach": reach,
        "total_share": share,
        "total_lower": lower,
        "total_upper": upper,
    }
