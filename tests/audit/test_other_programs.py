"""Our workbooks as Excel 365 and Google Sheets show and save them, and commands as Windows passes them."""

import io
import re
import zipfile
from datetime import datetime

import pytest
from click.testing import CliRunner

import sheetgen
from sheetgen.cli import main
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.tokenizer import Reference
from tests.harness import series


@pytest.fixture(scope="module")
def hourly(tmp_path_factory):
    """Its dates are fractions that ten digits cannot hold."""
    path = tmp_path_factory.mktemp("programs") / "hourly.xlsx"
    data = sheetgen.Series(series(16, 4).values, 4, "hourly", datetime(2024, 3, 1, 1))
    sheetgen.build(data, path, spare=2)
    return path


def resaved(path, pattern, change):
    output = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(output, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(pattern, change, source.read(name).decode()))
    assert read_book(output).sheets != read_book(path).sheets
    return output.getvalue()


def to_digits(path, digits):
    return resaved(path, r"</f><v>([-0-9.e]+)<", lambda found: f"</f><v>{float(found[1]):.{digits}g}<")


def test_results_stored_to_ten_digits_are_accepted_but_not_to_seven(hourly):
    shortened = to_digits(hourly, 10)
    assert sheetgen.verify(shortened).findings == []
    cell = read_book(hourly).names["sg_future_period"].partition(":")[0]
    assert sheetgen.explain(shortened, cell, depth=0).notes == []
    assert {finding.kind for finding in sheetgen.verify(to_digits(hourly, 7)).findings} == {"stale"}


def test_formulas_stored_as_arrays_of_one_cell_are_the_same_formulas(hourly):
    as_arrays = resaved(hourly, r'(<c r="(\w+)"[^>]*)><f>(?=[^<]*INDEX)', r'\1 cm="1"><f t="array" ref="\2">')
    assert sheetgen.verify(as_arrays).findings == []


def test_every_deliberate_error_is_spared_its_green_triangle(hourly):
    meant = 0
    with zipfile.ZipFile(hourly) as package:
        for number, sheet in enumerate(read_book(hourly).sheets.values(), 1):
            xml = package.read(f"xl/worksheets/sheet{number}.xml").decode()
            ruled = [
                ((at.row, at.col), kind)
                for cells, kind in re.findall(r'<ignoredError sqref="([^"]*)" (\w+)=', xml)
                for area in cells.split()
                for (at,) in Reference.parse(area).area("").addresses()
            ]
            errors = {at for at in sheet.positions() if "NA()" in (sheet.formula(*at) or "")}
            assert {at for at, kind in ruled if kind == "evalError"} == errors
            assert len(dict(ruled)) == len(ruled)
            meant += len(errors)
    assert meant


def test_a_cell_in_the_single_quotes_that_cmd_passes_on(hourly):
    assert sheetgen.explain(hourly, "'Workings!F9'") == sheetgen.explain(hourly, "'Workings'!F9")


def test_the_tree_falls_back_to_ascii(hourly):
    def printed(charset):
        return CliRunner(charset).invoke(main, ["explain", str(hourly), "Workings!F9"]).stdout

    assert "└─ " in printed("utf-8")
    assert "`- " in printed("cp1252") and "?" not in printed("cp1252")
