"""Making a fresh, minimal .xlsx file from plain cells, so that no engine ever opens a user's own file.

It takes a `Book` and any cells to change, and gives the file's bytes. The file has no stored results,
styles, macros or links, and no formula that could reach outside it.
"""

import io
import zipfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from sheetgen.formula.render import column_letters
from sheetgen.xlsx.book import ERROR_CODES, Address, Book, CellError, Sheet, Value
from sheetgen.xlsx.columns import cells_in
from sheetgen.xlsx.safety import Safety
from sheetgen.xlsx.text import as_xml

_OFFICE = "http://schemas.openxmlformats.org"
_MAIN = f"{_OFFICE}/spreadsheetml/2006/main"
_RELATION = f"{_OFFICE}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
#: The XML is made for this many rows at a time, so that a long sheet is never all in memory.
_BAND = 256


class Formula(NamedTuple):
    """A formula as the content of a cell. A plain string is always text, even if it starts with =."""

    text: str
    #: Whether it is entered as an array formula of one cell.
    array: bool = False


_Content = float | str | bool | CellError | Formula
#: New contents for some cells of a book.
Overrides = Mapping[Address, Value | Formula]
#: The same for one sheet, by column and then by row.
_Changes = dict[int, dict[int, Value | Formula]]


def clean_copy(book: Book, overrides: Overrides | None = None) -> bytes:
    """The book's cells, with `overrides` in their place (None empties a cell).

    A formula that `Safety.objection` refuses is replaced by its stored result, or by #NAME? if it has none.
    """
    safety = Safety(book)
    changes: dict[str, _Changes] = defaultdict(dict)
    for at, content in (overrides or {}).items():
        changes[at.sheet].setdefault(at.col, {})[at.row] = content
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, xml in _other_parts(book, safety).items():
            package.writestr(name, xml)
        for number, name in enumerate(book.sheets, 1):
            with package.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                part.write(f'<worksheet xmlns="{_MAIN}"><sheetData>'.encode())
                for rows in _rows(book.sheets[name], changes[name], safety):
                    part.write(rows.encode())
                part.write(b"</sheetData></worksheet>")
    return output.getvalue()


def _rows(sheet: Sheet, changes: _Changes, safety: Safety) -> Iterator[str]:
    """The XML of a sheet's rows, one band after another."""
    bands = _bands(sheet, changes)
    for band in sorted(bands):
        cells = defaultdict[int, list[str]](list)
        for col, rows in bands[band]:
            letters = column_letters(col)
            for row, content in _contents(sheet, col, rows, changes.get(col, {}), safety):
                cells[row].append(_cell(f"{letters}{row + 1}", content))
        yield "".join(f'<row r="{row + 1}">{"".join(cells[row])}</row>' for row in sorted(cells))


def _bands(sheet: Sheet, changes: _Changes) -> dict[int, list[tuple[int, range]]]:
    """For each band, the columns that have cells in it, each with the rows from its first to its last."""
    bands = defaultdict[int, list[tuple[int, range]]](list)
    for col in sorted({*sheet.columns(), *changes}):
        rows = sorted({*sheet.rows(col), *changes.get(col, ())})
        start = 0
        while start < len(rows):
            band = rows[start] // _BAND
            stop = bisect_left(rows, (band + 1) * _BAND)
            bands[band].append((col, range(rows[start], rows[stop - 1] + 1)))
            start = stop
    return bands


def _contents(
    sheet: Sheet, col: int, rows: range, changed: Mapping[int, Value | Formula], safety: Safety
) -> Iterator[tuple[int, _Content]]:
    """What to write in these rows of a column. Empty cells are left out."""
    formulas = cells_in(sheet.formulas, col, rows)
    values = cells_in(sheet.values, col, rows)
    for row, formula, stored in zip(rows, formulas, values, strict=True):
        own = Formula(formula, (row, col) in sheet.arrays) if formula else stored
        content = changed.get(row, own)
        if isinstance(content, Formula) and safety.objection(content.text):
            has_stored_result = stored is not None and row not in changed
            content = stored if has_stored_result else CellError("#NAME?")
        if content is not None:
            yield row, content


def _cell(a1: str, content: _Content) -> str:
    if isinstance(content, Formula):
        # An array formula is written for its first cell only. The others keep their stored results.
        kind = f' t="array" ref="{a1}"' if content.array else ""
        # Unescaped, _x0022_ would become a quotation mark after the formula has been judged safe.
        return f'<c r="{a1}"><f{kind}>{as_xml(content.text.removeprefix("="))}</f></c>'
    if isinstance(content, str):
        return f'<c r="{a1}" t="inlineStr"><is><t xml:space="preserve">{as_xml(content)}</t></is></c>'
    if isinstance(content, bool):
        return f'<c r="{a1}" t="b"><v>{int(content)}</v></c>'
    if isinstance(content, CellError):
        return f'<c r="{a1}"><f>{content.code if content.code in ERROR_CODES else "#VALUE!"}</f></c>'
    return f'<c r="{a1}"><v>{float(content)!r}</v></c>'


def _other_parts(book: Book, safety: Safety) -> dict[str, str]:
    """The XML of each part of the file that is not a sheet, by its path."""
    numbers = {name: number for number, name in enumerate(book.sheets, 1)}
    sheets = "".join(
        f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>'
        for name, number in numbers.items()
    )
    types = "".join(
        f'<Override PartName="/xl/worksheets/sheet{n}.xml" ContentType="{_TYPE}.worksheet+xml"/>'
        for n in numbers.values()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_OFFICE}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>{types}</Types>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": _relations(
            ("worksheet", f"worksheets/sheet{n}.xml") for n in numbers.values()
        ),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}">'
        f'<workbookPr date1904="{int(book.date1904)}"/><sheets>{sheets}</sheets>'
        f"{_defined_names(book, safety)}</workbook>",
    }


def _defined_names(book: Book, safety: Safety) -> str:
    """The XML of those that are safe, or nothing if none is."""
    positions = {name: position for position, name in enumerate(book.sheets)}
    scoped = [("", name, meaning) for name, meaning in book.names.items()]
    for (sheet, name), meaning in book.local_names.items():
        if sheet in positions:
            scoped.append((f' localSheetId="{positions[sheet]}"', name, meaning))
    names = "".join(
        f'<definedName name="{escape(name)}"{scope}>{as_xml(meaning)}</definedName>'
        for scope, name, meaning in scoped
        if name.casefold() in safety.names
    )
    return f"<definedNames>{names}</definedNames>" if names else ""


def _relations(targets: Iterable[tuple[str, str]]) -> str:
    items = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">{items}</Relationships>'
