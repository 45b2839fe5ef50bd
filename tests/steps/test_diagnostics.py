"""What the summary and the terminal say about the data."""

import io

import numpy as np
import pytest
from statsmodels.tsa.stattools import acf

import sheetgen
from sheetgen.core.series import Series
from tests.harness import assert_agree, book, series

T = np.arange(48)
WAVE, NOISE = np.sin(np.pi * T / 2 + 1), np.random.default_rng(1).uniform(-1, 1, 48)
ADDITIVE = 100 + 4 * T + 50 * WAVE + NOISE
MULTIPLICATIVE = (100 + 4 * T) * (1 + 0.3 * WAVE) * (1 + NOISE / 100)


def said(values, **options):
    return " ".join(sheetgen.decompose(values, period=4, **options).notes)


def test_the_seasonality_test_is_an_analysis_of_variance():
    from scipy.stats import f_oneway

    cells = book(Series(100 + NOISE, 4)).recalculated()
    ratios = np.array(cells("ratio")[2:-2]).reshape(-1, 4)
    assert cells("ratio_f") == pytest.approx([f_oneway(*ratios.T).statistic])


def test_a_template_can_show_the_autocorrelation_test_of_m4(tmp_path):
    tables = (
        f'[[sheet.table]]\ncolumns = ["{name}"]'
        for name in ("value", "autocorrelations", "seasonality_limit")
    )
    (tmp_path / "acf.toml").write_text('format = 1\n[[sheet]]\nname = "Lags"\n' + "\n".join(tables))
    cells, r = book(Series(ADDITIVE, 4), tmp_path / "acf.toml").recalculated(), acf(ADDITIVE, nlags=4)
    assert cells("lag_correlation") == pytest.approx(r[1:])
    assert cells("seasonality_limit") == pytest.approx([1.645 * np.sqrt((1 + 2 * sum(r[1:4] ** 2)) / 48)])


@pytest.mark.parametrize("values", [100 + NOISE, np.full(48, 0.1)])
def test_a_series_without_a_season_is_told_so(values):
    assert "no seasonality" in said(values)
    assert "no seasonality" not in said(values[:11])


def test_a_series_that_suits_its_model_gets_no_note():
    assert said(MULTIPLICATIVE) == said(MULTIPLICATIVE, model="log") == said(ADDITIVE, model="additive") == ""
    assert said((10.0 + T) * (1 + 0.3 * WAVE)) == ""


@pytest.mark.parametrize(
    ("values", "model", "better"),
    [
        (ADDITIVE, "multiplicative", "additive"),
        (ADDITIVE, "log", "additive"),
        (MULTIPLICATIVE, "additive", "multiplicative"),
    ],
)
def test_the_better_model_is_named(values, model, better):
    assert f"Try --model {better}." in said(values, model=model)


def test_outliers_are_named_in_the_terminal_and_on_the_summary(run, tmp_path):
    values = MULTIPLICATIVE * np.where(np.isin(T, (9, 47)), 1.5, 1)
    (tmp_path / "data.csv").write_text("Sales\n" + "\n".join(map(str, values)))
    sentence = (
        "Note: Outliers in the data as built: 2012 Q2 and 2021 Q4. To leave out: --exclude 2012Q2,2021Q4."
    )
    assert sentence in run("build", "data.csv", "--start", "2010-Q1", "-o", "out.xlsx").stderr
    summary = book(sheetgen.read(values, start="2010-Q1")).opened(data_only=True)["Summary"]
    assert sentence in [cell.value for cell in summary["A"]]


def test_only_the_largest_outliers_are_named():
    values = np.tile(100 + 10 * WAVE + NOISE, 4)
    values[10::20] += np.arange(20, 120, 10)
    assert "10. To leave out the 5 largest: --exclude 111,131,151,171,191." in said(values)


def test_remarks_follow_the_data(engine):
    built = book(Series(MULTIPLICATIVE[:20], 4), spare=2)
    flattened = built.typed(value=dict(enumerate((100 + NOISE[:20]).tolist())))
    slipped = built.typed(value={20: 10 * float(MULTIPLICATIVE[20])})
    assert_agree([flattened, slipped], engine)
    assert built.plan.values["status_season"] == "seasonal"
    assert flattened.plan.values["status_season"] == "no-season"
    assert built.plan.values["status_latest"] == "latest-usual"
    assert slipped.plan.values["status_latest"] == "latest-odd"


@pytest.mark.parametrize("model", ["multiplicative", "additive", "log"])
def test_a_large_level_with_small_variation_is_proved(model):
    values = 1e9 + series(24, size=10).values
    assert sheetgen.build(values, io.BytesIO(), period=4, model=model, forecast="auto").checked
