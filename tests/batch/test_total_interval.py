"""The interval around the forecast of a batch's total."""

import io

import numpy as np
import pandas as pd
import pytest

import sheetgen
from tests import excel_rules, harness
from tests.batch.panels import panel, store
from tests.batch.test_combined import book

pytestmark = pytest.mark.slow

BOUNDS = ("future_total", "future_lower", "future_upper", "forecast_total", "total_lower", "total_upper")


def changed(data, rows, factor):
    return data.assign(Sales=data.Sales.mask(rows, data.Sales * factor))


def alone(data, **options):
    return sheetgen.decompose(data.set_index("Date").Sales, **options)


SHUT = changed(store("Shut", 20), np.arange(20) % 4 == 2, 0)
#: A short series, a shut season, a one-off, and different ends.
AWKWARD = panel(
    store("Short", 7, "2023-04-01"),
    SHUT,
    changed(store("Odd", 19), np.arange(19) == 15, 4),
    store("Whole", 20),
)


@pytest.fixture(scope="module")
def books():
    fixed = book(AWKWARD, forecast="auto")
    rolling = book(panel(store("A", 16), store("B", 14, "2020-04-01")), spare=5, exclude="2021Q2")
    typed = rolling.typed(**{"s1.value": {16: 170.0}, "s2.exclude": {7: "x"}, "s2.level": {0: 0.8}})
    out_of_reach = rolling.typed(**{"s1.value": dict.fromkeys(range(16, 20), 170.0)})
    return [fixed, typed, out_of_reach, book(panel(SHUT, store("Open", 19)), exclude="2021Q2")]


def test_the_interval_agrees_with_the_reference_in_every_engine(books, engine):
    harness.assert_agree(books, engine)
    assert books[1].plan.values["all.correlation"] < 1 and books[1].plan.values["all.error_count"] == 12


def test_its_formulas_are_short_and_fit_for_excel(books):
    excel_rules.check(books[3].content, gaps_on=["Shut Chart data", "Open Chart data"])
    for one in books[:2]:
        sheets = [sheet for sheet in one.opened() if sheet.title.startswith(("Overview", "Total"))]
        assert max(len(str(cell)) for sheet in sheets for row in sheet.values for cell in row) < 200


def test_a_short_series_takes_nothing_off_the_overview(books):
    cells, blocks = books[0].recalculated(), books[0].plan.blueprint.blocks
    assert "all.season_index_1" not in blocks and cells("all.season_index_2")[2] == 0
    assert cells("all.fit")[0] == "WARNING" and cells("all.warning")[0] == cells("s1.warning_1")[0] != ""
    assert cells("all.total_lower") < cells("all.forecast_total") < cells("all.total_upper")


def test_a_total_that_no_forecast_reaches_is_blank(books):
    cells = books[2].recalculated()
    assert {cell for name in BOUNDS for cell in cells("all." + name)} == {""}


def test_while_one_series_is_shut_the_interval_is_the_others():
    cells, other = book(panel(SHUT, store("Open", 20))).recalculated(), alone(store("Open", 20))
    assert [cells("all." + name)[2] for name in BOUNDS[:3]] == pytest.approx(other.forecast.iloc[2].tolist())


def test_series_that_move_as_one_add_their_bounds():
    one = store("A", 20)
    data = panel(one, one.assign(Store="B", Sales=2 * one.Sales))
    result = sheetgen.build_many(data, io.BytesIO(), by="Store", forecast="damped")
    assert result.total == pytest.approx({k: 3 * v for k, v in alone(one, forecast="damped").total.items()})
    assert result.to_dict()["total"] == result.total


def test_the_total_is_as_wide_as_the_summed_errors_say():
    """A line's interval is in proportion to its errors, so the total's is that of the summed series."""
    data = panel(*(store(name, 24) for name in "ABCD"))
    cells = book(data, model="additive").recalculated()
    summed = alone(data.groupby("Date", as_index=False).Sales.sum(), model="additive")
    width = np.subtract(cells("all.future_upper"), cells("all.future_lower"))
    assert width == pytest.approx((summed.forecast.upper - summed.forecast.lower).tolist(), rel=0.01)
    (upper,), (lower,) = cells("all.total_upper"), cells("all.total_lower")
    assert upper - lower == pytest.approx(summed.total["upper"] - summed.total["lower"], rel=0.01)


def test_the_sum_of_one_period_has_that_periods_interval():
    cells = book(panel(store("A", 19), store("B", 16))).recalculated()
    found = [cells("all." + name) for name in BOUNDS]
    assert np.ravel(found[3:]) == pytest.approx(np.ravel(found[:3]))


@pytest.mark.parametrize("horizon", [1, 4])
def test_perfect_fits_and_a_lone_series_are_proved(horizon):
    dates = pd.date_range("2020", periods=16, freq="QS")
    exact = pd.DataFrame({"Flat": 7.3, "Line": 0.1 * np.arange(16) + 5, "Zero": 0.0}, index=dates)
    for data in (exact, exact.assign(Noisy=store("A", 16).Sales.to_numpy()), exact[["Line"]]):
        result = sheetgen.build_many(data, io.BytesIO(), each_column=True, model="additive", horizon=horizon)
        assert result.ok and result.total["lower"] <= result.total["upper"] + 1e-9


def test_there_is_no_total_without_a_forecast_period_in_common():
    assert sheetgen.build_many(panel(store("Open", 16), "Closed"), io.BytesIO(), by="Store").total is None
