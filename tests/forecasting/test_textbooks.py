"""Holt-Winters, regression, the other conventions and series without a season, against the textbooks."""

import io
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import sheetgen
from sheetgen import SheetgenError
from sheetgen.reference.evaluation import accuracy
from tests import excel_rules
from tests.harness import assert_agree, book, series

FOLDER = Path(__file__).parent.parent / "data" / "textbooks"
GIVEN = {"alpha": 0.2, "beta": 0.1, "gamma": 0.1}


def cells(name, template="standard", period=None, **options):
    return book(sheetgen.read(FOLDER / f"{name}.csv", period=period), template, **options).recalculated()


def constants(found):
    return [found(f"winters_{name}")[0] for name in GIVEN]


def test_additive_winters_on_bowermans_bikes():
    given = cells("bowerman-bikes", "holt-winters", model="additive", **GIVEN)
    assert given("start_level") + given("start_trend") == approx([20.85, 0.9809], abs=5e-5)
    assert given("start_index") == approx([-14.2162, 6.5529, 18.5721, -10.9088], abs=5e-5)
    assert given("winters_sse") == approx([25.2166], abs=5e-5)
    assert given("forecast") == approx([22.867, 44.614, 57.620, 29.062], abs=5e-4)
    fitted = cells("bowerman-bikes", "holt-winters", model="additive")
    assert constants(fitted) == approx([0.561, 0, 0], abs=5e-4)
    assert fitted("winters_sse") == approx([18.7975], abs=5e-5)
    assert fitted("lower")[:3] + fitted("upper")[:3] == approx(
        [20.75, 42.16, 54.85, 25.46, 47.56, 60.87], abs=5e-3
    )


def test_multiplicative_winters_on_bowermans_tiger_drink():
    given = cells("bowerman-tiger", "holt-winters", **GIVEN)
    assert given("start_level") + given("start_trend") == approx([95.25, 2.4706], abs=5e-5)
    assert given("start_index") == approx([0.7062, 1.1114, 1.2937, 0.8886], abs=5e-5)
    assert given("winters_sse") == approx([177.2758], abs=5e-5)
    assert given("forecast") == approx([119.90, 190.40, 225.74, 157.50], abs=5e-3)
    fitted = cells("bowerman-tiger", forecast="winters")
    assert constants(fitted) == approx([0.336, 0.046, 0.134], abs=6e-4)
    assert fitted("winters_sse") == approx([168.4457], abs=5e-5)


@pytest.mark.slow
def test_the_multiplicative_interval_covers_what_the_model_itself_simulates():
    rng, covered = np.random.default_rng(0), []
    for _ in range(150):
        level, trend, season, values = 100.0, 1.0, [0.7, 1.1, 1.3, 0.9], []
        for row in range(88):
            values.append((level + trend) * season[row] * (1 + 0.03 * rng.standard_normal()))
            earlier, level = level, 0.2 * values[-1] / season[row] + 0.8 * (level + trend)
            trend = 0.1 * (level - earlier) + 0.9 * trend
            season.append(0.1 * values[-1] / level + 0.9 * season[row])
        found = sheetgen.decompose(values[:80], period=4, forecast="winters", horizon=8, **GIVEN).to_dict()
        covered.append((np.array(found["lower"]) <= values[80:]) & (values[80:] <= np.array(found["upper"])))
    assert 0.92 <= np.mean(covered) <= 0.98


def test_chopras_static_method_and_holt_on_tahoe_salt():
    data = sheetgen.read(FOLDER / "chopra-tahoe-salt.csv")
    static = book(data, "chopra")
    found = static.recalculated()
    assert found("intercept") + found("slope") == approx([18_439, 524], abs=0.5)
    assert np.roll(found("season_index"), -1) == approx([0.472, 0.683, 1.171, 1.664], abs=5e-4)
    rounded = static.typed(season_index=dict(enumerate([1.67, 0.47, 0.68, 1.17]))).recalculated()
    # The printed forecasts come from the line as rounded, too.
    assert rounded("forecast") == approx([11_868, 17_527, 30_770, 44_794], rel=2e-4)
    holt = book(sheetgen.read(data.values, period=1), forecast="holt", alpha=0.1, beta=0.2).recalculated()
    assert holt("intercept") + holt("slope") + holt("mad") == approx([12_015, 1_549, 8_836], abs=0.5)


def test_andersons_regressions():
    umbrella = cells("anderson-umbrella", "regression", model="additive", trend=False)
    assert umbrella("coefficient") == approx([95, 29, 57, 26]) and umbrella("forecast") == approx(
        [124, 152, 121, 95]
    )
    tv = cells("anderson-tv", "regression", model="additive")
    assert tv("coefficient") == approx([6.06875, 0.145625, -1.363125, -2.03375, -0.304375])


def test_the_regression_has_the_errors_and_intervals_of_statsmodels():
    import statsmodels.api as sm

    data, t = series(23, first_season=3), np.arange(1, 30)
    design = np.column_stack([np.ones(29), t, np.eye(4)[(t + 1) % 4][:, :3]])
    theirs, ours = (
        sm.OLS(np.log(data.values), design[:23]).fit(),
        book(data, "regression", horizon=6).recalculated(),
    )
    assert ours("coefficient_error") == approx(theirs.bse) and ours("coefficient_upper") == approx(
        theirs.conf_int()[:, 1]
    )
    assert ours("lower") == approx(np.exp(theirs.get_prediction(design[23:]).conf_int(obs=True)[:, 0]))


