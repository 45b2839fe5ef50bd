"""A seeded pairwise sweep of the options on awkward series.

Every pair of choices meets in some case, and each case must verify with no error cell or be
refused with a reason. The tests run a sample; `python -m tests.sweep [SEED] [ENGINE]` runs all.
"""

import random
import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np

import sheetgen
from sheetgen.core import choices
from sheetgen.pipeline.proof import prove
from sheetgen.workbook.template_file import built_in_names
from sheetgen.xlsx.engines import recalculate_many
from tests.harness import book, series

CALENDARS = {
    "2": {"period": 2},
    "3": {"period": 3, "first_season": 3},
    "quarterly": {"frequency": "quarterly", "start": "2010-10-01"},
    "business": {"frequency": "business", "start": "2024-01-03"},
    "daily": {"frequency": "daily", "start": "2024-01-03"},
    "monthly": {"frequency": "monthly", "start": "2015-06-01"},
    "hourly": {"frequency": "hourly", "start": "2024-01-03 05:00"},
    "weekly": {"frequency": "weekly", "start": "2019-06-03"},
}
SHAPES = {
    "plain": lambda values: values,
    "two cycles": lambda values: values,
    "constant": lambda values: np.full(len(values), 0.1),
    "line": lambda values: 3.3 + 0.7 * np.arange(len(values)),
    "falling": lambda values: values * np.linspace(1, 0.01, len(values)),
    "zeros": lambda values: np.where(np.arange(len(values)) % 3 == 1, 0, values.round()),
    "one-off": lambda values: np.where(np.arange(len(values)) == 6, 0, values),
    "all zero": lambda values: values * 0,
    "negatives": lambda values: values - 140,
    "tiny": lambda values: values / 1e4,
    "huge": lambda values: (values * 1e7).round(),
}
#: These refuse most of the options. tests/forecasting tries them with those that they take.
OF_ONE_METHOD = ("moving-averages", "holt-winters", "regression", "chopra", "compare", "planner")
FACTORS = {
    "template": [name for name in built_in_names() if name not in OF_ONE_METHOD],
    "model": choices.MODELS,
    "forecast": choices.FORECASTS,
    "average": choices.AVERAGES,
    "moving_average": choices.MOVING_AVERAGES,
    "indices": ("as they are", "raw", "rounded"),
    "extra": ("none", "holdout", "spare", "exclude"),
    "gaps": (0, 1, 3),
    "calendar": tuple(CALENDARS),
    "shape": tuple(SHAPES),
}


def cases(seed):
    """(case, its workbook or refusal): greedily, the random case that covers most of the open pairs.

    A refusal covers nothing, so a pair stays open until it builds or has been refused four times.
    """
    rng, refusals = random.Random(seed), Counter()
    left = {((a, x), (b, y)) for a, b in combinations(FACTORS, 2) for x, y in product(FACTORS[a], FACTORS[b])}
    while left:
        pair = rng.choice(sorted(left, key=str))
        count = 1 if refusals[pair] else 20
        tries = [
            {name: rng.choice(levels) for name, levels in FACTORS.items()} | dict(pair) for _ in range(count)
        ]
        case = max(tries, key=lambda case: len(left.intersection(combinations(case.items(), 2))))
        built = build(case)
        if isinstance(built, str):
            refusals[pair] += 1
            left -= {pair} if refusals[pair] == 4 else set()
        else:
            left -= set(combinations(case.items(), 2))
        yield case, built


def build(case):
    """The case's workbook, or the reason for refusing it."""
    calendar = CALENDARS[case["calendar"]]
    period = series(**calendar).period
    data = series(2 * period if case["shape"] == "two cycles" else 3 * period + 7, **calendar)
    values = SHAPES[case["shape"]](data.values.copy())
    values[[row for row in (1, period + 2, period + 3)[: case["gaps"]] if row < len(values) - 1]] = np.nan
    options = {name: case[name] for name in ("model", "forecast", "average", "moving_average")}
    options |= {"raw": {"normalize": False}, "rounded": {"round_indices": 3}}.get(case["indices"], {})
    options |= {"spare": 0} | ({} if case["extra"] == "none" else {case["extra"]: 3})
    try:
        return book(replace(data, values=values), case["template"], **options)
    except sheetgen.SheetgenError as error:
        return str(error)


def outcomes(some, engine="formualizer"):
    """(case, 'verified' | 'refused' | 'FAILED', detail) for each case."""
    built = list(some)
    yield from ((case, "refused", one) for case, one in built if isinstance(one, str))
    books = [(case, one) for case, one in built if not isinstance(one, str)]
    for (case, one), values in zip(
        books, recalculate_many([one.content for _, one in books], engine), strict=True
    ):
        faults = prove(one.plan, values).faults
        verdict = one.plan.values["check"]
        failed = faults or not verdict.startswith("OK")
        yield case, "FAILED" if failed else "verified", faults[:2] or verdict


if __name__ == "__main__":
    results = list(outcomes(cases(int(sys.argv[1]) if sys.argv[1:] else 0), *sys.argv[2:3]))
    for case, outcome, detail in results:
        if outcome == "FAILED":
            print(case, detail, sep="\n    ")
    print(dict(Counter(outcome for _, outcome, _ in results)))
    sys.exit(any(outcome == "FAILED" for _, outcome, _ in results))
