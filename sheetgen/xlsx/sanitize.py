"""A fresh minimal .xlsx made from plain cells, so that no engine ever opens a user's own file.

It has no stored results, styles, macros or links, and no formula that could reach outside it.
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from sheetgen.formula.render import column_letters
from sheetgen.xlsx.book import ERROR_CODES, Address, Book, CellError, Sheet, Value
from sheetgen.xlsx.text import as_xml
from sheetgen.xlsx.trust import Safety

_OFFICE = "http://schemas.openxmlformats.org"
_MAIN = f"{_OFFICE}/spreadsheetml/2006/main"
_RELATION = f"{_OFFICE}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


class Formula(NamedTuple):
    """Marks an override as a formula: a plain string is always text."""

    text: str
    #: Whether it is entered as an array formula of one cell.
    array: bool = False


Overrides = Mapping[Address, Value | Formula]


def clean_copy(book: Book, overrides: Overrides | None = None) -> bytes:
    """The book's cells, with `overrides` in their place (None empties a cell).

    A formula that `Safety.objection` refuses is replaced by its stored result, or by #NAME? if it has none.
    """
    safety = Safety(book)
    changes: dict[str, dict[tuple[int, int], Value | Formula]] = defaultdict(dict)
    for at, content in (overrides or {}).items():
        changes[at.sheet][at.row, at.col] = content
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, xml in _outline(book, safety).items():
            package.writestr(name, xml)
        for number, name in enumerate(book.sheets, 1):
            with package.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                part.write(f'<worksheet xmlns="{_MAIN}"><sheetData>'.encode())
                for row in _rows(book.sheets[name], changes[name], safety):
                    part.write(row.encode())
                part.write(b"</sheetData></worksheet>")
    return output.getvalue()


def _rows(sheet: Sheet, changes: dict[tuple[int, int], Value | Formula], safety: Safety) -> Iterator[str]:
    columns = sorted({*sheet.values, *sheet.formulas, *(col for _, col in changes)})
    by_row: dict[int, list[int]] = defaultdict(list)
    changed: dict[int, list[int]] = defaultdict(list)
    for row, col in changes:
        changed[col].append(row)
    for col in columns:
        for row in {*sheet.values.get(col, ()), *sheet.formulas.get(col, ()), *changed[col]}:
            by_row[row].append(col)
    for row in sorted(by_row):
        cells = []
        for col in by_row[row]:
            content: Value | Formula
            if (row, col) in changes:
                content = changes[row, col]
            elif formula := sheet.formula(row, col):
                content = Formula(formula, (row, col) in sheet.arrays)
            else:
                content = sheet.value(row, col)
            if isinstance(content, Formula) and safety.objection(content.text):
                stored = None if (row, col) in changes else sheet.value(row, col)
                content = CellError("#NAME?") if stored is None else stored
            cells.append(_cell(f"{column_letters(col)}{row + 1}", content))
        yield f'<row r="{row + 1}">{"".join(cells)}</row>'


def _cell(a1: str, content: Value | Formula) -> str:
    if isinstance(content, Formula):
        # Unescaped, _x0022_ would become a quotation mark after the formula has been judged safe.
        # The other cells of a larger array formula keep their stored results.
        kind = f' t="array" ref="{a1}"' if content.array else ""
        return f'<c r="{a1}"><f{kind}>{as_xml(content.text.removeprefix("="))}</f></c>'
    if content is None:
        return ""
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
