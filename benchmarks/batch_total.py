"""How often the 95% interval of the total of a batch holds what happens.

    python benchmarks/batch_total.py [RUNS]

Six simulated monthly series of five years, forecast a year ahead. Their noise and, under `auto`, the
wandering of their levels have the given correlation.
"""

import sys

import numpy as np

from sheetgen.core.panel import Panel
from sheetgen.core.series import Series
from sheetgen.pipeline import prepare
from sheetgen.reference import overview

SERIES, MONTHS, AHEAD = 6, 60, 12


def simulate(rng: np.random.Generator, correlation: float, wander: float) -> np.ndarray:
    t = np.arange(MONTHS + AHEAD)

    def shocks() -> np.ndarray:
        shared, own = rng.normal(size=len(t)), rng.normal(size=(SERIES, len(t)))
        return np.asarray(correlation**0.5 * shared + (1 - correlation) ** 0.5 * own)

    line = rng.uniform(50, 200, (SERIES, 1)) * (1 + rng.uniform(0, 0.005, (SERIES, 1)) * t)
    season = rng.uniform(0.7, 1.3, (SERIES, 12))[:, t % 12]
    return np.asarray(line * season * np.exp(0.05 * shocks() + wander * shocks().cumsum(axis=1)))


def trial(figures: np.ndarray, method: str) -> list[float]:
    template, names = prepare.load_template("standard"), [f"s{n}." for n in range(SERIES)]
    models = [prepare.prepare(Series(one[:MONTHS], 12), template, {"forecast": method}) for one in figures]
    each = {name: one.values for name, one in zip(names, models, strict=True)}
    specs = {name: one.spec for name, one in zip(names, models, strict=True)}
    known = overview.compute(Panel(specs, [name + "forecast" for name in names]), each, {})
    actual, values = figures[:, MONTHS:], list(each.values())

    def held(lower: np.ndarray, happened: np.ndarray, upper: np.ndarray) -> float:
        return float(np.mean((lower <= happened) & (happened <= upper)))

    def own(name: str) -> np.ndarray:
        return np.array([one[name] for one in values])

    return [
        held(known["future_lower"], actual.sum(axis=0), known["future_upper"]),
        held(known["total_lower"], actual.sum(), known["total_upper"]),
        held(own("lower"), actual, own("upper")),
        held(own("total_lower"), actual.sum(axis=1), own("total_upper")),
        (known["future_upper"] - known["future_lower"]).sum() / (own("upper") - own("lower")).sum(),
    ]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("method  correlation  total: period, sum  one series: period, sum  width over bounds added")
    for method, wander in (("linear", 0.0), ("auto", 0.015)):
        for correlation in (0.0, 0.9):
            rng = np.random.default_rng(1)
            means = np.mean([trial(simulate(rng, correlation, wander), method) for _ in range(runs)], axis=0)
            print(f"{method:7} {correlation:11}", *(f"{mean:9.1%}" for mean in means), flush=True)
