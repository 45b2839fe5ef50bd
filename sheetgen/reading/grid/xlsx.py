"""A look inside an .xlsx file."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from functools import partial
from html import unescape
from itertools import product

from sheetgen.formula.render import address
from sheetgen.reading.grid.formulas import Cell, Formula
from sheetgen.reading.grid.survey import Packing, Survey
from sheetgen.xlsx.book import MAX_ROWS, column_number

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_FORMULA = re.compile(
    r'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})(\d+)")([^>]*)>\s*<(?:\w+:)?f\b([^>]*?)(?:/>|>([^<]*)</[\w:]+>)'
    r"(?:\s*<(?:\w+:)?v>([^<]*))?"
)
_ARRAY = re.compile(r'ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_PLACE = re.compile(rb'(<(?:\w+:)?(?:c|row) [^>]*?\br=")([A-Z]{0,3})(\d+)"')
_EMPTY = re.compile(rb"<(?:\w+:)?(?:c|row|dimension) [^>]*/>")
_NAME = re.compile(r'<(?:\w+:)?definedName (?![^>]*localSheetId)[^>]*?\bname="([^"]*)"[^>]*>([^<]+)<')
_INDEX = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")


class Xlsx:
    hides_errors = False

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, held = archive, set(archive.namelist())
        book, links = (archive.read(part).decode(errors="replace") if part in held else "" for part in _INDEX)
        targets = {link.get("Id"): link.get("Target", "") for link in _elements(links, "Relationship")}
        parts = {
            sheet.get("name", ""): "xl/" + re.sub("^/?(xl/)?", "", targets.get(sheet.get("id"), ""))
            for sheet in _elements(book, "sheet")
        }
        self.sheets = {name: part for name, part in parts.items() if part in held}
        self.names = {name: unescape(meaning) for name, meaning in _NAME.findall(book)}
        self.date1904 = _is_set(book, "workbookPr", "date1904") if book else None
        self._pending = _is_set(book, "calcPr", "fullCalcOnLoad")

    def survey(self, sheet: str) -> Survey:
        survey, rest = Survey(), b""
        shared: dict[str, Formula] = {}
        zeros, calculated = set[Cell](), False
        with self._archive.open(self.sheets[sheet]) as stream:
            while block := stream.read(1 << 22):
                xml, _, rest = (rest + block).rpartition(b"row>")
                if cells := _FILLED.findall(xml):
                    letters, rows = zip(*cells, strict=True)
                    survey.rows.update(int(row) - 1 for row in set(rows))
                    survey.columns.update(column_number(one.decode()) for one in set(letters))
                with_formulas = xml.decode(errors="replace") if b"<f" in xml or b":f" in xml else ""
                for letter, row, kind, how, text, result in _FORMULA.findall(with_formulas):
                    at = int(row) - 1, column_number(letter)
                    survey.formulas.update(_formulas(at, how, text, shared))
                    if 't="str"' not in kind and 't="inlineStr"' not in kind:
                        calculated |= result not in ("", "0")
                        if result in ("", "0"):
                            (zeros if result else survey.uncalculated).add(at)
        survey.was_sorted = b"sortState" in rest
        # Libraries save 0 for every result, and leave the workbook pending its first calculation.
        survey.uncalculated |= zeros if self._pending and not calculated else set()
        return survey

    def packed(self, sheets: Mapping[str, tuple[Packing, Packing]]) -> bytes:
        parts = {
            part: _PLACE.sub(partial(_moved, *sheets[name]), _EMPTY.sub(b"", self._archive.read(part)))
            for name, part in self.sheets.items()
            if name in sheets
        }
        return with_parts(self._archive, parts)


def with_parts(archive: zipfile.ZipFile, parts: Mapping[str, bytes]) -> bytes:
    """A copy of an archive in which some parts are replaced."""
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, parts.get(name) or archive.read(name))
    return saved.getvalue()


def _formulas(at: Cell, how: str, text: str, shared: dict[str, Formula]) -> dict[Cell, Formula]:
    """A run of like formulas is written once, and so is one that fills an array of cells."""
    formula = Formula(unescape(text), at)
    if run := how and re.search(r'si="(\d+)"', how):
        return {at: shared.setdefault(run[1], formula)}
    if last := 't="array"' in how and _ARRAY.search(how):
        rows, columns = range(at[0], int(last[2])), range(at[1], column_number(last[1]) + 1)
        if len(rows) * len(columns) < MAX_ROWS:
            return {cell: Formula(formula.text, cell) for cell in product(rows, columns)}
    return {at: formula}


def _moved(rows: Packing, columns: Packing, place: re.Match[bytes]) -> bytes:
    row = rows(int(place[3]) - 1)
    moved = address(row, columns(column_number(place[2].decode()))) if place[2] else str(row + 1)
    return place[1] + moved.encode() + b'"'


def _is_set(xml: str, element: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in _elements(xml, element))


def _elements(xml: str, name: str) -> Iterator[dict[str, str]]:
    for element in re.finditer(rf"""<(?:\w+:)?{name}((?:\s+[\w:]+=(?:"[^"]*"|'[^']*'))*)""", xml):
        yield {
            key: unescape(text[1:-1]) for key, text in re.findall(r"""(\w+)=("[^"]*"|'[^']*')""", element[1])
        }
