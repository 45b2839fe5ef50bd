import pytest

import sheetgen
from tests.audit import editing

pytestmark = pytest.mark.slow


def row_of(book, name, row):
    sheet, a1 = book.at(name, row)
    return sheet, int(a1[1:])


def layout_fault(book, change):
    (finding,) = sheetgen.verify(editing.with_openpyxl(book.content, change)).findings
    assert finding.kind == "layout"
    return finding


@pytest.mark.parametrize(("row", "count"), [(0, 12), (17, 1), (29, 1)])
def test_deleted_rows_are_found_where_they_were(monthly, row, count):
    sheet, number = row_of(monthly, "value", row)
    finding = layout_fault(monthly, lambda workbook: editing.delete_rows(workbook, sheet, number, count))
    assert (finding.sheet, finding.cell) == (sheet, f"A{number}") and f"{count} row" in finding.message


@pytest.mark.parametrize(("name", "is_data"), [("value", True), ("forecast_copy", False)])
def test_only_a_table_of_data_is_told_of_spare_rows(monthly, name, is_data):
    sheet, number = row_of(monthly, name, 6)

    def change(workbook):
        editing.insert(workbook, sheet, row=number)

    findings = sheetgen.verify(editing.with_openpyxl(monthly.content, change)).findings
    assert (findings[0].cell, "--spare" in findings[0].message) == (f"A{number}", is_data)


@pytest.mark.parametrize("breaks_names", [False, True])
def test_a_deleted_sheet_is_named(monthly, breaks_names):
    def change(workbook):
        workbook.remove(workbook["Summary"])
        for name in workbook.defined_names.values():
            if breaks_names and name.attr_text.startswith("Summary!"):
                name.attr_text = "#REF!"

    assert 'The sheet "Summary" was deleted' in layout_fault(monthly, change).message


def test_deleted_names_are_not_taken_for_a_foreign_workbook(course):
    with pytest.raises(sheetgen.SheetgenError, match="has its Blueprint sheet, but the defined name"):
        sheetgen.verify(editing.with_openpyxl(course.content, lambda book: book.defined_names.clear()))


def test_a_cell_that_needs_nothing_of_a_broken_table_is_still_explained(monthly):
    sheet, row = row_of(monthly, "forecast", 2)
    content = editing.with_openpyxl(monthly.content, lambda book: editing.insert(book, sheet, row=row))
    ratio = "!".join(monthly.at("ratio", 10))
    assert str(sheetgen.explain(content, ratio)) == str(sheetgen.explain(monthly.content, ratio))
    for name in ("forecast", "fitness"):
        with pytest.raises(sheetgen.SheetgenError, match=f"inserted or deleted on {sheet}"):
            sheetgen.explain(content, "!".join(monthly.at(name)))
