"""The courses' own tables against recalculated cells. Tolerances are the printed precision."""

import csv
from pathlib import Path

import numpy as np
import pytest

import sheetgen
from sheetgen.reading import example
from tests.harness import book


def published(name, **corrections):
    """Columns of numbers by name, None where nothing is printed. Corrections go by t."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    names = [name for name in rows[0] if name not in ("period", "season")]
    table = {name: [float(row[name]) if row[name] else None for row in rows] for name in names}
    for column, right in corrections.items():
        for t, figure in right.items():
            table[column][t - 1] = figure
    return table


def assert_printed(cells, printed, tolerance, *, only_there=True):
    """With `only_there`, the cells must also be empty wherever the page is."""
    pairs = [
        (cell, figure)
        for cell, figure in zip(cells, printed, strict=False)
        if only_there or figure is not None
    ]
    assert sum(figure is not None for _, figure in pairs) == sum(figure is not None for figure in printed) > 0
    found, figures = np.array(pairs, dtype=float).T
    assert found == pytest.approx(figures, rel=tolerance, abs=tolerance, nan_ok=True)


def headings(one, row):
    return [cell.value for cell in one.opened().worksheets[0][row]]


def test_mccombs_has_the_formulas_of_the_notes():
    built = book(example("gap"), "mccombs")
    sheet = built.opened().worksheets[0]
    assert sheet.dimensions == "A1:H45"
    # The notes type the quarter. Here a formula takes it from the period, so that it follows pasted dates.
    assert built.recalculated()("season_label")[2] == "Qtr 3"
    assert [cell.value for cell in sheet[4][1:]] == [
        181669,
        "=0.125*B2+0.25*(B3+B4+B5)+0.125*B6",
        "=B4/C4",
        "=SUMIF(A$4:A$43,A4,D$4:D$43)",
        "=E4/COUNTIF(A$4:A$43,A4)",
        "=4*F4/SUM(F$4:F$7)",
        "=B4/G4",
    ]
    assert [cell.value for cell in sheet[2]][2:] == [None] * 4 + [
        "=INDEX(G$4:G$7,MATCH(A2,A$4:A$7,0))",
        "=B2/G2",
    ]
    assert sheet["E7"].value == "=SUMIF(A$4:A$43,A7,D$4:D$43)"
    assert sheet["E8"].value is None


@pytest.mark.parametrize("template", ["mccombs", "standard"])
def test_the_gap_matches_r(template):
    cells, table = book(example("gap"), template).recalculated(), published("gap")
    for name in ("value", "cma", "index", "irregular"):
        assert_printed(cells(name), table[name], 1e-6)


def test_the_simulated_spreadsheet():
    table = published("simulated")
    cells = book(sheetgen.Series(table["value"], 4), "mccombs").recalculated()
    for name in ("cma", "ratio", "season_sum", "season_average", "index", "adjusted"):
        assert_printed(cells(name), table[name], 6e-4)


def test_the_moving_averages():
    table = published("moving-averages", ma7={4: 811.48, 5: 841.86, 6: 863.04, 7: 873.89})
    cells = book(sheetgen.Series(table["value"]), "moving-averages").recalculated()
    for name in ("ma3", "ma5", "ma7"):
        assert_printed(cells(name), table[name], 2e-5)


def test_the_forecasting_average_of_the_slides():
    cells = book(example("takings"), "moving-averages", windows=4).recalculated()
    assert_printed(cells("trailing4"), [None] * 4 + [627073, 649841, 667457], 1e-6)
    assert_printed(cells("plain4"), published("takings-multiplicative")["ma"], 1e-6)
    assert cells("future_trailing4") == pytest.approx([887416], abs=0.5)


@pytest.mark.parametrize(("options", "tolerance"), [({"round_indices": 3}, 6e-4), ({}, 2e-3)])
def test_tasty_cola(options, tolerance):
    table = published(
        "tasty-cola",
        trend={11: 484.542},
        cycle={15: 1.0057, 28: 1.0019, 32: 1.0056},
        irregular={10: 1.0048, 15: 1.0203, 28: 1.0068, 32: 0.9904},
    )
    table["cycle_remainder"] = table.pop("irregular")
    cells = book(example("tasty-cola"), "bowerman", **options).recalculated()
    for name, printed in table.items():
        assert_printed(cells(name), printed, tolerance)
    assert_printed(cells("ratios_of_cycle_1"), [0.495, 0.583, 0.608, 0.684, 0.567, 0.991, 1.466], 6e-4)
    assert_printed(cells("ratios_of_cycle_2"), [0.490, 0.607, 0.582, 0.675, 0.561, 0.978, 1.465], 6e-4)
    if options:
        assert cells("index") == table["index"]
        assert cells("intercept") + cells("slope") == pytest.approx([380.162, 9.4895], abs=6e-4)


def test_tasty_colas_line_and_interval():
    cells = book(example("tasty-cola"), "bowerman").recalculated()
    for suffix in ("", "_from_sums"):
        assert cells("intercept" + suffix) + cells("slope" + suffix) == pytest.approx(
            [380.1209844, 9.4905026]
        )
    for t, forecast, half_width in [(37, 360.716, 26.749), (45, 1606.320, 27.838), (48, 501.443, 28.331)]:
        found = [cells(name)[t - 37] for name in ("lower", "forecast", "upper")]
        assert found == pytest.approx([forecast - half_width, forecast, forecast + half_width], abs=1e-3)


def test_takings_multiplicative():
    table = published("takings-multiplicative", adjusted={3: 619487})
    one = book(example("takings"), "macquarie")
    cells = one.recalculated()
    for name in ("ma", "cma", "adjusted"):
        assert_printed(cells(name), table[name], 1e-4)
    assert_printed(cells("ratio"), table["ratio"], 6e-4)
    assert_printed(cells("first_averages"), table["season_average"], 1e-4)
    assert_printed(cells("index"), table["index"], 1e-4, only_there=False)
    assert_printed(cells("trend") + cells("future_trend"), table["trend"], 1e-4)
    assert_printed(cells("forecast"), table["fitted"][20:], 1e-4)
    assert cells("intercept") + cells("slope") == pytest.approx([587742.6, 15465.1], abs=0.05)
    assert cells("cycle_name") == ["2013", "2014", "2015", "2016", "2017"]
    assert_printed(cells("ratios_of_season_1"), [None, 0.998, 1.025, 1.017, 1.030], 6e-4)
    assert headings(one, 4)[:6] == ["Time", "Date", "Takings", "MA4", "Centred MA", "Seasonal Relatives"]


def test_takings_additive():
    table = published("takings-additive", adjusted={8: 711220.1031})
    cells = book(example("takings"), "macquarie", model="additive").recalculated()
    for name in ("cma", "adjusted"):
        assert_printed(cells(name), table[name], 1e-6)
    assert_printed(cells("index"), table["index"], 1e-6, only_there=False)
    assert_printed(cells("future_trend"), table["trend"][20:], 1e-6)
    assert_printed(cells("forecast"), table["fitted"][20:], 1e-6)
    assert cells("cycle_factor") == [0, 0, 0, 0]


def test_spss_additive_worked_step_by_step():
    """There is no SPSS output to compare with, so each line below can be checked on paper."""
    cells = book(sheetgen.Series([4, 8, 6, 14, 8, 12], 2), "spss", model="additive").recalculated()
    # (4/2 + 8 + 6/2) / 2 = 6.5, and so on; then the data minus that.
    assert cells("cma") == [None, 6.5, 8.5, 10.5, 10.5, None]
    assert cells("ratio") == [None, 1.5, -2.5, 3.5, -2.5, None]
    # The means are -2.5 and 2.5, which add up to 0 already.
    assert cells("adjusted") == [6.5, 5.5, 8.5, 11.5, 10.5, 9.5]
    second, third = 20.5 / 3, (6.5 + 11 + 25.5 + 23 + 10.5) / 9
    fourth, fifth = (5.5 + 17 + 34.5 + 21 + 9.5) / 9, 31.5 / 3
    smooth = [6.0, second, third, fourth, fifth, fifth + (fifth - fourth) / 2]
    assert cells("trend_cycle") == pytest.approx(smooth)
    assert cells("smooth_remainder") == pytest.approx(np.subtract(cells("adjusted"), smooth))


def test_spss_multiplicative_worked_step_by_step():
    data = sheetgen.Series([10, 30, 10, 40, 10, 15, 10, 90, 10], 2)
    cells = book(data, "spss", moving_average="equal").recalculated()
    # Equal weights: each figure with the one before it.
    assert cells("cma") == [None, 20, 20, 25, 25, 12.5, 12.5, 50, 50]
    assert cells("ratio") == pytest.approx([None, 150, 50, 160, 40, 120, 80, 180, 20])
    # Without the ends, 20 and 80 and then 120 and 180, the means are 45 and 155.
    assert cells("season_index") == pytest.approx([45, 155])
    assert cells("adjusted")[:2] == pytest.approx([1000 / 45, 3000 / 155])
    assert sheetgen.decompose(
        data, template="spss", moving_average="equal"
    ).indices.tolist() == pytest.approx([0.45, 1.55])


def test_spss_takes_the_mean_of_under_three_ratios_and_says_so():
    result = sheetgen.decompose(example("tasty-cola"), template="spss")
    assert result.indices.tolist() == pytest.approx(
        sheetgen.decompose(example("tasty-cola")).indices.tolist()
    )
    assert any("the mean is used for Jan" in note for note in result.notes)


def test_minitab_takes_the_median_ratio():
    cells, table = book(example("gap"), "minitab").recalculated(), published("gap")
    ratios = np.array(table["value"]) / np.array(table["cma"], dtype=float)
    medians = np.nanmedian(ratios.reshape(-1, 4), axis=0)
    assert cells("season_index") == pytest.approx(medians / medians.mean(), rel=1e-6)
    index = np.tile(medians / medians.mean(), 11)
    t = np.arange(1, 45)
    error = table["value"] - np.polyval(np.polyfit(t, table["value"] / index, 1), t) * index
    measures = [np.mean(np.abs(error) / table["value"]), np.mean(np.abs(error)), np.mean(error**2)]
    assert cells("mape") + cells("mad") + cells("msd") == pytest.approx(measures, rel=1e-5)
