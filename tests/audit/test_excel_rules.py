"""Each rule can fail."""

import io
import zipfile

import pytest
import xlsxwriter

from tests.excel_rules import check, check_schema


def workbook(change=None):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_column("A1", [1, 2, 3])
        sheet.write_formula("B1", "=INDEX(LINEST(A1:A3,A1:A3),1)*SUM(A1:A3)", None, 6)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$A$1:$A$3"})
        sheet.insert_chart("E1", chart)
        if change:
            change(book, sheet)
    return output.getvalue()


def formula(text, value=1, cell="C1"):
    return lambda book, sheet: sheet.write_formula(cell, text, None, value)


def test_a_sound_workbook_passes():
    check(workbook(), schema=True)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (formula("=A1", float("nan")), "#NUM!"),
        (formula("=A1", ""), "no stored result"),
        (formula("=1/0", "#DIV/0!"), "#DIV/0!"),
        (formula("=_xlfn.STDEV.S(A1:A3)"), "function STDEV.S"),
        (formula("=SUM(OFFSET(A1,0,0,2))"), "function OFFSET"),
        (formula('=TEXT(A1,"0")'), "function TEXT"),
        (formula("{=SUM(A1:A3)}"), "array formulas"),
        (formula("=SUMPRODUCT(ABS(A1:A3))"), "one value"),
        (formula("=SUM(A1:A3*2)"), "one value"),
        (formula("=LINEST(A1:A3)"), "one value"),
        (formula("=TREND(A1:A4,A1:A4,A1)"), "over blanks"),
        (formula("=level*2"), "plain address"),
        (formula("=Other!A1"), "outside the workbook"),
        (formula('="' + "x" * 256 + '"'), "255"),
        (formula("=A1" + "+A1" * 3000), "too long"),
        (lambda b, s: (s.write("D1", "Mar-13"), formula("=SUMIF(A1:A3,D1)")(b, s)), "label 'Mar-13'"),
        (lambda b, s: b.add_worksheet("Other").write_formula("A1", "=NA()", None, "#N/A"), "chart feed"),
        (lambda b, s: (s.write("B1", 0), formula("=NA()", "#N/A", "A2")(b, s)), "chart cache"),
        (lambda b, s: s.write_string("A2", "x"), "chart draws text"),
        (lambda b, s: b.add_worksheet("History"), "sheet name"),
        (lambda b, s: b.define_name("QTR1", "=Data!$A$1"), "defined name"),
        (lambda b, s: b.define_name("C1_FOO", "=Data!$A$1"), "defined name"),
        (lambda b, s: s.write("D1", 59, b.add_format({"num_format": "mmm yyyy"})), "before March 1900"),
        (lambda b, s: s.set_header("&LFish & chips"), "page header"),
    ],
)
def test_a_broken_rule_is_named(change, complaint):
    content = workbook(change)
    with pytest.raises(AssertionError, match=complaint):
        check(content)


def test_the_schema_check_can_fail():
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook())) as source, zipfile.ZipFile(output, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<sheetData>", b"<nonsense/><sheetData>"))
    with pytest.raises(AssertionError, match="schema"):
        check_schema(output.getvalue())
