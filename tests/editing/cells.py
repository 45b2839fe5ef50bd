"""Type into a workbook and store an engine's results in it, as a spreadsheet program would on saving.

Both work on the file's XML, which is several times quicker than loading it with openpyxl.
"""

import io
import re
import zipfile
from datetime import datetime
from html import escape, unescape

from openpyxl.utils import column_index_from_string

from sheetgen.formula.render import address
from sheetgen.xlsx.book import CellError
from tests.audit.editing import with_openpyxl, with_parts

#: The sheet of the user's own, which links read.
MINE = "Mine"

_CELL = re.compile(r'<c r="([A-Z]+)(\d+)"([^>]*?)(?:/>|>(.*?)</c>)')
_STYLE = re.compile(r' s="\d+"')
_FORMULA = re.compile(r"<f>.*?</f>")
_ROWS = re.compile(r"<sheetData>.*</sheetData>", re.DOTALL)
_DAY_ZERO = datetime(1899, 12, 30)


def serial(date):
    return (date - _DAY_ZERO).total_seconds() / 86_400


def with_own_sheet(content):
    """Without stored results, and with the sheet MINE. The date in its A1 lends its format to typed dates."""
    return with_openpyxl(content, lambda workbook: workbook.create_sheet(MINE).append([datetime(2000, 1, 1)]))


def typed(content, cells):
    """`cells` has a number, date, text, formula or None for each (sheet, row, column), counted from 0."""
    sheets = _sheets_by_part(content)
    date_style = _date_style(content, sheets)

    def change(part, xml):
        own = {(row, col): cell for (sheet, row, col), cell in cells.items() if sheet == sheets.get(part)}
        if not own:
            return xml
        written = {_position(found): found[0] for found in _CELL.finditer(xml)}
        for at, cell in own.items():
            style = date_style if isinstance(cell, datetime) else _style(written.get(at, ""))
            written[at] = f'<c r="{address(*at)}"{style}{_constant_or_formula(cell)}</c>'
        return _ROWS.sub(lambda _: _as_rows(written), xml)

    return with_parts(content, change)


def with_results(content, values):
    """With the engine's `values` stored beside the formulas."""
    sheets = _sheets_by_part(content)

    def change(part, xml):
        def stored(found):
            formula = _FORMULA.match(found[4] or "")
            if not formula:
                return found[0]
            kind, text = _result(values.cell(sheets[part], *_position(found)))
            return f'<c r="{found[1]}{found[2]}"{_style(found[3])} t="{kind}">{formula[0]}<v>{text}</v></c>'

        return _CELL.sub(stored, xml) if part in sheets else xml

    return with_parts(content, change)


def _sheets_by_part(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        names = re.findall('<sheet [^>]*?name="([^"]*)"', package.read("xl/workbook.xml").decode())
    return {f"xl/worksheets/sheet{number}.xml": unescape(name) for number, name in enumerate(names, 1)}


def _date_style(content, sheets):
    (part,) = (part for part, name in sheets.items() if name == MINE)
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return _style(_CELL.search(package.read(part).decode())[3])


def _position(found):
    return int(found[2]) - 1, column_index_from_string(found[1]) - 1


def _style(xml):
    found = _STYLE.search(xml)
    return found[0] if found else ""


def _constant_or_formula(cell):
    if cell is None:
        return ">"
    if isinstance(cell, datetime):
        return f"><v>{serial(cell)!r}</v>"
    if not isinstance(cell, str):
        return f"><v>{cell!r}</v>"
    if cell.startswith("="):
        return f"><f>{escape(cell[1:], quote=False)}</f>"
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(cell)}</t></is>'


def _result(value):
    if isinstance(value, CellError):
        return "e", str(value)
    if isinstance(value, bool):
        return "b", int(value)
    if isinstance(value, float | int):
        return "n", repr(value)
    return "str", escape(value or "")


def _as_rows(written):
    rows = {}
    for row, col in sorted(written):
        rows.setdefault(row, []).append(written[row, col])
    lines = (f'<row r="{row + 1}">{"".join(cells)}</row>' for row, cells in rows.items())
    return f"<sheetData>{''.join(lines)}</sheetData>"
