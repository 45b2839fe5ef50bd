"""A batch as a folder: a workbook for each series, and the index."""

import io
import json
import zipfile
from urllib.parse import unquote

import openpyxl
import pandas as pd
import pytest

import sheetgen
from sheetgen import SheetgenError, api
from sheetgen.pipeline import proof
from tests import excel_rules
from tests.batch.panels import panel, store


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def index_rows(folder):
    sheet = openpyxl.load_workbook(folder / "index.xlsx")["Index"]
    headings = [cell.value for cell in sheet[5]]
    return {row[0].value: dict(zip(headings, row, strict=True)) for row in sheet.iter_rows(min_row=6)}


@pytest.fixture
def rendered(monkeypatch):
    """The title of each workbook that is made."""
    titles, render = [], api.render

    def recording(plan, *arguments):
        titles.append(plan.title)
        return render(plan, *arguments)

    monkeypatch.setattr(api, "render", recording)
    return titles


def test_each_series_gets_the_workbook_and_figures_that_it_would_get_alone(tmp_path):
    result = sheetgen.build_many(panel("North", "South"), tmp_path / "new" / "out", by="Store", horizon=2)
    assert result.ok and result.path == tmp_path / "new" / "out" / "index.xlsx"
    rows, checked = index_rows(result.path.parent), 0
    for name in ("North", "South"):
        alone = sheetgen.build(store(name), io.BytesIO(), value="Sales", horizon=2)
        assert sheetgen.verify(result.table.path[name]).ok
        assert result.indices.loc[name].tolist() == alone.indices.tolist()
        pd.testing.assert_frame_equal(result.forecast.loc[name], alone.forecast, check_index_type=False)
        row = {heading: cell.value for heading, cell in rows[name].items()}
        assert (row["Status"], row["Periods"], row["Last"]) == ("Verified", 12, "2022 Q4")
        shown = [row["Qtr 3"], row["MAPE"], row["2023 Q2"]]
        assert shown == pytest.approx(
            [alone.indices.iloc[2], alone.accuracy["mape"], alone.forecast.forecast.iloc[1]]
        )
        checked += alone.checked
    assert result.checked == checked
    assert "snapshot" in openpyxl.load_workbook(result.path)["Index"]["A1"].value
    assert "2 of 2 series" in repr(result) and "North" in result._repr_html_()


def test_each_column_is_a_series(tmp_path):
    wide = panel("North", "South").pivot(index="Date", columns="Store", values="Sales")
    result = sheetgen.build_many(wide, tmp_path, each_column=True, template="moving-averages", verify=False)
    assert contents(tmp_path).keys() == {"North.xlsx", "South.xlsx", "index.xlsx"}
    assert index_rows(tmp_path)["South"]["Status"].value == "Not verified"
    assert result.checked is None and result.forecast.empty and result.indices.shape == (2, 0)


def test_the_index_names_no_period_or_season_that_is_not_every_series_own(tmp_path):
    data = panel("Quarters", store("Months", 24, frequency="MS", period=12))
    result = sheetgen.build_many(data, tmp_path, by="Store", verify=False)
    row = index_rows(tmp_path)["Quarters"]
    assert row["Season 4"].value and row["Season 5"].value is None
    assert row["Last + 1"].value == pytest.approx(result.forecast.forecast["Quarters"].iloc[0])


def test_a_bad_series_is_listed_and_the_rest_are_built(tmp_path):
    twice = pd.concat([store("Twice"), store("Twice").iloc[[3]].assign(Sales=1.0)])
    result = sheetgen.build_many(panel(store("Short", 5), "Good", twice), tmp_path, by="Store")
    assert not result.ok and list(result.failed) == ["Short", "Twice"]
    assert "fewer than two cycles" in result.failed["Short"] and "twice" in result.failed["Twice"]
    assert contents(tmp_path).keys() == {"Good.xlsx", "index.xlsx"}
    row = index_rows(tmp_path)["Short"]
    assert row["Status"].value == f"Failed: {result.failed['Short']}" and row["Series"].hyperlink is None
    short, good, _ = json.loads(json.dumps(result.to_dict(), allow_nan=False))["series"]
    assert short.keys() == good.keys() and short["forecast"] is None and good["error"] is None


@pytest.mark.parametrize("fault", ["disagrees", "crashes"])
def test_a_fault_of_our_own_in_one_series_stops_only_that_one(tmp_path, monkeypatch, fault):
    def prove(plan, values):
        if "South" in plan.title:
            return proof.Proof(1, ["A1 is wrong"]) if fault == "disagrees" else 1 / 0
        return proof.prove(plan, values)

    monkeypatch.setattr(api, "prove", prove)
    result = sheetgen.build_many(panel("South", "North"), tmp_path, by="Store")
    assert {"disagrees": "A1 is wrong", "crashes": "ZeroDivisionError"}[fault] in result.failed["South"]
    assert contents(tmp_path).keys() == {"North.xlsx", "index.xlsx"}


