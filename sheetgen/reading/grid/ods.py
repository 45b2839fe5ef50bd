"""A look inside an .ods file, which can repeat a cell millions of times in a few bytes."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from html import unescape
from itertools import product

from sheetgen.reading.grid.formulas import Formula
from sheetgen.reading.grid.grid import check_size
from sheetgen.reading.grid.survey import Packing, Survey
from sheetgen.reading.grid.xlsx import with_parts

CONTENT = "content.xml"
_PART = re.compile(
    r'<table:(table|table-row|table-cell|covered-table-cell)(?![\w-])((?:\s+[\w:-]+="[^"]*")*)'
)
_REPEATED = re.compile(r'(?<=-repeated=")\d+')
_RANGE = re.compile(r"\$?('(?:[^']|'')*'|[^.\]]*)\.([$A-Z\d]+)(?::[^\]]*\.([$A-Z\d]+))?")


class Ods:
    date1904: bool | None = None
    hides_errors = False

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._xml = archive, archive.read(CONTENT).decode()
        self.names = {
            _attribute(found, "name"): _RANGE.sub(_a1, _attribute(found, "cell-range-address"))
            for found in re.findall(r"<table:named-range\s[^>]*", self._xml)
        }
        self.sheets: dict[str, Survey] = defaultdict(Survey)
        for part, sheet, rows, columns in self._parts():
            if columns and ("value-type" in part[2] or "table:formula" in part[2]):
                self._enter(self.sheets[sheet], part[2], rows, columns)

    def survey(self, sheet: str) -> Survey:
        return self.sheets[sheet]

    def packed(self, sheets: Mapping[str, tuple[Packing, Packing]]) -> bytes:
        pieces, done = [], 0
        for part, sheet, rows, columns in self._parts():
            if sheet in sheets and len(lines := columns or rows) > 1:
                packing = sheets[sheet][bool(columns)]
                kept = packing(lines.stop) - packing(lines.start)
                pieces += [self._xml[done : part.start()], _REPEATED.sub(str(kept), part[0])]
                done = part.end()
        return with_parts(self._archive, {CONTENT: "".join([*pieces, self._xml[done:]]).encode()})

    def _parts(self) -> Iterator[tuple[re.Match[str], str, range, range]]:
        """Each row and cell, with its sheet and the rows and columns that it stands for."""
        sheet, rows, columns = "", range(0), range(0)
        for part in _PART.finditer(self._xml):
            count = int(repeated[0]) if (repeated := _REPEATED.search(part[2])) else 1
            if part[1] == "table-row":
                rows, columns = range(rows.stop, rows.stop + count), range(0)
            elif part[1] != "table":
                columns = range(columns.stop, columns.stop + count)
            elif part[2]:
                sheet, rows, columns = _attribute(part[2], "name"), range(0), range(0)
            yield part, sheet, rows, columns

    @staticmethod
    def _enter(survey: Survey, attributes: str, rows: range, columns: range) -> None:
        check_size(len(survey.rows) + len(rows), max(len(survey.columns), len(columns)))
        survey.rows.update(rows)
        survey.columns.update(columns)
        if written := _attribute(attributes, "formula"):
            text = re.sub(r"\[(.*?)\]", lambda found: _RANGE.sub(_a1, found[1]), written.partition("=")[2])
            height, width = (
                _attribute(attributes, f"number-matrix-{way}-spanned") for way in ("rows", "columns")
            )
            if height and width:
                check_size(int(height), int(width))
                rows = range(rows[0], rows[0] + int(height))
                columns = range(columns[0], columns[0] + int(width))
            survey.formulas.update({at: Formula(text, at) for at in product(rows, columns)})
            if "value-type" not in attributes and '""' not in text:
                survey.uncalculated.add((rows[0], columns[0]))


def _attribute(attributes: str, name: str) -> str:
    found = re.search(f'table:{name}="([^"]*)"', attributes)
    return unescape(found[1]) if found else ""


def _a1(found: re.Match[str]) -> str:
    """$Data.B2:.B9 as Data!B2:B9."""
    return (f"{found[1]}!" if found[1] else "") + ":".join(filter(None, found.groups()[1:]))
