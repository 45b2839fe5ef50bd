import io
import subprocess
import sys
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
import xlwt
from babel.dates import format_date

from sheetgen import SheetgenError, read
from sheetgen.reading import source

DATES = [date(2019 + at // 12, at % 12 + 1, 1) for at in range(24)]
VALUES = [1000.125 + 37 * at for at in range(24)]
ROWS = [("Month", "Sales"), *zip(DATES, VALUES, strict=True)]
TEXT = "".join(f"{left},{right}\n" for left, right in ROWS)


def assert_read(series, name="Sales"):
    assert (series.values.tolist(), series.start, series.name) == (VALUES, datetime(2019, 1, 1), name)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    text = TEXT.replace("Sales", "Café €").replace("\n", end)
    assert_read(read(io.BytesIO(text.encode(encoding))), "Café €")


@pytest.mark.parametrize(
    ("locale", "encoding", "name"),
    [
        ("de", "cp1252", "Umsätze"),
        ("de", "cp850", "Umsätze"),
        ("fr", "mac_roman", "Unités"),
        ("pl", "cp1250", "Sprzedaż"),
        ("ru", "cp1251", "Продажи"),
        ("en", "cp1251", "Продажи за месяц"),
    ],
)
def test_legacy_code_pages(locale, encoding, name):
    rows = [f"{format_date(day, 'LLLL y', locale)};{value}\n" for day, value in ROWS[1:]]
    series = read(io.BytesIO("".join([f"Month;{name}\n", *rows]).encode(encoding)))
    assert_read(series, name)
    assert "--encoding" in series.notes[0]


def test_a_named_encoding_is_obeyed():
    content = TEXT.replace("Sales", "売上").encode("cp932")
    assert_read(read(io.BytesIO(content), encoding="cp932"), "売上")
    with pytest.raises(SheetgenError, match="Row 1 is not valid utf-8"):
        read(io.BytesIO(content), encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(",", separator) for separator in (";", "\t", "|", " ", "    ", ", ", " ; ")),
        *(TEXT.replace(",", separator).replace(".", ",") for separator in (";", "\t", " ")),
        "sep=~\n" + TEXT.replace(",", "~"),
        "".join(f'"{line}"\n' for line in TEXT.splitlines()),
        "".join(f'="{left}",="{right}"\n' for left, right in ROWS[1:]).join(["Month,Sales\n", ""]),
        '"A title, in\ntwo lines"\n' + TEXT + "\x1a",
        "Month Sales\n" + "".join(f"{day:%b %Y} {value}\n" for day, value in ROWS[1:]),
        "Month Sales\n" + "".join(f"{day} 00:00:00 {value}\n" for day, value in ROWS[1:]),
        "# Our shop, 2019 to 2020\n# year month Sales\n"
        + "".join(f" {day.year} {day.month:2} {value}\n" for day, value in ROWS[1:]),
        '"Month" "Sales"\n'
        + "".join(f'"{at}" {day} {value}\n' for at, (day, value) in enumerate(ROWS[1:], 1)),
    ],
    ids=lambda text: text[:32],
)
def test_separators(read_text, text):
    assert_read(read_text(text))


def test_lined_up_columns_keep_their_place_when_a_cell_is_empty(read_text):
    series = read_text(
        ["     Qtr1 Qtr2 Qtr3 Qtr4", "2019            10   20", "2020   30   40   50   60", "2021   70"]
    )
    assert (series.values.tolist(), series.start) == ([10, 20, 30, 40, 50, 60, 70], datetime(2019, 7, 1))


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        (["Sales", "12,5", "13,25", "14,5"], [12.5, 13.25, 14.5]),
        (["12,5", "13", "14,5"], [12.5, 13, 14.5]),
        (["Sales", "987", "1,012", "1,300"], [987, 1012, 1300]),
        (["Sales", "1 987", "1 012", "1 300"], [1987, 1012, 1300]),
        (["1,112", "2,118", "3,132"], [112, 118, 132]),
        (["t Sales", "1 112", "2 118", "3 132"], [112, 118, 132]),
    ],
)
def test_a_comma_or_space_inside_a_lone_number_is_no_separator(read_text, lines, values):
    assert read_text(lines).values.tolist() == values


