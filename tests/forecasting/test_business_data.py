"""Shut seasons, launches, one-offs and short histories: the forecast is right, or says that it is not."""

from dataclasses import replace

import numpy as np
import pytest

import sheetgen
from sheetgen import SheetgenError
from tests.cases import case, codes, error, forecast
from tests.harness import series

TARGETS = {
    **{"control": 3.2, "low-season": 8, "closed-winter": 8, "closed-sunday": 7, "lockdown": 4},
    **{"one-promotion": 4, "one-zero": 5.5, "partial-month": 4, "leading-zeros": 4, "short-18": 7},
    **{"level-shift": 7, "declining": 18, "weekend-negative": 21, "intermittent": 60},
}
WIDEST = {"lockdown": 0.3, "short-18": 0.7}
WIDEST |= dict.fromkeys(("closed-winter", "closed-sunday", "one-promotion", "one-zero", "partial-month"), 0.4)
EXCLUDED = {"one-promotion": ["May 2025"], "one-zero": ["Apr 2020"], "partial-month": ["Oct 2025"]}


@pytest.mark.parametrize("name", TARGETS)
def test_auto_comes_near_the_true_future_and_marks_only_one_offs(name):
    result = forecast(name)
    point, lower, upper = result.forecast.sum()
    assert error(name, result) <= TARGETS[name]
    assert (upper - lower) / point < WIDEST.get(name, np.inf)
    if name == "lockdown":
        assert result.excluded[:6] == [
            f"{month} 2020" for month in ("Mar", "Apr", "May", "Jun", "Jul", "Aug")
        ]
        assert result.excluded[6:] in ([], ["Sep 2020"])
    else:
        assert result.excluded == EXCLUDED.get(name, [])
    assert any("Left out" in note for note in result.notes) == bool(result.excluded)


@pytest.mark.parametrize("method", ["linear", "naive", "ses", "theta", "damped", "auto"])
@pytest.mark.parametrize(("name", "shut"), [("closed-winter", [0, 1, 10, 11]), ("closed-sunday", [6, 13])])
def test_a_shut_season_is_forecast_as_exactly_zero(name, shut, method):
    result = forecast(name, forecast=method)
    assert (result.model == "multiplicative" and not result.warnings) or method != "auto"
    assert np.flatnonzero((result.forecast == 0).all(axis=1)).tolist() == shut


def test_a_shut_season_says_nothing_about_the_line():
    table = forecast("closed-winter", forecast="linear").table
    is_open = table["value"] > 0
    line = np.polyfit(table["t"][is_open], table["adjusted"][is_open], 1)
    assert table["trend"].to_numpy() == pytest.approx(np.polyval(line, table["t"]))


def test_course_templates_stay_additive_with_zeros():
    assert sheetgen.decompose(case("closed-winter"), template="mccombs").model == "additive"


def test_zeros_before_a_launch_are_dropped_but_scattered_ones_are_not():
    launched = forecast("leading-zeros")
    assert (
        launched.n == 34
        and launched.model == "multiplicative"
        and "Jan 2022 to Feb 2023" in launched.notes[0]
    )
    assert forecast("intermittent").n == 48 and forecast("closed-winter").n == 60


@pytest.mark.parametrize(
    ("name", "method", "expected"),
    [
        ("control", "linear", []),
        ("control", "auto", []),
        ("declining", "linear", ["negative", "misses-latest"]),
        ("weekend-negative", "linear", ["negative"]),
        ("partial-month", "linear", ["incomplete"]),
        ("level-shift", "linear", ["misses-latest", "level-shift"]),
        ("level-shift", "auto", ["level-shift"]),
        ("lockdown", "auto", []),
        ("short-18", "auto", ["short-history"]),
    ],
)
def test_warnings(name, method, expected):
    assert codes(forecast(name, forecast=method)) == expected


def test_a_shift_is_named_and_a_negative_forecast_of_counts_is_warned_of():
    assert forecast("level-shift").warnings[0].message.endswith("May 2025.")
    assert "negative" in codes(forecast("intermittent", forecast="linear"))


def test_a_back_test_that_loses_to_seasonal_naive_is_warned_of():
    flat_after_growth = np.r_[np.linspace(100, 300, 24), np.full(12, 300)] * np.tile([0.8, 1.2, 1.1, 0.9], 9)
    result = sheetgen.decompose(flat_after_growth, period=4, holdout=4)
    assert "backtest" in codes(result)


def test_neither_a_trend_nor_an_outlier_hides_a_season_and_noise_shows_none():
    def says_none(values):
        return any("no seasonality" in note for note in sheetgen.decompose(values, period=12).notes)

    control, rng = case("control").values[:48], np.random.default_rng(0)
    assert not says_none(control * 1.1 ** np.arange(48)) and not says_none(control + 400 * np.arange(48))
    assert not any(
        says_none(np.where(np.arange(48) == 30, times * control, control)) for times in (0.01, 3, 100)
    )
    assert sum(says_none(rng.lognormal(5, 0.1, 48)) for _ in range(40)) >= 34


