"""Spare rows: type figures into the built file, or clear them, and everything moves on."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import sheetgen
from tests import excel_rules
from tests.harness import assert_agree, book, series

LONG = series(40, frequency="monthly", start="2020-03-01")


def first(n, data=LONG):
    return replace(data, values=data.values[:n])


def next_figures(start, stop, data=LONG):
    return {row: float(data.values[row]) for row in range(start, stop)}


@cache
def rolled():
    quarters, weeks = series(24, gaps=(6, 18)), series(116, frequency="weekly", start="2018-10-22")
    books = []
    for data, n, template, options in [
        (LONG, 34, "standard", {"holdout": 4}),
        (LONG, 34, "analyst", {"forecast": "linear", "model": "additive"}),
        (quarters, 20, "minitab", {"model": "log", "holdout": 4}),
        (quarters, 20, "mccombs", {"round_indices": 3}),
        (weeks, 112, "standard", {}),
    ]:
        built = book(first(n, data), template, spare=len(data) - n, **options)
        fills = [next_figures(n, n + 1, data), next_figures(n, len(data), data), {n - 1: None, n - 2: None}]
        books += [built, *(built.typed(value=fill) for fill in fills[: 1 if data is weeks else 3])]
    return books


def test_every_formula_agrees_at_any_fill(engine):
    assert_agree(rolled(), engine)


@pytest.mark.slow
def test_a_rolling_workbook_keeps_the_rules_of_excel():
    for one in rolled():
        if "after typing" not in one.label:
            excel_rules.check(one.content, schema=True)


@pytest.mark.parametrize("n", [32, 35, 39])
def test_typing_or_clearing_gives_what_a_new_build_would(n):
    built = book(first(34), spare=6, holdout=4)
    cells = built.typed(value=next_figures(34, n) | dict.fromkeys(range(n, 34))).recalculated()
    fresh = book(first(n), holdout=4).recalculated()
    for name in ("season_index", "future_period", "forecast", "lower", "mape", "r_squared", "test_mape"):
        assert cells(name) == pytest.approx(fresh(name), rel=1e-9), name
    assert cells("check") == ["OK: all checks pass, so the workings are sound"]
    drawn = [isinstance(point, float) for point in cells("chart_forecast")]
    # The chart moves on with the data, so the forecast always starts from the last figure drawn.
    assert np.flatnonzero(drawn).tolist() == list(range(33, 46))
    assert cells("chart_forecast")[33] == cells("chart_value")[33] == fresh("value")[-1]


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        ({35: 150.0}, "CHECK: a figure is missing."),
        ({34: "n/a"}, "CHECK: a cell among the figures holds text or an error."),
        ({34: 0.0}, "CHECK: a figure is zero or negative."),
        (next_figures(34, 40), "CHECK: the sheet is full."),
        (
            dict.fromkeys(range(20, 34)),
            "CHECK: there are too few figures, as this workbook needs at least 24.",
        ),
    ],
)
def test_the_overall_check_names_the_trouble(typed, verdict):
    (said,) = book(first(34), spare=6).typed(value=typed).recalculated()("check")
    assert said.startswith(verdict)


def test_a_judged_adjustment_stays_with_its_period():
    built = book(first(34), "analyst", forecast="linear").typed(judged={36: 25.0}, value=next_figures(34, 36))
    cells = built.recalculated()
    assert cells("adjustment")[:3] == [25, 0, 0]
    assert cells("final_forecast")[0] == pytest.approx(cells("forecast")[0] + 25)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"forecast": "quadratic"}, "cannot roll forward"),
        ({"forecast": "arima"}, "cannot roll forward"),
        *(({"template": template}, "fixed length") for template in ("bowerman", "macquarie", "spss")),
        ({"template": "moving-averages"}, "no step for spare="),
    ],
)
def test_what_cannot_roll_is_refused(options, reason):
    with pytest.raises(sheetgen.SheetgenError, match=reason):
        sheetgen.decompose(LONG, spare=3, **options)
