import io

from sheetgen.xlsx import table
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.table import TableCell, TableColumn, TableWriter
from sheetgen.xlsx.writer import new_workbook


def test_rows_go_on_to_another_sheet_and_text_is_never_a_formula(monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 5)
    rows = [[TableCell(value)] for value in (1.5, "=A1", True, float("nan"))]
    with new_workbook(output := io.BytesIO(), "") as workbook:
        TableWriter(workbook).write("Cells", ["Title"], [TableColumn("Value", 20)], rows)
    sheets = read_book(output.getvalue(), "table").sheets
    assert {name: list(sheet.values[0].values()) for name, sheet in sheets.items()} == {
        "Cells": ["Title", "Value", 1.5, "=A1", "TRUE"],
        "Cells 2": ["Title", "Value", "undefined"],
    }
    assert not any(sheet.formulas for sheet in sheets.values())
