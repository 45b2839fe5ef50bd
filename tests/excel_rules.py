"""What Excel refuses or mangles, as checks on a generated workbook. They stand in for Excel itself."""

import io
import math
import re
import tempfile
import zipfile
from pathlib import Path

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import FORMULAE

from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, CellError, column_number
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.tokenizer import Reference, postfix, references, tokenize, unquote

EXCEL_2007 = FORMULAE | {"AVERAGEIF", "AVERAGEIFS", "COUNTIFS", "SUMIFS", "IFERROR"}
VOLATILE = {"INDIRECT", "OFFSET", "NOW", "TODAY", "RAND", "RANDBETWEEN", "CELL", "INFO"}
ALLOWED = EXCEL_2007 - VOLATILE - {"TEXT"}
ALL = range(255)
#: The arguments that take a range. Every other argument, and every operator, takes one value.
RANGE_ARGUMENTS = {
    **dict.fromkeys(["SUM", "AVERAGE", "MEDIAN", "MIN", "MAX", "COUNT", "COUNTA", "COUNTBLANK"], ALL),
    **dict.fromkeys(["SUMSQ", "DEVSQ", "SUMPRODUCT", "SUMXMY2", "PRODUCT", "AND", "OR", "ROWS"], ALL),
    **dict.fromkeys(["STDEV", "STDEVP", "VAR", "VARP", "CORREL", "RSQ", "COLUMNS"], ALL),
    **dict.fromkeys(["SLOPE", "INTERCEPT", "STEYX", "LINEST"], (0, 1)),
    **dict.fromkeys(["INDEX", "LARGE", "SMALL", "COUNTIF", "QUARTILE", "PERCENTILE"], (0,)),
    **dict.fromkeys(["SUMIF", "AVERAGEIF"], (0, 2)),
    **dict.fromkeys(["SUMIFS", "AVERAGEIFS"], (0, *ALL[1::2])),
    "COUNTIFS": ALL[::2],
    "FORECAST": (1, 2),
    "TREND": (0, 1, 2),
    "MATCH": (1,),
}
CRITERIA = {
    **dict.fromkeys(["SUMIF", "AVERAGEIF", "COUNTIF"], (1,)),
    **dict.fromkeys(["SUMIFS", "AVERAGEIFS"], ALL[2::2]),
    "COUNTIFS": ALL[1::2],
}
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
#: Labels that SUMIF would read as a number, a date or a pattern.
MISREAD_LABEL = re.compile(rf"(?i)[\d\s.,:/%+-]+|.*[*?~].*|({MONTHS})[a-z]*[ /-]*\d+|\d+[ /-]*({MONTHS}).*")
FIRST_OF_MARCH_1900 = 61
NOT_AVAILABLE = CellError("#N/A")


def check(content, *, schema=False, gaps_on=None):
    """Assert every rule. `gaps_on` names the sheets where NA() may be; by default one that feeds a chart."""
    book = read_book(content)
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    assert not [name for name in parts if re.search("vba|externalLink|metadata", name)], "macros or links"
    check_sheet_names(book)
    check_defined_names(book)
    charted = {sheet for name, xml in parts.items() if "/chart" in name for sheet in check_chart(book, xml)}
    with_gaps = {name for name in book.sheets if check_cells(book, name)}
    if gaps_on is None:
        assert len(with_gaps) <= 1 and with_gaps <= charted, f"NA() outside the chart feed: {with_gaps}"
    else:
        assert with_gaps <= set(gaps_on), f"NA() outside the chart feed: {with_gaps}"
    dated = date_styles(parts["xl/styles.xml"])
    for name, xml in parts.items():
        if re.fullmatch(r"xl/worksheets/\w+\.xml", name):
            check_sheet_xml(name, xml, dated)
    if schema:
        check_schema(content)


def check_schema(content):
    """openxml-audit finds nothing. This takes far longer than the other rules."""
    from openxml_audit import OpenXmlValidator

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.xlsx"
        path.write_bytes(content)
        errors = OpenXmlValidator().validate(path).errors
    assert not errors, "schema: " + "\n".join(map(str, errors[:5]))


def check_sheet_names(book):
    assert len({name.casefold() for name in book.sheets}) == len(book.sheets), "sheet names repeat"
    for name in book.sheets:
        fits = len(name.encode("utf-16-le")) <= 2 * 31
        assert fits and name == name.strip("'") and name.casefold() != "history", f"sheet name {name!r}"


def check_defined_names(book):
    assert len({name.casefold() for name in book.names}) == len(book.names), "defined names repeat"
    for name, meaning in [*book.names.items(), *((n, m) for (_, n), m in book.local_names.items())]:
        cell = re.fullmatch(r"([A-Za-z]{1,3})(\d+)", name)
        like_a1 = cell and column_number(cell[1]) < MAX_COLUMNS and int(cell[2]) <= MAX_ROWS
        like_r1c1 = re.match(r"(?i)(R|C|RC)$|(R|C|RC)\d", name)
        plain = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.]{0,254}", name)
        assert plain and not like_a1 and not like_r1c1, f"defined name {name!r}"
        assert "#REF!" not in meaning, f"defined name {name!r} is broken"
        for reference in references(meaning):
            assert reference.sheet in book.sheets, f"defined name {name!r} points to no sheet"