def test_a_stray_quotation_mark_does_not_swallow_the_rest(read_text):
    with pytest.raises(SheetgenError, match=r"Row 13 .* quotation mark"):
        read_text(TEXT.replace("2019-12-01", '"2019-12-01'))


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "ods", "csv"])
def test_workbooks_are_known_by_content(tmp_path, suffix):
    saved = io.BytesIO()
    pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel(
        saved, startrow=3, startcol=2, engine="odf" if suffix == "ods" else "openpyxl"
    )
    (path := tmp_path / f"sales.{suffix}").write_bytes(saved.getvalue())
    assert_read(read(path))
    assert read(path).source == f"sales.{suffix}"


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("formatted", [False, True])
def test_both_date_systems_in_both_formats(from_1904, formatted):
    origin, form = date(1904, 1, 1) if from_1904 else date(1899, 12, 30), "mmm-yy" if formatted else "General"
    old, new = xlwt.Workbook(), openpyxl.Workbook()
    old.dates_1904, new.epoch = from_1904, datetime(origin.year, origin.month, origin.day)
    sheet, style = old.add_sheet("Data"), xlwt.easyxf(num_format_str=form)
    for at, (day, value) in enumerate(ROWS):
        cell = (day - origin).days if at else day
        sheet.write(at, 0, cell, style)
        sheet.write(at, 1, value)
        new.active.append([cell, value])
        new.active.cell(at + 1, 1).number_format = form
    for book in (old, new):
        book.save(saved := io.BytesIO())
        assert_read(read(io.BytesIO(saved.getvalue())))


def test_stored_numbers_keep_their_point_beside_text_with_a_comma(workbook):
    rows = [ROWS[0], (DATES[0], 1.234), (DATES[1], "2,5"), (DATES[2], 3)]
    assert read(workbook(Data=rows)).values.tolist() == [1.234, 2.5, 3]


def test_the_sheet_with_the_table_is_found(workbook):
    series = read(
        workbook(Notes=[["About"], ["Version", 2], ["Saved", date(2022, 1, 1)]], Empty=[], Data=ROWS)
    )
    assert_read(series)
    assert series.notes == ("Read the sheet 'Data'.",)


def test_two_sheets_with_tables_ask(workbook):
    path = workbook(Costs=[("Month", "Cost"), *((day, 5) for day in DATES)], Data=ROWS)
    with pytest.raises(SheetgenError, match=r"'Costs' and 'Data'.*sheet="):
        read(path)
    for options in ({"sheet": "data"}, {"sheet": 2}, {"value": "Sales"}):
        assert_read(read(path, **options))
    with pytest.raises(SheetgenError, match="Did you mean 'Data'"):
        read(path, sheet="Dta")


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(workbook):
    with pytest.raises(SheetgenError, match=r"row 26.*formula with no saved result"):
        read(workbook(Data=[*ROWS, (date(2021, 1, 1), "=B25*2")]))


def test_size_limits(tmp_path, monkeypatch, workbook):
    book = workbook(Data=ROWS)
    monkeypatch.setattr(source, "MAX_BYTES", book.stat().st_size)
    (path := tmp_path / "big.csv").write_text(TEXT * 50)
    for data, said in ((path, "file is"), (io.StringIO(TEXT * 50), "input is"), (book, "unpacks to")):
        with pytest.raises(SheetgenError, match=f"{said} more than the limit"):
            read(data)


def zipped():
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("sales.csv"), TEXT)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"<html><table>", "web page"),
        (b'[{"Month": 1}]', "JSON"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (bytes(range(256)), "neither text nor a workbook"),
        (zipped(), "Unpack it"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_kinds_of_file_are_named(content, said):
    with pytest.raises(SheetgenError, match=said):
        read(io.BytesIO(content))


def test_paths_that_lead_nowhere(tmp_path):
    (tmp_path / "sales.csv").write_text(TEXT)
    with pytest.raises(SheetgenError, match=r"no file .* Did you mean 'sales\.csv'"):
        read(tmp_path / "sale.csv")
    with pytest.raises(SheetgenError, match="is a folder"):
        read(tmp_path)


def test_a_plain_file_loads_no_slow_library(tmp_path):
    (path := tmp_path / "sales.csv").write_text("Our shop\nA report\nfor Kim\n" + TEXT + "Total,1\n")
    slow = "{'pandas', 'openpyxl', 'babel', 'charset_normalizer', 'python_calamine', 'scipy'}"
    code = f"import sys, sheetgen; sheetgen.read(sys.argv[1]); print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "set()"
