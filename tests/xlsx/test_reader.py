import io
import random
import zipfile

import pytest

from sheetgen import SheetgenError
from sheetgen.xlsx.book import Address, Book, CellError, Sheet
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.sanitize import Formula, clean_copy

SHEET = "xl/worksheets/sheet1.xml"
EMPTY = clean_copy(Book({"S": Sheet()}))


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return output.getvalue()


def with_sheet(xml):
    with zipfile.ZipFile(io.BytesIO(EMPTY)) as package:
        return zipped({name: package.read(name) for name in package.namelist()} | {SHEET: xml})


def with_rows(rows):
    return with_sheet(f"<worksheet><sheetData>{rows}</sheetData></worksheet>")


def test_every_kind_of_cell_even_without_addresses():
    cells = (
        '<c><v>1.5</v></c><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c>'
        '<c t="d"><v>2020-01-31T12:00:00</v></c>'
        '<c t="inlineStr"><is><r><t>a</t></r><r><t>_x000A_b</t></r><rPh><t>x</t></rPh></is></c>'
        '<c t="str"><f>""</f><v/></c><c><f>1+1</f><v/></c>'
    )
    sheet = read_book(with_rows(f"<row/><row>{cells}</row>")).sheets["S"]
    assert [sheet.value(1, col) for col in range(7)] == [
        1.5,
        True,
        CellError("#N/A"),
        43861.5,
        "a\nb",
        "",
        None,
    ]
    assert sheet.formula(1, 6) == "=1+1"


def test_shared_formulas_are_expanded():
    rows = (
        '<row r="2"><c r="B2"><f t="shared" ref="B2:C3" si="0">A2/$A$1</f></c></row>'
        '<row r="3"><c r="C3"><f t="shared" si="0"/><v>4</v></c></row>'
    )
    assert read_book(with_rows(rows)).sheets["S"].formulas == {1: {1: "=A2/$A$1"}, 2: {2: "=B3/$A$1"}}


def test_prefixed_tags_are_read_and_sparklines_are_not_cells():
    xml = '<x:worksheet><x:row><x:c r="A1"><x:v>2</x:v></x:c></x:row><xm:f>S!A1:A9</xm:f></x:worksheet>'
    assert read_book(with_sheet(xml)).sheets["S"] == Sheet(values={0: {0: 2}})


REFUSALS = {
    "is empty": b"",
    "not an .xlsx": b"Month,Sales\n",
    "Give an .xlsx workbook": zipped({"word/document.xml": "<a/>"}),
    "OpenDocument": zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "cut short": EMPTY[:-40],
    "is encrypted. Save": bytes.fromhex("d0cf11e0a1b11ae1") + "EncryptedPackage".encode("utf-16-le"),
    "old .xls": bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500),
    "too large": with_rows(" " * 20_000_000),
    "entities": with_sheet('<!DOCTYPE a [<!ENTITY b "c">]><worksheet>&b;</worksheet>'),
    "cannot be read": with_rows('<row><c r="A9999999"><v>1</v></c></row>'),
    "formula is longer": with_rows(f"<row><c><f>{'1+' * 9000}1</f></c></row>"),
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_refusals_name_the_file_and_the_reason(tmp_path, reason):
    (tmp_path / "book.xlsx").write_bytes(REFUSALS[reason])
    with pytest.raises(SheetgenError, match=f"book.xlsx: .*{reason}"):
        read_book(tmp_path / "book.xlsx")


def test_what_is_no_workbook_at_all(tmp_path):
    for source, reason in [(tmp_path, "folder"), (tmp_path / "x", "no such"), (io.StringIO(), "binary")]:
        with pytest.raises(SheetgenError, match=reason):
            read_book(source)
    with pytest.raises(SheetgenError, match="more than 2 cells"):
        read_book(with_rows("<row><c/><c/><c/></row>"), max_cells=2)


def test_damage_anywhere_is_refused_or_harmless():
    whole, rng = with_rows("<row><c><v>1</v></c></row>"), random.Random(1)
    for _ in range(500):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] = rng.randrange(256)
        try:
            assert read_book(bytes(damaged)).sheets["S"].value(0, 0) == 1
        except SheetgenError:
            continue


def test_a_clean_copy_has_the_cells_and_overrides_but_no_results():
    sheet = Sheet({0: {0: 1.5, 1: "=<a> _x0041_ ", 2: 3.0, 3: True, 4: 9.0}}, {0: {2: "=A1*rate"}})
    book = Book({"A & B": sheet}, names={"rate": "'A & B'!$A$1", "away": "[1]X!$A$1"}, date1904=True)
    overrides = {Address("A & B", 4, 0): None, Address("A & B", 0, 1): Formula("=A1<2")}
    assert read_book(clean_copy(book, overrides)) == Book(
        {"A & B": Sheet({0: {0: 1.5, 1: "=<a> _x0041_ ", 3: True}}, {0: {2: "=A1*rate"}, 1: {0: "=A1<2"}})},
        names={"rate": "'A & B'!$A$1"},
        date1904=True,
    )


@pytest.mark.parametrize(
    "formula",
    [
        "=[1]Prices!A1",
        "='[prices.xlsx]Prices'!A1",
        "=Missing!A1",
        "=SUM(Table1[Sales])",
        "=app|'topic'!item",
        "=_xlfn.WEBSERVICE(A1)",
        "=INDIRECT(A1)",
        "=MyMacro(A1)",
        "=away*2",
        "=1+",
        "=" + "(" * 200 + "1" + ")" * 200,
    ],
)
def test_a_formula_that_reaches_outside_becomes_its_stored_result(formula):
    book = Book({"S": Sheet({1: {0: 7.0}}, {1: {0: formula}})}, names={"away": "[1]X!$A$1"})
    assert read_book(clean_copy(book)).sheets["S"] == Sheet({1: {0: 7.0}})
