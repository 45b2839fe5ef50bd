"""A fresh minimal .xlsx made from plain cells, so that no engine ever opens a user's own file.

It has no stored results, styles, macros or links, and no formula that could reach outside it.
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
from sheetgen.xlsx.text import as_xml
from sheetgen.xlsx.trust import Safety

_OFFICE = "http://schemas.openxmlformats.org"
_MAIN = f"{_OFFICE}/spreadsheetml/2006/main"
_RELATION = f"{_OFFICE}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_BAND = 256


class Formula(NamedTuple):
    """Marks an override as a formula: a plain string is always text."""

    text: str
    #: Whether it is entered as an array formula of one cell.
    array: bool = False


_Content = float | str | bool | CellError | Formula
Overrides = Mapping[Address, Value | Formula]


def clean_copy(book: Book, overrides: Overrides | None = None) -> bytes:
    """The book's cells, with `overrides` in their place (None empties a cell).

    A formula that `Safety.objection` refuses is replaced by its stored result, or by #NAME? if it has none.
    """
    safety = Safety(book)
    changes: dict[str, dict[int, dict[int, Value | Formula]]] = defaultdict(dict)
    for at, content in (overrides or {}).items():
        changes[at.sheet].setdefault(at.col, {})[at.row] = content
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, xml in _outline(book, safety).items():
            package.writestr(name, xml)
        for number, name in enumerate(book.sheets, 1):
            with package.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                part.write(f'<worksheet xmlns="{_MAIN}"><sheetData>'.encode())
                for rows in _rows(book.sheets[name], changes[name], safety):
                    part.write(rows.encode())
                part.write(b"</sheetData></worksheet>")
    return output.getvalue()


def _rows(sheet: Sheet, changes: dict[int, dict[int, Value | Formula]], safety: Safety) -> Iterator[str]:
    """`changes` are by column, then by row. Only a band of rows is spelled out at a time."""
    bands = defaultdict[int, list[tuple[int, range]]](list)
    for col in sorted({*sheet.columns(), *changes}):
        held, at = sorted({*sheet.rows(col), *changes.get(col, ())}), 0
        while at < len(held):
            band = held[at] // _BAND
            first, at = held[at], bisect_left(held, (band + 1) * _BAND)
            bands[band].append((col, range(first, held[at - 1] + 1)))
    for band in sorted(bands):
        cells = defaultdict[int, list[str]](list)
        for col, rows in bands[band]:
            letters = column_letters(col)
            for row, content in _contents(sheet, col, rows, changes.get(col, {}), safety):
                cells[row].append(_cell(f"{letters}{row + 1}", content))
        yield "".join(f'<row r="{row + 1}">{"".join(cells[row])}</row>' for row in sorted(cells))


def _contents(
    sheet: Sheet, col: int, rows: range, changed: Mapping[int, Value | Formula], safety: Safety
) -> Iterator[tuple[int, _Content]]:
    formulas, values = cells_in(sheet.formulas, col, rows), cells_in(sheet.values, col, rows)
    for row, formula, stored in zip(rows, formulas, values, strict=True):
        own = Formula(formula, (row, col) in sheet.arrays) if formula else stored
        content = changed.get(row, own)
        if isinstance(content, Formula) and safety.objection(content.text):
            content = CellError("#NAME?") if stored is None or row in changed else stored
        if content is not None:
            yield row, content


def _cell(a1: str, content: _Content) -> str:
    if isinstance(content, Formula):
        # Unescaped, _x0022_ would become a quotation mark after the formula has been judged safe.
        # The other cells of a larger array formula keep their stored results.
        kind = f' t="array" ref="{a1}"' if content.array else ""
        return f'<c r="{a1}"><f{kind}>{as_xml(content.text.removeprefix("="))}</f></c>'
    if isinstance(content, str):
        return f'<c r="{a1}" t="inlineStr"><is><t xml:space="preserve">{as_xml(content)}</t></is></c>'
    if isinstance(content, bool):
        return f'<c r="{a1}" t="b"><v>{int(content)}</v></c>'
    if isinstance(content, CellError):
        return f'<c r="{a1}"><f>{content.code if content.code in ERROR_CODES else "#VALUE!"}</f></c>'
    return f'<c r="{a1}"><v>{float(content)!r}</v></c>'


def _outline(book: Book, safety: Safety) -> dict[str, str]:
    numbers = {name: number for number, name in enumerate(book.sheets, 1)}
    sheets = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for name, n in numbers.items()
    )
    scoped = [("", name, meaning) for name, meaning in book.names.items()] + [
        (f' localSheetId="{numbers[owner] - 1}"', name, meaning)
        for (owner, name), meaning in book.local_names.items()
        if owner in numbers
    ]
    names = "".join(
        f'<definedName name="{escape(name)}"{scope}>{as_xml(meaning)}</definedName>'
        for scope, name, meaning in scoped
        if name.casefold() in safety.names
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
        + (f"<definedNames>{names}</definedNames>" if names else "")
        + "</workbook>",
    }


def _relations(targets: Iterable[tuple[str, str]]) -> str:
    items = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">{items}</Relationships>'
