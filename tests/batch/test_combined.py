"""A batch as one workbook, with its overview and its total."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sheetgen
from sheetgen import SheetgenError, reading
from sheetgen.batch import combined, overview
from sheetgen.core.panel import Panel
from sheetgen.pipeline import prepare
from sheetgen.pipeline.proof import Proof, prove
from sheetgen.workbook.template_file import built_in_names
from tests import excel_rules, harness
from tests.batch.panels import panel, store

pytestmark = pytest.mark.slow

#: Together they have data from 2020 Q3 to 2022 Q3; the latest ends a quarter after that.
RAGGED = panel("Whole", store("Late", 10, "2020-07-01"), store("O'Early", 11))
DAYS = panel(store("A", 16, frequency="D", period=7), store("B", 15, "2020-01-03", "D", 7))


def book(data, template="standard", **options):
    """From a long table, or from series by name."""
    named = data.items() if isinstance(data, dict) else reading.read_many(data, by="Store")
    loaded = prepare.load_template(template)
    models = {name: prepare.prepare(series, loaded, options) for name, series in named}
    return harness.of_plan(combined.plan(models, {})[0], f"{template} {options}")


def notes_of(one):
    blueprint = one.plan.blueprint
    return " ".join(overview.notes(Panel(blueprint.specs, blueprint.blocks), blueprint.blocks, {}))


def total_by_pandas(data, **options):
    """Each series' data and then its forecast, added where all have the period."""
    runs = {}
    for name, rows in data.groupby("Store"):
        sales = rows.set_index("Date")["Sales"]
        runs[name] = pd.concat([sales, sheetgen.decompose(sales, **options).forecast["forecast"]])
    return pd.DataFrame(runs).dropna().sum(axis="columns")


def test_the_overview_agrees_with_the_reference_in_every_engine(engine):
    fixed, rolling = book(DAYS), book(RAGGED, spare=3)
    books = [fixed.typed(**{"s2.value": {3: 500.0}}), rolling.typed(**{"s1.value": {12: 150.0, 13: 170.0}})]
    harness.assert_agree(books, engine)


@pytest.mark.parametrize("template", built_in_names())
def test_every_template_can_hold_several_series(template):
    one = book(panel(store("A", 16), store("B", 14, "2020-04-01")), template)
    harness.assert_agree([one], "formualizer")
    assert one.recalculated()("all.total")[0] == pytest.approx(
        store("A", 16).Sales[1] + store("B", 14).Sales[0]
    )


def test_the_total_adds_each_period_to_the_same_period():
    cells, expected = book(RAGGED).recalculated(), total_by_pandas(RAGGED)
    assert cells("all.total") == pytest.approx(expected.tolist())
    assert cells("all.period") == [f"{day.year} Q{day.quarter}" for day in expected.index]
    assert cells("all.kind") == ["Data"] * 9 + ["Both"] + ["Forecast"] * 3
    assert cells("all.future_period") == ["2023 Q1", "2023 Q2", "2023 Q3"]
    assert cells("all.future_total") == pytest.approx(expected["2023":].tolist())


@pytest.mark.parametrize(
    ("frequency", "period", "later"), [("h", 24, "2020-01-01 05:00"), ("B", 5, "2020-01-07")]
)
def test_hours_and_business_days_line_up(frequency, period, later):
    data = panel(store("A", 60, frequency=frequency, period=period), store("B", 57, later, frequency, period))
    one = book(data)
    harness.assert_agree([one], "formualizer")
    assert one.recalculated()("all.total") == pytest.approx(total_by_pandas(data).tolist())


def test_the_total_rolls_forward_with_each_series_on_its_own():
    data = panel("A", "B")
    cells = book(data, spare=4).typed(**{"s1.value": {12: 150.0}}).recalculated()
    newer = pd.concat(
        [data, pd.DataFrame({"Date": [pd.Timestamp("2023-01-01")], "Store": "A", "Sales": 150.0})]
    )
    assert cells("all.future_period") == ["2023 Q2", "2023 Q3", "2023 Q4", "2024 Q1"]
    assert cells("all.future_total")[:3] == pytest.approx(total_by_pandas(newer)["2023-04":].tolist())
    # B's forecast does not reach the last of these, and A's alone is no total.
    assert cells("all.future_total")[3] == ""