def test_averages_and_smoothing_without_a_season():
    assert cells("anderson-gasoline", "moving-averages", windows=3)("average_mse")[0] == approx(
        10.22, abs=5e-3
    )
    assert cells("anderson-gasoline", period=1, forecast="ses", alpha=0.2)("msd") == approx([8.98], abs=5e-3)
    mileage = cells("heizer-mileage", "moving-averages", weights="0.6,0.4")
    assert mileage("future_weighted") + mileage("average_mad")[-1:] == approx([3_740, 140])


def test_the_simple_average_and_the_tracking_signal():
    indices = cells("simple-average", indices="simple-average")("season_index")
    assert indices == approx([1.129792, 0.793544, 0.589106, 1.487559], abs=5e-7)
    actual, forecast = np.loadtxt(FOLDER / "tracking-signal.csv", delimiter=",", skiprows=1).T
    signal = accuracy.tracking(actual - forecast, actual)["tracking_signal"]
    assert signal == approx([1, -1.5, -0.8, 0.9, 1.3, 2.0, 3.1, 4.4], abs=0.051)


def yearly(n=14):
    return sheetgen.read(series(n).values, frequency="yearly", start="2001")


def test_years_have_no_season_and_a_horizon_of_five():
    result = sheetgen.decompose(yearly())
    line = np.polyfit(np.arange(14), yearly().values, 1)
    assert result.period == 1 and result.indices.empty
    assert result.forecast["forecast"].to_numpy() == approx(np.polyval(line, np.arange(14, 19)))


def test_a_comparison_gives_each_methods_own_forecast_and_names_the_best_live():
    data = series(28)
    one = book(data, "compare")
    found = one.recalculated()
    for name, period in (("ses", 1), ("holt", 1), ("winters", 4), ("regression", 4), ("linear", 4)):
        alone = sheetgen.decompose(data.values[:24], period=period, forecast=name, horizon=4).to_dict()[
            "forecast"
        ]
        assert found(f"test_by_{name.replace('linear', 'decomposition')}") == approx(alone)
    assert found("best_method")[0].endswith(found("contender")[np.argmin(found("contender_mad"))])
    flat = one.typed(value=dict.fromkeys(range(24, 28), data.values[23]))
    assert flat.recalculated()("best_method")[0].endswith(": Naive")


@cache
def books():
    data, gappy = series(19, first_season=2), series(22, gaps=(6,))
    plain = ("linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "holt", "arima", "auto")
    return [
        book(data, "holt-winters", spare=3).typed(value={19: 150.0}, winters_gamma={0: 0.4}),
        book(gappy, "holt-winters", model="additive", holdout=3, exclude="9", horizon=9),
        book(data, "spss", forecast="winters"),
        book(data, "analyst", forecast="winters", model="log"),
        book(data, "analyst", forecast="holt", alpha=0.3),
        book(gappy, "regression", holdout=3, exclude="9"),
        book(series(8, 2), "regression", model="additive", trend=False),
        book(data, "mccombs", forecast="regression", model="log"),
        book(data, "chopra", spare=2).with_other_data(),
        book(gappy, "mccombs", indices="simple-average", holdout=3),
        book(data, "bowerman", indices="trend", trend_on="data", model="additive"),
        book(data, "macquarie", trend_on="cma", indices="simple-average", average="median"),
        book(gappy, "compare", exclude="20").with_other_data(),
        book(yearly(), "compare", model="log"),
        book(yearly(), "analyst", exclude="2005"),
        *(book(yearly(), forecast=name) for name in plain[::3]),
        book(gappy, "moving-averages", weights=(3, 2, 1)).typed(weight={0: 5}),
    ]


def test_every_formula_agrees_with_the_reference(engine):
    assert_agree(books(), engine)


@pytest.mark.slow
def test_the_workbooks_keep_the_rules_of_excel_and_verify():
    for one in books():
        if "typing" not in one.label:
            excel_rules.check(one.content)
        assert sheetgen.verify(io.BytesIO(one.content)).ok, one.label


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forecast": "ses", "alpha": 1.2}, "from 0 to 1, not 1.2"),
        ({"alpha": 0.2}, "does not take alpha=, which smooths a level"),
        ({"forecast": "auto", "alpha": 0.2}, "does not take alpha="),
        ({"forecast": "holt", "gamma": 0.2}, "Add forecast='winters'"),
        ({"no_trend": True}, "does not take trend=False"),
        ({"forecast": "theta", "trend_on": "cma"}, "does not take trend_on="),
        ({"weights": "0.6,0.4"}, "no step for weights="),
        ({"template": "moving-averages", "weights": "1,-1"}, "weights of 0 or more"),
        ({"forecast": "regression", "period": 65}, "LINEST takes at most 64"),
        ({"forecast": "winters", "period": 1}, "needs a season"),
        ({"average": "median", "period": 1}, "no indices"),
        ({"template": "holt-winters", "forecast": "theta"}, "no classical decomposition"),
        ({"template": "compare", "holdout": 0}, "needs periods to hold out"),
    ],
)
def test_what_the_method_does_not_use_is_refused(options, message):
    with pytest.raises(SheetgenError, match=message):
        sheetgen.decompose(series(140).values, **{"period": 4, **options})