@pytest.mark.parametrize(
    "method", ["linear", "exponential", "quadratic", "naive", "ses", "damped", "arima", "auto"]
)
@pytest.mark.parametrize("model", ["multiplicative", "additive"])
def test_a_period_that_is_left_out_has_no_influence(method, model):
    def outcome(figure):
        data = series(40, gaps=(10,))
        values = data.values.copy()
        values[[0, 9, 20, 21, 38, 39]] = figure
        options = {"forecast": method, "model": model, "holdout": 4, "exclude": "1,10,21..22,39..40"}
        return sheetgen.decompose(replace(data, values=values), **options).to_dict()

    assert outcome(-5.0) == outcome(1e6)


def test_the_estimate_of_a_period_is_near_the_figure_that_it_replaces():
    result = forecast("lockdown", forecast="linear", exclude=["2020-03..2020-09"])
    assert result.table["used"].to_numpy() == pytest.approx(case("control").values, rel=0.06)
    assert result.table["error"].isna().sum() == len(result.excluded) == 7


def test_only_auto_marks_unasked_and_the_outlier_note_gives_the_option():
    line = forecast("one-promotion", forecast="linear")
    assert not line.excluded and any("--exclude 2025-05" in note for note in line.notes)
    assert forecast("one-promotion", forecast="linear", exclude="auto").excluded == ["May 2025"]
    assert not forecast("one-promotion", exclude="none").excluded


def test_the_back_test_chooses_its_marks_from_its_own_data():
    def tested(later):
        data = case("partial-month")
        values = np.r_[data.values, later * case("control").values[46:58]]
        return sheetgen.decompose(replace(data, values=values), forecast="auto", holdout=12)._model.values

    recovers, stays_low = tested(1), tested(0.4)
    assert recovers["marked"].sum() == 1 and stays_low["marked"].sum() == 0
    assert recovers["test_forecast"] == pytest.approx(stays_low["test_forecast"], rel=1e-12)


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ("2031-01", "2031-01, which is not in the data .Jan 2019 to Dec 2023."),
        ("2020-09..2020-03", "ends before it starts"),
        ("soon", "exclude"),
        ("none,2020-03", "goes with nothing else"),
        ("2020-03,2021-03,2022-03,2023-03", "leave Mar with no ratio"),
    ],
)
def test_marks_that_make_no_sense_are_refused(exclude, message):
    with pytest.raises(SheetgenError, match=message) as caught:
        forecast("control", exclude=exclude)
    assert caught.value.option == "exclude"


def test_auto_forecasts_from_four_figures_and_the_other_methods_point_to_it():
    for n in (4, 11, 12, 13, 23):
        result = sheetgen.decompose(series(n, 12), template="analyst")
        assert "short-history" in codes(result) and np.isfinite(result.forecast.to_numpy()).all()
    with pytest.raises(SheetgenError, match="Give at least 4"):
        sheetgen.decompose(series(3, 12), forecast="auto")
    with pytest.raises(SheetgenError, match="forecast='auto'"):
        sheetgen.decompose(series(23, 12))


def test_the_total_of_the_line_has_the_interval_of_a_regression():
    from scipy.stats import t as student

    result = sheetgen.decompose(series(48, 12), model="additive")
    table, future = result.table, np.column_stack([np.ones(12), np.arange(49, 61)]).sum(axis=0)
    design, residual = np.column_stack([np.ones(48), table["t"]]), table["adjusted"] - table["trend"]
    variance = residual @ residual / 46 * (12 + future @ np.linalg.inv(design.T @ design) @ future)
    total = result.total
    assert total["upper"] - total["forecast"] == pytest.approx(
        student.ppf(0.975, 46) * variance**0.5, rel=1e-3
    )


def test_the_total_of_a_random_walk_has_its_textbook_interval():
    result = sheetgen.decompose(series(48, 12), model="additive", forecast="naive")
    one_step = result.forecast["upper"].iloc[0] - result.forecast["forecast"].iloc[0]
    assert result.total["upper"] - result.total["forecast"] == pytest.approx(
        one_step * (12 * 13 * 25 / 6) ** 0.5
    )


def shut_on_sundays(closure):
    week = np.resize([80, 85, 90, 100, 120, 160, 0], 280)
    values = np.round(week * np.random.default_rng(1).lognormal(0, 0.05, 280))
    values[closure] = 0
    return replace(series(280, frequency="daily", start="2024-07-01"), values=values)


@pytest.mark.parametrize("days", [3, 7, 8, 10, 21, 60])
def test_a_closure_of_any_length_is_left_out_and_sunday_stays_shut(days):
    result = sheetgen.decompose(shut_on_sundays(slice(100, 100 + days)), template="analyst", horizon=7)
    assert days - 1 <= len(result.excluded) <= days
    assert result.forecast["forecast"].to_numpy() == pytest.approx([80, 85, 90, 100, 120, 160, 0], rel=0.05)
    assert not result.warnings


def test_a_closure_that_has_not_ended_is_not_left_out_and_is_blamed_for_the_model():
    result = sheetgen.decompose(shut_on_sundays(slice(266, None)), template="analyst")
    assert not result.excluded and result.warnings
    assert any("additive, because 2025-03-24 is 0" in note for note in result.notes)


def test_an_estimate_is_not_negative_while_no_figure_is():
    data = shut_on_sundays([100, 101])
    result = sheetgen.decompose(data, forecast="auto", model="additive", exclude="2024-10-11..2024-10-20")
    assert result.table["used"].min() == 0 == result.forecast["lower"].min()
