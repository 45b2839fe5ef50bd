"""Smoothing and ARIMA formulas against the reference, in three engines: as built, edited and rolled."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from sheetgen.core.series import Series
from tests import excel_rules
from tests.harness import assert_agree, book, series

SMOOTHING = ("naive", "ses", "theta", "damped", "auto")
MODELS = ("multiplicative", "additive", "log")


@cache
def smoothing():
    data, gappy = series(15, first_season=2), series(22, gaps=(1, 7, 8))
    return [
        *(book(data, forecast=name, model=MODELS[k % 3], holdout=3) for k, name in enumerate(SMOOTHING)),
        book(gappy, forecast="auto", holdout=4, level=80),
        book(series(4, 2), forecast="auto", model="log", horizon=1),
        book(series(15, 3), "spss", forecast="auto"),
        book(data, "mccombs", forecast="auto", model="additive", round_indices=1),
        book(data, "bowerman", forecast="ses"),
        book(data, "macquarie", forecast="damped", horizon=1),
    ]


@cache
def arima():
    data = series(21, first_season=3)
    orders = [(0, 0, 0), (0, 2, 0), (3, 1, 3), (0, 0, 2), (2, 2, 1), (0, 2, 3), (1, 0, 2)]
    return [
        *(
            book(data, forecast="arima", order=o, model=MODELS[k % 3], horizon=6)
            for k, o in enumerate(orders)
        ),
        book(data, forecast="arima", order=(3, 2, 3), horizon=1, holdout=2),
        book(series(30, gaps=(9,)), "spss", forecast="arima", holdout=4),
    ]


@cache
def exact():
    """Nothing is left to explain, so any 0/0 would show."""
    t = np.arange(14.0)
    flat, line, zeros = (Series(values, 4) for values in (np.full(14, 0.1), 7.3 + 0.1 * t, 0 * t))
    return [
        *(book(data, forecast="auto", spare=2) for data in (flat, line, zeros)),
        *(book(data, spare=2, model="additive") for data in (flat, line)),
        book(line, forecast="auto", model="additive"),
        book(flat, forecast="arima", order=(1, 1, 1)),
        book(line, forecast="arima", model="additive"),
    ]


@cache
def edited():
    auto, order_313 = smoothing()[5], arima()[2]
    return [
        auto.with_other_data(),
        auto.typed(theta_alpha={0: 0.3}, damped_beta={0: 0.5}, memory={0: 1.0}, test_damped_phi={0: 0.5}),
        auto.typed(value={7: 150.0}, damped_alpha={0: 1.2}),
        order_313.with_other_data().typed(arima_ar2={0: 0.1}, arima_drift={0: 0.5}, level={0: 0.5}),
        order_313.typed(arima_ma1={0: -1.1}),
    ]


@cache
def rolled():
    data, books = series(20, gaps=(5,)), []
    early = replace(data, values=data.values[:17])
    more = {row: float(data.values[row]) for row in range(17, 20)}
    for k, name in enumerate(SMOOTHING):
        built = book(early, forecast=name, model=MODELS[(k + 1) % 3], spare=3, holdout=2)
        books.append(built.typed(value=more if k % 2 else {16: None, 15: None}))
    analyst = book(early, "analyst")
    return [*books, analyst, analyst.typed(value=more), analyst.typed(value={17: 900.0})]


@pytest.mark.parametrize("books", [smoothing, arima, exact, edited, rolled])
def test_every_formula_agrees_with_the_reference(books):
    assert_agree(books(), "formualizer")


def test_every_kind_of_formula_agrees_in_each_engine(engine):
    """The slower engines get one workbook for each method, and each way of changing one."""
    assert_agree([*rolled()[:5], edited()[1], edited()[3], arima()[5], *exact()[1:5]], engine)


@pytest.mark.slow
def test_workbooks_keep_the_rules_of_excel():
    for one in (*smoothing()[3:6], arima()[2], rolled()[5]):
        excel_rules.check(one.content)


def test_a_parameter_out_of_range_shows_in_the_overall_check():
    for one in (edited()[2], edited()[4]):
        assert one.recalculated()("check")[0].startswith("CHECK: a forecast parameter is out of range.")
    assert edited()[1].recalculated()("check") == ["OK: all checks pass, so the workings are sound"]
