"""Edits as people and spreadsheet programs make them. They use none of the audit's own code."""

import io
import re
import zipfile
from html import escape, unescape

import openpyxl
from openpyxl.formula.translate import Translator
from openpyxl.utils import column_index_from_string, get_column_letter

#: A text, or else a reference with its sheet in group 1 and its cells in group 2.
REFERENCE = re.compile(
    r""""[^"]*"|(?:('(?:[^']|'')+'|\w+)!)?(\$?\b[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?)(?![\w(])"""
)
_CORNER = re.compile(r"(\$?)([A-Z]+)(\$?)(\d+)")
_FORMULA_CELL = re.compile(r'(<c r="([A-Z]+)(\d+)"[^>]*>)<f>([^<]*)</f>')


def with_openpyxl(content, change=lambda workbook: None):
    """Loaded, changed and saved, which drops every stored result."""
    workbook, output = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    change(workbook)
    workbook.save(output)
    return output.getvalue()


def with_parts(content, change):
    """`change(name, xml)` gives each part's new text. Nothing is recalculated."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(name, source.read(name).decode()))
    return output.getvalue()


def with_cell(content, sheet, a1, *, formula=None, value=None):
    """One existing cell replaced in a file that sheetgen wrote; all other stored results stay."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        names = re.findall('<sheet [^>]*?name="([^"]*)"', package.read("xl/workbook.xml").decode())
    part = f"xl/worksheets/sheet{[unescape(name) for name in names].index(sheet) + 1}.xml"
    body = f"<f>{escape(formula[1:])}</f>" if formula else ""
    kind = "n" if not isinstance(value, str) else "e" if value.startswith("#") else "str"
    body += "" if value is None else f"<v>{escape(str(value))}</v>"

    def change(name, xml):
        if name == part:
            cell = rf'<c r="{a1}"[^>]*?(/>|>.*?</c>)'
            xml, count = re.subn(cell, lambda _: f'<c r="{a1}" t="{kind}">{body}</c>', xml, count=1)
            assert count == 1, a1
        return xml

    return with_parts(content, change)


def as_excel_saves(content):
    """Filled-down formulas shared, with spaces after commas and every sheet name quoted."""

    def change(name, xml):
        masters = {}

        def share(found):
            opening, letters, row, text = found.groups()
            formula, a1 = "=" + unescape(text), letters + row
            index, first, master = masters.get(letters, (0, None, None))
            if master and Translator(master, first).translate_formula(a1) == formula:
                return f'{opening}<f t="shared" si="{index}"/>'
            masters[letters] = found.start(), a1, formula
            spaced = re.sub(r'"[^"]*"|\'[^\']*\'|,|\b\w+(?=!)', respell, formula[1:])
            return (
                f'{opening}<f t="shared" ref="{a1}:{letters}99999" si="{found.start()}">{escape(spaced)}</f>'
            )

        return _FORMULA_CELL.sub(share, xml) if name.startswith("xl/worksheets/sheet") else xml

    def respell(found):
        return found[0] if found[0][0] in "\"'" else ", " if found[0] == "," else f"'{found[0]}'"

    return with_parts(content, change)


def _rewrite(workbook, change):
    """Pass each reference of every formula and defined name through `change(sheet, cells)`."""

    def rewritten(text, home):
        def one(found):
            if not found[2]:
                return found[0]
            sheet, cells = change(found[1].strip("'").replace("''", "'") if found[1] else home, found[2])
            return "'" + sheet.replace("'", "''") + f"'!{cells}" if found[1] else cells

        return REFERENCE.sub(one, text)

    for sheet in workbook:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.value = rewritten(cell.value, sheet.title)
    for name in workbook.defined_names.values():
        name.attr_text = rewritten(name.attr_text, None)


def rename_sheet(workbook, old, new):
    _rewrite(workbook, lambda sheet, cells: (new if sheet == old else sheet, cells))
    workbook[old].title = new


def delete_rows(workbook, title, row, count=1):
    """From this row on, counted from 1. Ranges shrink and references to those rows break, as in Excel."""

    def moved(cells):
        corners = list(_CORNER.finditer(cells))
        top, bottom = int(corners[0][4]), int(corners[-1][4])
        top -= min(max(top - row, 0), count)
        bottom -= min(max(bottom - row + 1, 0), count)
        ends = (f"{c[1]}{c[2]}{c[3]}{own}" for c, own in zip(corners, (top, bottom), strict=False))
        return ":".join(ends) if top <= bottom else "#REF!"

    _rewrite(workbook, lambda sheet, cells: (sheet, moved(cells) if sheet == title else cells))
    workbook[title].delete_rows(row, count)


def insert(workbook, title, *, row=None, col=None, count=1):
    """Insert before this row or column, counted from 1. References follow, as in Excel."""

    def moved(found):
        own_col, own_row = column_index_from_string(found[2]), int(found[4])
        own_col += count * bool(col and own_col >= col)
        own_row += count * bool(row and own_row >= row)
        return f"{found[1]}{get_column_letter(own_col)}{found[3]}{own_row}"

    _rewrite(workbook, lambda sheet, cells: (sheet, _CORNER.sub(moved, cells) if sheet == title else cells))
    sheet = workbook[title]
    for merged in list(sheet.merged_cells.ranges):
        sheet.unmerge_cells(str(merged))
    sheet.insert_rows(row, count) if row else sheet.insert_cols(col, count)