def test_the_chart_of_a_rolling_total_draws_no_false_zeros():
    one = book(panel("A", "B"), spare=2)
    excel_rules.check(one.content, gaps_on=["A Chart data", "B Chart data", "Total chart"])
    cells = one.recalculated()
    assert cells("all.drawn_data")[:12] == cells("all.total")[:12] and len(cells("all.drawn_data")) == 16
    assert list(map(str, cells("all.drawn_forecast")[:11])) == ["#N/A"] * 11


@pytest.mark.parametrize("spare", [0, 2])
def test_the_chart_of_the_total_joins_the_forecast_and_its_band_to_the_data(spare):
    cells = book(panel("A", "B"), spare=spare).recalculated()
    assert cells("all.drawn_forecast")[11] == cells("all.drawn_lower")[11] == cells("all.drawn_data")[11]
    tops = np.add(cells("all.drawn_lower")[12:], cells("all.drawn_width")[12:])
    assert tops == pytest.approx(cells("all.future_upper"))


def wide(**sums):
    parts = panel("A", "B", "C").pivot(index="Date", columns="Store", values="Sales")
    return parts.assign(
        **{name: parts[list(some)].sum(axis="columns").round(1) for name, some in sums.items()}
    )


@pytest.mark.parametrize("sums", [{"Total": "ABC"}, {"West total": "AB", "East total": "C", "Gesamt": "ABC"}])
def test_the_totals_of_the_data_are_not_added_again(tmp_path, sums):
    data = wide(**sums) * 10
    result = sheetgen.build_many(data, tmp_path / "all.xlsx", each_column=True)
    assert "leaves out the data's own" in result.notes[-1] and len(result.table) == 3 + len(sums)
    assert sheetgen.verify(result.path).ok
    sheet = openpyxl.load_workbook(result.path, data_only=True)["Total"]
    first = next(row for row in sheet.values if row[0] == "2020 Q1")
    assert first[3] == pytest.approx(data[["A", "B", "C"]].iloc[0].sum())


@pytest.mark.parametrize(
    "sums", [{"Somme": "ABC"}, {"All stores": "ABC"}, {"Total": "AABC"}, {"West total": "AB", "Razem": "ABC"}]
)
def test_a_batch_and_one_series_leave_out_the_same_totals(sums):
    data = wide(**sums).melt(ignore_index=False, var_name="Store", value_name="Sales").reset_index()
    expected = wide().sum(axis="columns").tolist()
    assert sheetgen.read(data, aggregate="sum").values.tolist() == pytest.approx(expected)
    assert list(book(data).plan.values["all.total"][:12]) == pytest.approx(expected)


@pytest.mark.parametrize("data", [wide(Company="ABC"), wide().rename(columns={"C": "Total Wine"})])
def test_what_only_may_be_a_total_is_added_with_a_note(data):
    plan, notes = combined.plan(
        {
            name: prepare.prepare(series, prepare.load_template("standard"), {})
            for name, series in reading.read_many(data, each_column=True)
        },
        {},
    )
    assert f"adds in {data.columns[-1]}" in notes[0]
    assert plan.values["all.total"][0] == pytest.approx(data.iloc[0].sum())


def test_the_overview_shows_a_figure_that_may_be_a_slip():
    one = book(panel(store("A", 20), store("B", 20)), spare=2).typed(**{"s2.value": {20: 1500.0}})
    harness.assert_agree([one], "formualizer")
    assert one.recalculated()("all.latest") == ["", "Far off"]


