"""How a batch reports its series' warnings and the periods that they leave out."""

import io

import numpy as np
import openpyxl
import pytest

import sheetgen
from tests import harness
from tests.batch.panels import panel, store
from tests.batch.test_combined import book
from tests.batch.test_folder import index_rows
from tests.batch.test_total_interval import changed

MIXED = panel(
    store("Good", 20), changed(store("Odd", 20), np.arange(20) == 9, 4), store("New", 6, "2023-07-01")
)


def test_the_overview_has_two_verdicts_that_follow_the_data():
    one = book(panel(store("A", 20), store("B", 20)), spare=2)
    cells = one.recalculated()
    assert cells("all.fitness")[0].startswith("OK: ") and cells("all.warning") == ["", ""]
    partial = one.typed(**{"s2.value": {20: 30.0}})
    harness.assert_agree([partial], "formualizer")
    cells = partial.recalculated()
    assert cells("all.check")[0].startswith("OK: ") and cells("all.fitness")[0].startswith(
        "WARNING: not every"
    )
    assert cells("all.fit") == ["OK", "WARNING"] and "incomplete" in cells("all.warning")[1]
    cells = one.typed(**{"s1.value": {3: -1.0}}).recalculated()
    assert cells("all.fitness")[0].startswith("WARNING: the forecasts cannot be judged")


def test_the_index_and_the_table_have_each_series_verdict_marks_and_total(tmp_path):
    result = sheetgen.build_many(panel(MIXED, store("Tiny", 2)), tmp_path, by="Store", forecast="auto")
    rows, table = index_rows(tmp_path), result.table
    assert [rows[name]["Fit to use"].value for name in ("Good", "New")] == ["OK", "WARNING"]
    assert "too short" in rows["New"]["Warnings"].value and rows["Odd"]["Left out"].value == "2022 Q2"
    assert table.fit_to_use[["Good", "New"]].tolist() == [True, False] and table.fit_to_use.isna()["Tiny"]
    assert table.excluded["Odd"] == ["2022 Q2"] and table.warnings["New"][-1]["code"] == "short-history"
    own = sheetgen.decompose(store("Good", 20).set_index("Date").Sales, forecast="auto").total
    assert [rows["Good"][name].value for name in ("Total", "Lower", "Upper")] == pytest.approx(
        [*own.values()]
    )
    assert table.loc["Good", ["total", "total_lower", "total_upper"]].tolist() == [*own.values()]
    assert result.total is None


def test_warnings_are_printed_once_with_the_series_that_they_are_said_of(run, tmp_path):
    panel(store("Good", 20), *(store(f"S{n}", 8) for n in range(12))).to_csv(tmp_path / "a.csv", index=False)
    done = run("build", str(tmp_path / "a.csv"), "--by", "Store", "-o", str(tmp_path / "out"), "--no-verify")
    (line,) = (line for line in done.stderr.splitlines() if "too short to be sure" in line)
    assert line.startswith("Warning: S0, S1, ") and "S7 and 4 more: " in line
    assert "Not fit to use as they stand: 12 of" in done.stdout


def test_verify_and_explain_work_on_the_verdicts_and_the_interval(tmp_path):
    path = sheetgen.build_many(MIXED, tmp_path / "all.xlsx", by="Store", forecast="auto").path
    assert sheetgen.verify(path).ok
    workbook = openpyxl.load_workbook(path)
    heading = next(cell for row in workbook["Overview"] for cell in row if cell.value == "Lower")
    cell = heading.offset(1)
    assert "lower end of the total's" in str(sheetgen.explain(path, f"Overview!{cell.coordinate}"))
    cell.value = 1
    workbook.save(path)
    assert sheetgen.verify(path).findings[0].cell == cell.coordinate


LATE = panel(store("Early", 20), store("Late", 16, "2021-01-01"))


@pytest.mark.parametrize(
    ("exclude", "early", "late"),
    [("2020Q2", ["2020 Q2"], []), ("2020Q4..2021Q1,auto", ["2020 Q4", "2021 Q1"], ["2021 Q1"])],
)
@pytest.mark.parametrize("output", ["all.xlsx", "folder"])
def test_each_series_leaves_out_the_named_periods_that_it_has(exclude, early, late, output, tmp_path):
    result = sheetgen.build_many(LATE, tmp_path / output, by="Store", exclude=exclude)
    assert result.table.excluded.tolist() == [early, late]


@pytest.mark.parametrize(
    ("exclude", "said"),
    [("2019Q2", "not in the data of any series"), ("2021Q2..2020Q2", "ends before it starts")],
)
def test_a_period_that_no_series_has_is_refused(exclude, said):
    with pytest.raises(sheetgen.SheetgenError, match=said):
        sheetgen.build_many(LATE, io.BytesIO(), by="Store", exclude=exclude)
