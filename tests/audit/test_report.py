"""The table, and the report workbook."""

import hashlib
import json

import openpyxl
import pytest

import sheetgen
from tests.audit import editing
from tests.excel_rules import check

pytestmark = pytest.mark.slow


def test_the_command_and_its_report(course, run, tmp_path):
    (tmp_path / "good.xlsx").write_bytes(course.content)
    (tmp_path / "bad book.xlsx").write_bytes(broken := course.typed({"D6": "=B6/C7"}))
    assert (good := run("verify", "good.xlsx")).exit_code == 0 and good.stdout.startswith("OK")
    table = run("verify", "bad book.xlsx")
    assert table.exit_code == 1 and "!D6" in table.stdout and "=B6/C6" in table.stdout
    result = json.loads(run("verify", "bad book.xlsx", "--json", "--report", "audit.xlsx").stdout)
    assert result["ok"] is False and {"sheet", "cell", "kind", "message"} <= set(result["findings"][0])

    report = openpyxl.load_workbook(tmp_path / "audit.xlsx")
    link = report["Findings"]["A5"].hyperlink
    assert (link.target, link.location) == ("bad%20book.xlsx", f"'{course.at('ratio')[0]}'!D6")
    statuses = [row[2] for row in report["Cells"].iter_rows(min_row=5, values_only=True)]
    assert statuses.count("fault: reference") == 1
    assert sum(status.startswith("inherits") for status in statuses) == result["findings"][0]["inherited"]
    assert not [c for sheet in report for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    check((tmp_path / "audit.xlsx").read_bytes())

    assert run("verify", "good.xlsx", "--report", "audit.xlsx").exit_code == 0
    assert run("verify", "good.xlsx", "--report", "bad book.xlsx").exit_code == 2
    assert run("verify", "bad book.xlsx", "--report", "bad book.xlsx", "--force").exit_code == 2
    assert (tmp_path / "bad book.xlsx").read_bytes() == broken


def test_the_report_displays_safely_and_briefly(course):
    report = sheetgen.verify(course.typed({"B5": "<b>x\u202e", **{f"H{row}": 1 for row in range(2, 28)}}))
    assert len(report.findings) == 27 and "!H2:H27 " in str(report) and len(str(report).splitlines()) < 10
    assert "&lt;b&gt;x" in report._repr_html_() and "\u202e" not in str(report)


def test_scattered_findings_are_cut_short(course):
    assert "And 8 more" in str(sheetgen.verify(course.typed({f"H{row}": 1 for row in range(2, 28, 2)})))


def test_a_report_replaces_a_built_workbook_only_by_force(course, tmp_path):
    (other := tmp_path / "other.xlsx").write_bytes(course.content)
    with pytest.raises(sheetgen.SheetgenError, match="not an earlier report"):
        sheetgen.verify(course.content, report=other)
    assert other.read_bytes() == course.content
    sheetgen.verify(course.content, report=other, force=True)
    assert other.read_bytes() != course.content


def test_the_report_names_its_file_and_tells_causes_from_heirs(monthly, tmp_path):
    sheetgen.verify(content := monthly.typed({("cma", 9): 1}), report=tmp_path / "audit.xlsx")
    report = openpyxl.load_workbook(tmp_path / "audit.xlsx")
    origin = report["Findings"]["A3"].value
    assert hashlib.sha256(content).hexdigest() in origin and sheetgen.__version__ in origin
    rows = list(report["Cells"].iter_rows(min_row=5))
    fills = {row[2].value.split()[0]: row[2].fill.fgColor.rgb for row in rows}
    assert len({fills[status] for status in ("fault:", "inherits", "agrees")}) == 3
    assert all(row[3].is_date for row in rows if row[1].value == "Period")


def test_the_cells_are_listed_after_a_deleted_row_too(course, tmp_path):
    content = editing.with_openpyxl(course.content, lambda w: editing.delete_rows(w, "Decomposition", 20))
    sheetgen.verify(content, report=tmp_path / "audit.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "audit.xlsx")["Cells"]
    statuses = {row[2] for row in cells.iter_rows(min_row=5, values_only=True)}
    assert {"not compared", "fault: layout"} <= statuses and "agrees" not in statuses


def test_precision_as_displayed_is_told_by_its_setting_or_its_traces(course):
    setting = editing.with_openpyxl(course.content, lambda w: setattr(w.calculation, "fullPrecision", False))
    assert "precision as displayed" in sheetgen.verify(setting).notes[0]
    content, opened = course.content, course.book.opened()["Decomposition"]
    for row in (4, 5, 6):
        rounded = round(float(course.book.plan.values["ratio"][row - 2]), 2)
        content = editing.with_cell(
            content, opened.title, f"D{row}", formula=opened[f"D{row}"].value, value=rounded
        )
    report = sheetgen.verify(content)
    assert "precision as displayed" in report.notes[0] and "Recalculate" not in str(report)


def test_a_refusal_names_its_option_as_the_caller_would(run, course, tmp_path):
    (book := tmp_path / "book.xlsx").write_bytes(course.content)
    with pytest.raises(sheetgen.SheetgenError, match=r"is the input.* with report=") as refusal:
        sheetgen.verify(book, report=book, force=True)
    assert refusal.value.option == "report"
    assert "with --report." in run("verify", book, "--report", book).stderr
    with pytest.raises(sheetgen.SheetgenError) as refusal:
        sheetgen.verify(book, engine="excel")
    assert (refusal.value.option, refusal.value.choices) == (
        "engine",
        ("formualizer", "pycel", "libreoffice"),
    )