def test_a_judged_adjustment_reaches_the_total():
    one = book(panel("A", "B"), "analyst", forecast="linear")
    before, after = one.recalculated(), one.typed(**{"s2.judged": {13: 25.0}}).recalculated()
    assert np.subtract(after("all.future_total"), before("all.future_total")) == pytest.approx([0, 25, 0, 0])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (panel("A", store("B", 24, frequency="MS", period=12)), "different kinds of period"),
        (panel("A", store("B", start="2023-01-01")), "no dated period in common"),
        ({"A": harness.series(12), "B": harness.series(16)}, "no dated period in common"),
        ({"A": harness.series(12), "B": harness.series(12, first_season=2)}, "no dated period in common"),
    ],
)
def test_unlike_periods_are_never_added(data, reason):
    one = book(data)
    harness.assert_agree([one], "formualizer")
    assert "Total" not in [page.name for page in one.plan.pages] and reason in notes_of(one)


def test_a_series_that_ends_too_early_leaves_the_total_without_a_forecast():
    one = book(panel(store("Open", 16), "Closed"))
    assert "all.future_total" not in one.plan.blueprint.blocks and "raise --horizon" in notes_of(one)


def test_the_overall_check_follows_the_series():
    one = book(DAYS)
    assert one.recalculated()("all.check") == ["OK: all checks pass, so the workings are sound"]
    moved = one.typed(**{"s2.period": {0: 43_922.0}})
    assert "dates have moved" in moved.recalculated()("all.check")[0]
    harness.assert_agree([moved], "formualizer")
    cells = one.typed(**{"s2.value": {4: -1.0}}).recalculated()
    assert cells("all.passes") == ["OK", "CHECK"] and "own checks" in cells("all.check")[0]


def test_verify_and_explain_work_on_the_whole(tmp_path):
    names = ["History", "x" * 40, "X" * 40, "a/b's [1]"]
    result = sheetgen.build_many(panel(*names, store("Short", 5)), tmp_path / "all.xlsx", by="Store")
    assert list(result.failed) == ["Short"] and "lacks 1 series" in result.notes[-1]
    excel_rules.check(result.path.read_bytes())
    report = sheetgen.verify(result.path)
    assert report.ok and report.checked == result.checked
    assert "The sum of all the series" in str(sheetgen.explain(result.path, "Total!D6"))

    workbook = openpyxl.load_workbook(result.path)
    cells = [cell for row in workbook["Overview"].iter_rows() for cell in row]
    links = {cell.value: cell.hyperlink.location for cell in cells if cell.hyperlink}
    assert list(links) == names and result.failed["Short"] in [cell.value for cell in cells]
    for name, location in links.items():
        assert name in workbook[location[1:-4].replace("''", "'")]["A1"].value
    workbook["Total"]["D6"] = "=SUM(E6:G6)"
    workbook.save(result.path)
    first = sheetgen.verify(result.path).findings[0]
    assert (first.sheet, first.cell) == ("Total", "D6")


def test_a_series_that_disagrees_with_numpy_is_left_out(monkeypatch):
    def faulty(plan, values, prefix):
        is_south = prefix != "all." and plan.blueprint.about["series"][int(prefix[1]) - 1] == "South"
        return Proof(1, ["A1 is wrong"]) if is_south else prove(plan, values, prefix)

    monkeypatch.setattr(combined, "prove", faulty)
    output = io.BytesIO()
    result = sheetgen.build_many(panel("South", "North"), output, by="Store")
    assert "A1 is wrong" in result.failed["South"] and result.path is None
    sheets = openpyxl.load_workbook(output).sheetnames
    assert "North Summary" in sheets and "South Summary" not in sheets


def test_too_many_series_or_none_write_nothing(tmp_path):
    with pytest.raises(SheetgenError, match="up to 50 series, and there are 51"):
        sheetgen.build_many(panel(*(f"S{n}" for n in range(51))), tmp_path / "all.xlsx", by="Store")
    result = sheetgen.build_many(panel(store("A", 5), store("B", 6)), tmp_path / "all.xlsx", by="Store")
    assert list(result.failed) == ["A", "B"] and not list(tmp_path.iterdir())