def check_cells(book, name):
    """Check a sheet's cells, and say whether any of them uses NA()."""
    sheet, has_gaps = book.sheets[name], False
    assert not sheet.arrays, f"{name}: array formulas"
    for row, col in sheet.positions():
        value, formula = sheet.value(row, col), sheet.formula(row, col)
        place = f"{name} row {row + 1} column {col + 1}: {formula}"
        gap = formula is not None and "NA" in check_formula(book, name, formula, place)
        has_gaps |= gap
        assert value is not None, f"no stored result in {place}"
        assert not isinstance(value, CellError) or (gap and value == NOT_AVAILABLE), f"{value} in {place}"
        assert not isinstance(value, str) or len(value) <= 32_767, f"text too long in {place}"
    return has_gaps


def check_formula(book, home, formula, place):
    """Check one formula, and return the functions that it uses."""
    assert len(formula) <= 8192, f"formula too long in {place[:80]}"
    used, stack = set(), []  # The stack holds an Area, "array" or None for one plain value.
    for kind, text in postfix(tokenize(formula)):
        assert kind not in ("name", "array", "error"), f"not a plain address ({text}) in {place}"
        assert kind != "text" or len(unquote(text)) <= 255, f"text over 255 characters in {place}"
        assert kind != "number" or math.isfinite(float(text)), f"number too large in {place}"
        if kind == "reference":
            area = Reference.parse(text).area(home)
            inside = area.sheet in book.sheets and area.bottom < MAX_ROWS and area.right < MAX_COLUMNS
            assert inside, f"{text} is outside the workbook in {place}"
            stack.append(area)
        elif kind in ("function", "operator", "negation"):
            function, count = text.split("/") if kind == "function" else ("", 1 + (kind == "operator"))
            first = len(stack) - int(count) + (text == "%")
            stack[first:] = [check_call(book, function, stack[first:], place)]
            used.add(function)
        else:
            stack.append(None)
    assert not is_many(stack[0]), f"a range where one value is expected in {place}"
    return used


def is_many(operand):
    return operand == "array" or (operand is not None and operand.size > 1)


def cells_of(book, area):
    sheet, rows = book.sheets[area.sheet], range(area.top, area.bottom + 1)
    return [sheet.value(row, col) for col in range(area.left, area.right + 1) for row in rows]


def check_call(book, function, arguments, place):
    assert not function or function in ALLOWED, f"function {function} in {place}"
    for position, argument in enumerate(arguments):
        takes_range = position in RANGE_ARGUMENTS.get(function, ())
        assert takes_range or not is_many(argument), f"a range where one value is expected in {place}"
        if argument is not None and position in CRITERIA.get(function, ()):
            label = book.value(argument.first)
            assert not (isinstance(label, str) and MISREAD_LABEL.fullmatch(label)), (
                f"label {label!r}, {place}"
            )
    if function in ("LINEST", "TREND"):
        for area in filter(None, arguments[:2]):
            numbers = all(isinstance(value, float) for value in cells_of(book, area))
            assert numbers, f"{function} over blanks or text in {place}"
    if function == "TREND" and len(arguments) > 2 and arguments[2] is not None:
        assert arguments[2].top == arguments[2].bottom, f"a range where one value is expected in {place}"
    return "array" if function == "LINEST" else None


def check_chart(book, xml):
    """Each cache holds what its cells hold, and nothing that draws a false zero. Yields the sheets used."""
    root = etree.fromstring(xml)
    for source in root.iter("{*}numRef", "{*}strRef"):
        formula, found = source.findtext("{*}f"), references(source.findtext("{*}f"))
        assert len(found) == 1 and found[0].sheet in book.sheets, f"chart refers to {formula}"
        area = found[0].area("")
        yield area.sheet
        cells = cells_of(book, area)
        cache = {int(point.get("idx")): point.findtext("{*}v") for point in source.iter("{*}pt")}
        drawn = etree.QName(source.getparent()).localname in ("val", "yVal")
        assert not (drawn and any(isinstance(cell, str) for cell in cells)), f"chart draws text: {formula}"
        for index, cell in enumerate(cells):
            cached = cache.get(index)
            if isinstance(cell, float):
                same = cached and math.isclose(float(cached), cell, rel_tol=1e-12)
            else:
                same = (cached or "") == (cell if isinstance(cell, str) else "")
            assert same, f"chart cache of {formula} holds {cached!r} for {cell!r} at point {index}"


def date_styles(xml):
    root = etree.fromstring(xml)
    codes = BUILTIN_FORMATS | {int(f.get("numFmtId")): f.get("formatCode") for f in root.iter("{*}numFmt")}
    styles = enumerate(codes.get(int(style.get("numFmtId")), "") for style in root.find("{*}cellXfs"))
    return {str(n) for n, code in styles if is_date_format(code) and re.search("[yd]|mmm", code)}


def check_sheet_xml(name, xml, dated):
    root = etree.fromstring(xml)
    for cell in root.iter("{*}c"):
        if cell.get("s") in dated and cell.get("t", "n") == "n" and (value := cell.findtext("{*}v")):
            assert float(value) >= FIRST_OF_MARCH_1900, f"date before March 1900 in {name} {cell.get('r')}"
    for header in root.iter("{*}oddHeader", "{*}oddFooter"):
        text = header.text or ""
        rest = re.sub(r'&(&|[LCRPNDTFAZBIUESXYG]|\d+|"[^"]*"|K[0-9A-F]{6})', "", text)
        assert "&" not in rest and len(text) <= 255, f"page header {text!r} in {name}"
