import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from sheetgen.xlsx.writer import new_workbook

CELLS = [
    ("=A1*2", 0.1 + 0.2),
    ("=A2/3", 1e-300),
    ("=COUNT(A1:A2)", 7),
    ('=IF(A1<>A2,"a & b","<c>")', "a & b <c>"),
    ("=NA()", "#N/A"),
    ("=A1>=0", True),
]


def written(write):
    output = io.BytesIO()
    with new_workbook(output, "Test") as workbook:
        write(workbook.add_worksheet(), workbook.add_format({"bold": True}))
    return output


def cells_xml(output):
    with zipfile.ZipFile(output) as package:
        return re.findall("<dimension.*?>|<row.*?</row>", package.read("xl/worksheets/sheet1.xml").decode())


def test_filling_down_writes_what_xlsxwriter_would():
    """The rows run from one band into the next."""

    def one_by_one(sheet, style):
        for row, (formula, result) in enumerate(CELLS, 997):
            sheet.write_formula(row, 27, formula, style, result)

    formulas, results = zip(*CELLS, strict=True)
    filled = cells_xml(
        written(lambda sheet, style: sheet.fill_down(997, 27, formulas.__getitem__, style, results))
    )
    assert len(filled) == 1 + len(CELLS) and filled == cells_xml(written(one_by_one))


def test_an_empty_or_infinite_result_is_stored_as_readers_expect():
    output = written(
        lambda sheet, style: sheet.fill_down(0, 0, ['=""', "=1E+308*10"].__getitem__, style, [None, 1e999])
    )
    assert 't="str"><f>""</f><v></v>' in cells_xml(output)[1]
    assert openpyxl.load_workbook(output, data_only=True).active["A2"].value == "#NUM!"


def test_formulas_beyond_the_last_row_are_refused():
    with pytest.raises(RuntimeError, match="beyond the edge"):
        written(
            lambda sheet, style: sheet.fill_down(1_048_575, 0, ["=1", "=2"].__getitem__, style, [1.0, 2.0])
        )


def test_constants_and_a_charts_values_are_written_as_xlsxwriter_would():
    def fill(workbook):
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        cells = [0.1 + 0.2, 1e-300, 7, "a & b", None, True]
        sheet.write_column(0, 0, cells, bold)
        sheet.write_column(0, 27, cells)
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!$A$1:$A$5", "values_data": cells[:5]})
        sheet.insert_chart(0, 2, chart)

    def cells_and_points(output):
        with zipfile.ZipFile(output) as package:
            xml = package.read("xl/worksheets/sheet1.xml") + package.read("xl/charts/chart1.xml")
        return re.findall(b"<c [^>]*?(?:/>|>.*?</c>)|<c:pt .*?</c:pt>", xml)

    ours, theirs = io.BytesIO(), io.BytesIO()
    with new_workbook(ours, "Test") as workbook:
        fill(workbook)
    with xlsxwriter.Workbook(theirs, {"in_memory": True}) as workbook:
        fill(workbook)
    assert len(cells_and_points(ours)) == 15 and cells_and_points(ours) == cells_and_points(theirs)
