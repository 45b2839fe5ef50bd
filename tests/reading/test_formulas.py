"""A cell is judged by its formula too, and empty stretches of a sheet cost nothing, in every format."""

import io
import os
import shutil
import subprocess
from datetime import datetime

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt

import sheetgen
from sheetgen import SheetgenError, read
from sheetgen.reading.grid.workbooks import grids_from_workbook
from sheetgen.reading.settings import Settings

MONTHS = [f"{2021 + at // 12}-{at % 12 + 1:02}" for at in range(30)]
SALES = [400.0 + at % 12 * 9 + at for at in range(24)]


def saved(rows, **others):
    """Rows as .xlsx. A pair is a formula and its result; `others` are more sheets, of cells by address."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if not isinstance(cell, tuple):
                    sheet.write(row, column, cell)
                elif len(cell) == 2:
                    sheet.write_formula(row, column, cell[0], None, cell[1])
                else:
                    sheet.write_array_formula(row, column, row + cell[2], column, cell[0], None, cell[1])
        for name, cells in others.items():
            other = sheet if name == "Data" else book.add_worksheet(name)
            for at, cell in cells.items():
                other.write(at, cell)
    return io.BytesIO(content.getvalue())


def with_future(formula):
    future = [(formula.format(row=row, above=row - 1, year=row - 12), 500) for row in range(26, 32)]
    return [("Month", "Sales"), *zip(MONTHS, SALES + future, strict=True)]


def worked(**columns):
    rows = [
        [MONTHS[at], SALES[at], *((one.format(row=at + 2), 7.5 + at) for one in columns.values())]
        for at in range(24)
    ]
    return [["Month", "Sales", *columns], *rows]


ARRAY = [
    *with_future("")[:25],
    (MONTHS[24], ("{=TREND(B2:B25,,ROW(B25:B30))}", 500, 5)),
    *((one,) for one in MONTHS[25:]),
]
GAPS = [
    (month, ("=NA()", "#N/A") if at == 8 else ('=IF(C2="",NA(),C2)', "#N/A") if at == 15 else SALES[at])
    for at, month in enumerate(MONTHS[:24])
]
FAR = {"Data": {"IV65000": "x", "A60000": 1}, "Pivot": {"A2": "Pivot", "IU65536": 2}}


@pytest.mark.parametrize(
    "formula",
    [
        "=FORECAST(ROW(),B$2:B$25,C$2:C$25)",
        "=ROUND(_xlfn.FORECAST.ETS(A{row},B$2:B$25,A$2:A$25),0)",
        "=_xlfn.FORECAST.LINEAR(A{row},Other!B2:B25,Other!A2:A25)",
        "=TREND(B$2:B$25,,{row})*1.1",
        "=GROWTH(B$2:B$25,,{row})",
        "=B{year}*1.05",
        "=AVERAGE(B2:B{above})",
    ],
)
def test_forecasts_below_the_actuals_are_left_out(formula):
    rows = with_future(formula)
    series = read(saved(rows))
    assert series.values.tolist() == SALES and "last 6 figures, from row 26" in series.notes[0]


def test_forecasts_in_an_array_across_a_row_newest_first_and_by_way_of_other_cells():
    rows = with_future("=TREND(A1:A2)")
    indirect = [
        (*row, ("=TREND(B2:B25)", 5)) if at > 24 else row for at, row in enumerate(with_future("=C{row}*2"))
    ]
    for layout in (ARRAY, zip(*rows, strict=True), [rows[0], *rows[:0:-1]], indirect):
        assert read(saved(layout), value="Sales").values.tolist() == SALES


@pytest.mark.parametrize("formula", ["=250+250", "=SUM(Other!B{row}:F{row})", "=D{row}*E{row}"])
def test_other_formulas_at_the_end_are_figures(formula):
    assert read(saved(with_future(formula))).values.tolist() == SALES + [500] * 6


def test_a_column_that_is_all_forecasts_can_be_named():
    assert len(read(saved(worked(Line="=FORECAST(ROW(),B$2:B$25,A$2:A$25)")), value="Line")) == 24


def test_na_is_a_gap_even_if_it_was_never_calculated(workbook):
    rows = [(month, "=NA()" if at == 8 else SALES[at]) for at, month in enumerate(MONTHS[:24])]
    for source in (workbook(Data=rows), saved(rows)):
        np.testing.assert_equal(read(source).values, [*SALES[:8], np.nan, *SALES[9:]])


def test_the_typed_column_that_the_others_come_from_is_the_data():
    series = read(saved(worked(Level="=B{row}/2", Error="=C{row}-1", Trend="=$H$1+$H$2*A{row}")))
    assert series.values.tolist() == SALES and "formulas on it" in series.notes[0]


@pytest.mark.parametrize(
    "formula", ["=SUMIF(Orders!A:A,A{row},Orders!B:B)", "=SUMIF(J:J,A{row},K:K)", "=5+2"]
)
def test_a_column_with_data_of_its_own_is_asked_about(formula):
    with pytest.raises(SheetgenError, match="Several columns"):
        read(saved(worked(Orders=formula, Gap="=C{row}-B{row}")))


def test_far_cells_are_neither_loaded_nor_read():
    old, rows = xlwt.Workbook(), with_future("")[:25]
    sheet = old.add_sheet("Data")
    for row, cells in [*enumerate(rows), (65_535, [None] * 255 + ["x"])]:
        for column, cell in enumerate(cells):
            if cell:
                sheet.write(row, column, cell)
    old.save(xls := io.BytesIO())
    xlsx = saved(rows, Data={"XFD1048576": "x", "XFD3": "y"}, Pivot={"A1048576": 1})
    for content in (xls.getvalue(), xlsx.getvalue()):
        grids = grids_from_workbook(content, Settings())
        assert sum(grid.height * len(grid.columns) for grid in grids) < 100
        assert read(io.BytesIO(content)).values.tolist() == SALES


def test_a_table_far_from_the_corner_keeps_its_row_numbers(read_text):
    book = openpyxl.Workbook()
    for at, row in enumerate(
        [("Month", "Sales"), *zip(MONTHS, [*SALES[:5], "12x", *SALES[6:]], strict=False)]
    ):
        for column, cell in enumerate(row):
            book.active.cell(900_001 + at, 701 + column, cell)
    book.save(content := io.BytesIO())
    with pytest.raises(SheetgenError, match="row 900007, '12x'"):
        read(io.BytesIO(content.getvalue()), value=702)
    lines = [
        "Title,",
        *[","] * 5000,
        "Month,Sales",
        *(f"{month},1{(at == 5 and 'x') or ''}" for at, month in enumerate(MONTHS)),
    ]
    with pytest.raises(SheetgenError, match="row 5008, '1x'"):
        read_text([*lines, *[","] * 5000, "end,"])


@pytest.mark.skipif(not shutil.which("soffice") and not os.environ.get("CI"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
@pytest.mark.slow
def test_files_saved_by_libreoffice(tmp_path, suffix):
    books = {
        "gaps": saved(GAPS),
        "future": saved(with_future("=ROUND(TREND(B$2:B$25,,{row}),0)")),
        "growth": saved(with_future("=B{year}*1.05")),
        "array": saved(ARRAY),
        "worked": saved(worked(Level="=B{row}/2", Error='=IF(A{row}="é",0,C{row}-1)')),
        "far": saved(with_future("")[:25], **FAR),
    }
    for name, content in books.items():
        openpyxl.load_workbook(content).save(tmp_path / f"{name}.xlsx")  # Without results, to be calculated.
    sheetgen.build(SALES, tmp_path / "own.xlsx", start="2021-01", template="mccombs", verify=False)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", "--headless", profile, "--convert-to", suffix, "--outdir", tmp_path / "out"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True)
    for name in [*books, "own"]:
        series = read(tmp_path / "out" / f"{name}.{suffix}")
        expected = [np.nan if name == "gaps" and at in (8, 15) else value for at, value in enumerate(SALES)]
        np.testing.assert_equal(series.values, expected, name)
        assert series.start == datetime(2021, 1, 1)
    grids = grids_from_workbook((tmp_path / "out" / f"far.{suffix}").read_bytes(), Settings())
    assert {(grid.first_row, grid.first_column) for grid in grids} == {
        (1, 1),
        (60000, 1),
        (65000, 256),
        (65536, 255),
    }


def test_a_year_of_a_grid_that_is_worked_out_from_the_one_before_is_left_out():
    months = [[f"M{at + 1:02}", SALES[at], SALES[at + 12], (f"=C{at + 2}*1.05", 5)] for at in range(12)]
    assert read(saved([["Month", 2021, 2022, 2023], *months])).values.tolist() == SALES


def test_a_formula_may_call_the_typed_column_by_its_name():
    assert read(saved(worked(Twice="=Table1[[#This Row],[Sales]]*2"))).values.tolist() == SALES
