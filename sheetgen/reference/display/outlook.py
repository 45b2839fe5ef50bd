"""One sentence on what is expected, and how that compares with the last cycle."""

import math

import numpy as np

from sheetgen.core.remarks import NUDGE
from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.display.status_sentences import say


def run(case: Case, known: Known) -> Known:
    before = case.last_cycle
    found = {"last_cycle": before, "interval_width": known["upper"] - known["lower"]}
    for stem in ("", "final_"):
        parts = _sentence(case, known[f"{stem}forecast"], before.sum())
        found |= {f"{stem}outlook{name}": part for name, part in parts.items()}
    return found


def _sentence(case: Case, forecast: Floats, before: float) -> Known:
    comparable = 0 <= forecast.sum() < 100 * before
    change = _rounded(100 * (forecast.sum() / before - 1) + NUDGE) if comparable else np.nan
    status = "above" if change > 0 else "below" if change < 0 else "level"
    ending = say(case.given, status, f", {abs(change):.0f}" if change else ", ") if comparable else "."
    mean = forecast.mean() * (1 + NUDGE)
    power = sum(abs(mean) >= least for least in (1e4, 1e6, 1e9))
    size = abs(mean) / 1000.0**power
    decimals = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 1 else 5
    digits = _rounded(size * 10**decimals)
    amount = (
        f"{math.copysign(digits, mean) / 10**decimals + 0.0:.{decimals}f}"
        + ("", " thousand", " million", " billion")[power]
    )
    return {
        "": say(case.given, "outlook", after=amount + ending) if np.isfinite(mean) else "",
        **{"_change": change, "_status": status, "_ending": ending, "_mean": mean, "_amount": amount},
        **{"_power": float(power), "_decimals": decimals, "_digits": digits},
    }


def _rounded(number: float) -> float:
    return float(np.copysign(np.floor(abs(number) + 0.5), number))