def test_one_reason_for_every_series_is_a_mistake_in_the_request(tmp_path):
    with pytest.raises(SheetgenError, match="Add forecast='arima'"):
        sheetgen.build_many(panel("North", "South"), tmp_path / "out", by="Store", order="1,1,0")
    assert not list(tmp_path.iterdir())


def test_awkward_names_stay_inside_the_folder_and_their_links_work(tmp_path):
    names = ["../up", "CON", "index", "a", "A", "=1+1 & 50% #1"]
    sheetgen.build_many(panel(*names), tmp_path / "out", by="Store", verify=False, template="moving-averages")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    rows = index_rows(tmp_path / "out")
    assert list(rows) == names
    for name, row in rows.items():
        assert row["Series"].data_type == "s"
        book = openpyxl.load_workbook(
            tmp_path / "out" / unquote(row["Series"].hyperlink.target), read_only=True
        )
        assert book.properties.title == f"Sales, {name}"
        book.close()
    excel_rules.check((tmp_path / "out" / "index.xlsx").read_bytes())


def test_an_interrupted_run_leaves_whole_files_and_a_second_finishes_it(tmp_path, rendered):
    data = panel("A", "B", "C")

    def interrupt(done, total):
        if (done, total) == (2, 3):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sheetgen.build_many(data, tmp_path / "out", by="Store", progress=interrupt)
    assert contents(tmp_path / "out").keys() == {"A.xlsx", "B.xlsx"}
    (tmp_path / "out" / ".sheetgen-0123456789ab.tmp").write_bytes(b"left by a killed run")
    again = sheetgen.build_many(data, tmp_path / "out", by="Store")
    assert rendered == ["Sales, A", "Sales, B", "Sales, C"]
    assert again.checked == sheetgen.build_many(data, tmp_path / "once", by="Store").checked
    assert contents(tmp_path / "out") == contents(tmp_path / "once")


def test_a_second_run_rebuilds_whatever_differs(tmp_path, rendered):
    def rebuilt(data, **options):
        rendered.clear()
        sheetgen.build_many(data, tmp_path, by="Store", template="moving-averages", **options)
        return "".join(title[-1] for title in rendered)

    data = panel("A", "B")
    assert rebuilt(data, verify=False) == "AB"
    assert rebuilt(data) == "AB"
    assert rebuilt(data) == ""
    data.loc[20, "Sales"] += 0.01
    assert rebuilt(data) == "B"
    assert rebuilt(data, force=True) == "AB"
    assert rebuilt(data, windows=[3]) == "AB"


def test_nothing_of_the_users_is_replaced(tmp_path):
    data = panel("A", "B")
    sheetgen.build_many(data, tmp_path, by="Store", verify=False)
    openpyxl.load_workbook(tmp_path / "A.xlsx").save(tmp_path / "A.xlsx")
    before = contents(tmp_path)
    result = sheetgen.build_many(data, tmp_path, by="Store", verify=False)
    assert list(result.failed) == ["A"] and "force=True" in result.failed["A"]
    assert (tmp_path / "A.xlsx").read_bytes() == before["A.xlsx"]
    with zipfile.ZipFile(result.path) as index:
        assert b"A.xlsx in this folder is not from this build" in index.read("xl/sharedStrings.xml")

    (tmp_path / "index.xlsx").write_bytes(b"mine")
    with pytest.raises(SheetgenError, match=r"index\.xlsx exists"):
        sheetgen.build_many(data, tmp_path, by="Store")

    data.to_excel(tmp_path / "B.xlsx", index=False)
    result = sheetgen.build_many(tmp_path / "B.xlsx", tmp_path, by="Store", verify=False, force=True)
    assert list(result.failed) == ["B"] and "is the input" in result.failed["B"]


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("out", {"by": None}, "by='COL'"),
        ("out", {"jobs": 0}, "jobs= must be"),
        ("out", {"executor": "dask"}, "concurrent.futures.Executor"),
        ("out", {"progress": True}, "progress must be"),
        ("out", {"horizn": 3}, "Did you mean 'horizon'"),
        ("all.xls", {}, "must end in .xlsx"),
        ("taken", {}, "is a file"),
        ("taken/out", {"verify": False}, "cannot be made a folder"),
        (None, {}, "a path or a binary file"),
    ],
)
def test_a_wrong_request_is_refused_with_its_fix(tmp_path, output, options, message):
    (tmp_path / "taken").touch()
    with pytest.raises(SheetgenError, match=message):
        sheetgen.build_many(panel("A"), output and tmp_path / output, **{"by": "Store", **options})
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
