"""`decompose` and `build` from Python."""

import io

import numpy as np
import pandas as pd
import pytest

import sheetgen
from sheetgen import SheetgenError
from sheetgen.workbook import template_file
from tests.harness import book, series

VALUES = series(26).values


def test_the_result_is_pandas_on_the_datas_own_dates():
    data = pd.Series(series(30, 12).values, pd.period_range("2020-03", periods=30, freq="M"), name="Sales")
    result = sheetgen.decompose(data, horizon=2)
    assert list(result.forecast.columns) == ["forecast", "lower", "upper"]
    assert list(result.forecast.index) == [pd.Timestamp("2022-09-01"), pd.Timestamp("2022-10-01")]
    assert result.table["season"].iloc[0] == 3
    assert result.table["index"].iloc[0] == result.indices["Mar"]
    assert "Sales" in result._repr_html_()
    assert "<table" in result._repr_html_()


def test_the_same_input_gives_the_same_bytes(tmp_path):
    stream = io.BytesIO()
    sheetgen.build(list(VALUES), stream, period=4)
    result = sheetgen.build(VALUES, tmp_path / "out.xlsx", period=4)
    assert result.path.read_bytes() == stream.getvalue()
    assert result.checked > 400


def test_auto_turns_additive_and_says_so():
    result = sheetgen.decompose([*VALUES, 0], period=4)
    assert result.model == "additive"
    assert "additive, because Period 27 is 0" in result.notes[0]


def test_a_template_that_only_smooths_has_no_indices():
    result = sheetgen.decompose([1, 2, 6, 4], template="moving-averages", windows=[3])
    assert result.table["ma3"].tolist()[1:3] == [3, 4]
    assert (result.to_dict()["indices"], result.to_dict()["forecast"], result.model) == (None, None, None)
    assert result.indices.empty
    assert result.forecast.empty


def test_flags_that_switch_off_work_under_both_names():
    one, other = (
        sheetgen.decompose(VALUES, period=4, **how) for how in ({"normalize": False}, {"no_normalize": True})
    )
    assert one.indices.tolist() == other.indices.tolist()
    assert abs(one.indices.sum() - 4) > 1e-4


def test_the_back_test_sees_only_the_earlier_data():
    data = series(30)
    cells = book(data, holdout=6).recalculated()
    earlier = sheetgen.decompose(data.values[:24], period=4, horizon=6).forecast["forecast"].to_numpy()
    assert cells("test_forecast") == pytest.approx(earlier)
    assert cells("test_seasonal_naive") == pytest.approx(data.values[[20, 21, 22, 23, 20, 21]])
    assert cells("test_mape")[0] == pytest.approx(np.mean(np.abs(earlier / data.values[24:] - 1)))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (VALUES[:7], {}, "7 values are fewer than two cycles of 4"),
        (VALUES, {"period": None}, "period=12"),
        ([*VALUES, 0], {"model": "multiplicative"}, "Period 27 is 0.*model='additive'"),
        ([*VALUES, -1], {"model": "log"}, "Period 27 is -1"),
        (VALUES * 1e120, {}, "Rescale"),
        (VALUES, {"modle": "log"}, "Did you mean 'model'"),
        (VALUES, {"forecast": "thetta"}, "Did you mean 'theta'"),
        (VALUES, {"level": 0.95}, "a percentage.*such as 95"),
        (VALUES, {"horizon": 0}, "horizon= must be a whole number"),
        (VALUES, {"horizon": 2.5}, "horizon= must be a whole number"),
        (VALUES, {"order": (1, 1, 0)}, "Add forecast='arima'"),
        (VALUES, {"forecast": "arima", "order": "4,1,0"}, "P and Q up to 3"),
        (VALUES, {"model": "log", "forecast": "exponential"}, "already means steady growth"),
        (VALUES - 150, {"forecast": "exponential"}, "above zero"),
        (VALUES, {"holdout": 19}, "Hold out at most 18"),
        (VALUES, {"windows": "3"}, "no step for windows="),
        (VALUES, {"template": "moving-averages", "average": "median"}, "no step for average="),
        (VALUES, {"template": "moving-averages", "windows": 26}, "too few for a window of 26"),
        ([1, 9, 9, 9] * 3, {"round_indices": 0}, "rounds an index to 0"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(data, options, message):
    with pytest.raises(SheetgenError, match=message):
        sheetgen.decompose(data, **{"period": 4, **options})


@pytest.mark.parametrize(
    ("data", "options", "option"),
    [
        ([*VALUES, 0], {"model": "log"}, "model"),
        (VALUES, {"forecast": "thetta"}, "forecast"),
        (VALUES, {"order": (1, 1, 0)}, "forecast"),
        (VALUES, {"forecast": "arima", "spare": 2}, "forecast"),
        (VALUES, {"holdout": 19}, "holdout"),
        (VALUES, {"windows": "3"}, "template"),
        (VALUES, {"template": "bowerman", "spare": 2}, "template"),
    ],
)
def test_an_error_offers_choices_that_settle_it(data, options, option):
    with pytest.raises(SheetgenError) as caught:
        sheetgen.decompose(data, period=4, **options)
    assert caught.value.option == option and "--" not in str(caught.value)
    for choice in caught.value.choices or [pytest.fail("no choices")]:
        assert sheetgen.decompose(data, period=4, **options | {option: choice}).n == len(data)


def test_a_season_left_with_no_ratio_needs_the_users_word():
    data = series(10, gaps=(4,))
    with pytest.raises(SheetgenError, match=r"Period 5 leave Season 1 with no ratio.*gaps='interpolate'"):
        sheetgen.decompose(data)
    result = sheetgen.build(data, io.BytesIO(), gaps="interpolate")
    assert any("count towards the index of Season 1" in note for note in result.notes)


@pytest.mark.parametrize("template", template_file.built_in_names())
def test_the_result_of_every_template_has_a_row_for_each_period(template):
    result = sheetgen.decompose(series(55, frequency="monthly", start="2020-01-01"), template=template)
    assert len(result.table) == result.to_dict()["n"] == 55
