import io
import os
import subprocess
import sys

import pytest
import xlsxwriter

from sheetgen import SheetgenError
from sheetgen.core.errors import TimeLimitError
from sheetgen.xlsx.engines import (
    ENGINES,
    CellError,
    available,
    libreoffice_engine,
    recalculate,
    recalculate_many,
)
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.sanitize import clean_copy
from tests.xlsx.function_cases import CASES, FORMULA_COLUMN, agrees, workbook


def sheet_of(*cells):
    """Column A, where a pair is a formula and its stored result."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        for row, cell in enumerate(cells):
            if isinstance(cell, tuple):
                sheet.write_formula(row, 0, cell[0], None, cell[1])
            else:
                sheet.write(row, 0, cell)
    return output.getvalue()


@pytest.fixture(scope="module", params=ENGINES)
def results(request):
    if not available(request.param) and not (request.param == "libreoffice" and os.environ.get("CI")):
        pytest.skip(f"{request.param} is not installed")
    books = {
        "functions": workbook(CASES),
        "clean copy": clean_copy(read_book(workbook(CASES))),
        "wrong": sheet_of(6, 3, ("=A1*A2", 2), ("=A3+1", 3), ("=NOSUCH(A1)", 2)),
        "chain": sheet_of(*((f"=A{row + 1}+1", 0) for row in range(1, 3000)), 1),
        "circle": sheet_of(("=A2+1", 1), ("=A1+1", 2)),
    }
    return dict(zip(books, recalculate_many(list(books.values()), request.param), strict=True))


@pytest.mark.parametrize("book", ["functions", "clean copy"])
def test_functions_give_what_numpy_and_scipy_give(results, book):
    found = results[book].column("Bob's data", 0, FORMULA_COLUMN, len(CASES))
    pairs = zip(CASES.items(), found, strict=True)
    assert {formula: value for (formula, expected), value in pairs if not agrees(value, expected)} == {}


def test_a_wrong_formula_under_a_right_stored_result_is_caught(results):
    assert results["wrong"].column("S", 0, 0, 6) == [6, 3, 18, 19, CellError("#NAME?"), None]


def test_a_long_chain_that_runs_upward(results):
    assert results["chain"].cell("S", 0, 0) == 3000


def test_a_circular_reference_is_an_error(results):
    assert isinstance(results["circle"].cell("S", 0, 0), CellError)


def test_cells_beyond_the_used_range_are_empty(results):
    assert results["wrong"].column("S", 100, 50, 2) == [None, None]
    assert results["wrong"].column("S", 0, 0, 0) == []


@pytest.mark.skipif(not available("pycel"), reason="pycel is not installed")
def test_pycel_cannot_call_python():
    values = recalculate(sheet_of(('=EVAL("6*7")', 0), ('="\\"&"+str(6*7)+"&"\\"', 0)), "pycel")
    assert values.column("S", 0, 0, 2) == [CellError("#NAME?"), "\\+str(6*7)+\\"]


def test_an_unknown_or_missing_engine_is_explained(monkeypatch):
    with pytest.raises(SheetgenError, match="Did you mean 'libreoffice'"):
        recalculate(sheet_of(1), "libre office")
    monkeypatch.setattr("shutil.which", lambda name: None)
    with pytest.raises(SheetgenError, match="LibreOffice is not installed"):
        recalculate(sheet_of(1), "libreoffice")


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_a_libreoffice_that_hangs_is_stopped(monkeypatch, tmp_path):
    program = tmp_path / "soffice"
    program.write_text("#!/bin/sh\nsleep 60\n")
    program.chmod(0o755)
    monkeypatch.setattr("shutil.which", lambda name: str(program))
    monkeypatch.setattr(libreoffice_engine, "START_SECONDS", 0)
    with pytest.raises(TimeLimitError, match="did not finish"):
        recalculate(sheet_of(1), "libreoffice", seconds=0.1)


def test_the_built_in_engine_loads_no_slow_library(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(sheet_of(("=1+1", 0)))
    script = (
        "import sys, pathlib; from sheetgen.xlsx.engines import recalculate;"
        "print(recalculate(pathlib.Path('book.xlsx').read_bytes()).cell('S', 0, 0),"
        "{'openpyxl', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "2.0 set()\n"
