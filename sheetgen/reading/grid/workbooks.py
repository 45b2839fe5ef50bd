"""Workbooks to grids. Calamine reads them, after a look inside for what it would choke on or pass over."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError, spell, suggestion
from sheetgen.reading import source
from sheetgen.reading.cells.words import fold
from sheetgen.reading.grid.grid import UNCALCULATED, Grid, check_rows, check_size, columns_from, text_of
from sheetgen.reading.grid.own import Range, data_ranges, own_grid
from sheetgen.reading.settings import Settings
from sheetgen.xlsx.book import column_number

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v>([^<]*)</v>)?</c>"
)
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00"
_ODS_PARTS = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")


@dataclass
class _Survey:
    """What the XML of one sheet shows."""

    height: int = 0
    width: int = 0
    filled_rows: int = 0
    #: The row and column, from 0, of each formula with no result, and of each whose result is 0.
    empty: list[tuple[int, int]] = field(default_factory=list)
    zero: list[tuple[int, int]] = field(default_factory=list)
    #: Whether some formula has any other result.
    calculated: bool = False

    def uncalculated(self, pending: bool) -> list[tuple[int, int]]:
        """Libraries save 0 for every result, and leave the workbook `pending` its first calculation."""
        return self.empty + (self.zero if pending and not self.calculated else [])


class _Index(NamedTuple):
    """What a workbook says of itself."""

    #: The part of an .xlsx file that holds each sheet.
    parts: dict[str, str]
    date1904: bool | None
    #: Whether it asks to be calculated when it is opened.
    pending: bool = False
    #: Where its periods and values are, if sheetgen wrote it.
    own: tuple[Range, Range] | None = None


def grids_from_workbook(content: bytes, settings: Settings) -> list[Grid]:
    """A grid for each worksheet, or for the one that was asked for."""
    from python_calamine import PasswordError

    try:
        return _grids(content, settings)
    except (SheetgenError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise SheetgenError("The workbook has a password. Save a copy without it.") from None
    except BaseException:  # A panic in Calamine's Rust is no Exception.
        raise SheetgenError(
            "This is not a workbook, or it is damaged or has a password. Save it again as .xlsx or CSV."
        ) from None


def _grids(content: bytes, settings: Settings) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = _archive(content) if content.startswith(source.ZIP) else None
    if not archive:
        _check_compound_file(content)
    parts, date1904, pending, own = _index(archive) if archive else _Index({}, _XLS_1904 in content[:8192])
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {sheet.name: sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet}

    def load(name: str) -> Grid:
        survey = _survey(archive, parts[name]) if archive and name in parts else _Survey()
        try:
            check_size(survey.height, survey.width)
            check_rows(survey.filled_rows, settings)
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for row, column in survey.uncalculated(pending):
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = UNCALCULATED
            columns = columns_from((list(map(text_of, row)) for row in rows), settings)
        except SheetgenError as error:
            if others := [other for other in sheets if other != name]:
                said = f"{error} Or name another sheet with {spell('sheet')}."
                error = SheetgenError(said, option="sheet", choices=others)
            raise error.at(f"Sheet {name!r}") from None
        hidden = sheets[name].visible != SheetVisibleEnum.Visible
        return Grid(columns, name if len(sheets) > 1 else "", date1904=date1904, hidden=hidden)

    if archive and own and (used := {found.sheet for found in own}) <= sheets.keys() & parts:
        grid = own_grid(*own, {name: load(name) for name in used}, archive.read(parts[own[1].sheet]))
        if grid and _is_wanted(grid, settings):
            return [grid]
    return [load(name) for name in ([_named(settings.sheet, list(sheets))] if settings.sheet else sheets)]


def _is_wanted(data: Grid, settings: Settings) -> bool:
    """Whether the options ask for nothing in a sheetgen workbook but its data."""
    asked = zip((settings.date, settings.value), data.row(0), strict=True)
    if settings.by or settings.each_column or any(name and fold(name) != fold(own) for name, own in asked):
        return False
    return not settings.sheet or fold(settings.sheet) == fold(data.sheet)


def _named(wanted: str, names: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    hint = suggestion(wanted, names)
    raise SheetgenError(f"There is no sheet {wanted!r}. {hint}", option="sheet", choices=names)


def _check_compound_file(content: bytes) -> None:
    """An .xls file is made of whole sectors; Calamine trusts the counts in its header."""
    sector = 1 << int.from_bytes(content[30:32], "little")
    counts = [int.from_bytes(content[at : at + 4], "little") for at in (40, 44, 64, 72)]
    if sector not in (512, 4096) or max(counts) * sector > len(content):
        raise ValueError("damaged header")


def _archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > source.MAX_BYTES:
        raise source.too_large("The workbook unpacks to")
    names = archive.namelist()
    if "content.xml" in names:
        _check_repeats(archive.read("content.xml"))
    elif not any(name.lower().startswith("xl") for name in names):
        raise SheetgenError(
            "This is an archive or a document, not a workbook. Unpack it, or save the table as CSV."
        )
    if archive.testzip():  # Also catches a part that unpacks to more than it declares.
        raise ValueError("damaged part")
    return archive


def _index(archive: zipfile.ZipFile) -> _Index:
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return _Index({}, None)
    book = archive.read("xl/workbook.xml").decode("utf-8", "replace")
    links = archive.read("xl/_rels/workbook.xml.rels").decode("utf-8", "replace")
    targets = {link.get("Id"): link.get("Target", "") for link in _elements(links, "Relationship")}
    parts = {
        sheet.get("name", ""): "xl/" + targets.get(sheet.get("id"), "").removeprefix("/").removeprefix("xl/")
        for sheet in _elements(book, "sheet")
    }
    parts = {name: part for name, part in parts.items() if part in archive.namelist()}
    date1904, pending = _is_set(book, "workbookPr", "date1904"), _is_set(book, "calcPr", "fullCalcOnLoad")
    return _Index(parts, date1904, pending, data_ranges(book))


def _is_set(xml: str, element: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in _elements(xml, element))


def _elements(xml: str, name: str) -> Iterator[dict[str, str]]:
    for element in re.finditer(rf"""<(?:\w+:)?{name}((?:\s+[\w:]+=(?:"[^"]*"|'[^']*'))*)""", xml):
        yield {
            key: unescape(text[1:-1]) for key, text in re.findall(r"""(\w+)=("[^"]*"|'[^']*')""", element[1])
        }


def _survey(archive: zipfile.ZipFile, part: str) -> _Survey:
    """Calamine allocates the whole rectangle in use, so one far-off cell could exhaust memory."""
    survey, rest = _Survey(), b""
    with archive.open(part) as stream:
        while block := stream.read(1 << 22):
            xml, _, rest = (rest + block).rpartition(b"row>")
            if cells := _FILLED.findall(xml):
                letters, rows = zip(*cells, strict=True)
                survey.filled_rows += len(set(rows))
                survey.height = max(survey.height, *map(int, set(rows)))
                survey.width = max(survey.width, *(column_number(one.decode()) + 1 for one in set(letters)))
            for letter, row, result in _FORMULA.findall(xml) if b"<f" in xml else []:
                if result in (b"", b"0"):
                    cell = int(row) - 1, column_number(letter.decode())
                    (survey.zero if result else survey.empty).append(cell)
                else:
                    survey.calculated = True
    return survey


def _check_repeats(xml: bytes) -> None:
    """An .ods file can repeat a cell millions of times in a few bytes."""
    row = column = height = width = 0
    for part in _ODS_PARTS.finditer(xml):
        attributes = part[2] or b""
        repeated = re.search(rb'-repeated="(\d+)"', attributes)
        count = int(repeated[1]) if repeated else 1
        if part[1] == b"table":
            row = height = width = 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes:
                height, width = row, max(width, column)
                check_size(height, width)
