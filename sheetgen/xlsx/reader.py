"""Read every constant, formula and stored result of an untrusted workbook. Nothing is evaluated."""

import hashlib
import math
import os
import re
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

from sheetgen.core.errors import SheetgenError
from sheetgen.core.timeline import EPOCH
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Book, CellError, Sheet, Value, column_number
from sheetgen.xlsx.columns import add_cells
from sheetgen.xlsx.package import MAX_FILE_BYTES, Package, local, too_large
from sheetgen.xlsx.tokenizer import copier

MAX_CELLS = 25_000_000
# Excel's own limit is 8,192, which the prefixes of newer functions do not count toward.
MAX_FORMULA_LENGTH = 16_384
# A shared formula is stored once however many cells use it, so its copies need a limit of their own.
MAX_SHARED_CHARACTERS = 500_000_000
#: A workbook with more cells is packed as it is read, this many at a time.
PACKED_FROM = 500_000

Source = str | os.PathLike[str] | bytes | BinaryIO

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_SHEET_NAME = re.compile(r"[^\[\]:*?/\\\x00-\x1f]{1,255}")
_POSITION = re.compile("([A-Za-z]{1,3})([0-9]{1,7})")


def label_of(source: Source) -> str:
    """What messages call the workbook."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "workbook"


def read_book(source: Source, label: str | None = None, *, max_cells: int = MAX_CELLS) -> Book:
    """The cells of a path, bytes or binary file, or a SheetgenError that says why not."""
    label = label or label_of(source)
    content = _content(source, label)
    package = Package(content, label)
    main = package.main_part()
    relations = package.relations(main)
    book, sheet_ids = _read_outline(package, main)
    book.sha256 = hashlib.sha256(content).hexdigest()
    cells = _CellReader(package, book.date1904, max_cells)
    for kind, part in relations.values():
        if kind == "sharedStrings":
            cells.read_strings(part)
    for name, sheet_id in sheet_ids.items():
        if sheet_id not in relations:
            raise package.damaged(f"its sheet {name!r} is missing")
        kind, part = relations[sheet_id]
        if kind == "worksheet":
            book.sheets[name] = cells.read_sheet(part)
    return book


def _content(source: Source, label: str) -> bytes:
    oversized = too_large(label, f"over {MAX_FILE_BYTES // 10**6} MB")
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            if path.is_dir():
                raise SheetgenError(f"{label}: is a folder. Give one .xlsx workbook.")
            if path.stat().st_size > MAX_FILE_BYTES:
                raise oversized
            with path.open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
        elif isinstance(source, bytes):
            content = source
        else:
            # A buffer that was just written to stands at its end.
            if source.seekable():
                source.seek(0)
            content = source.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise SheetgenError(f"{label}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise SheetgenError(f"{label}: cannot be read ({error.strerror or error}).") from None
    except (AttributeError, ValueError):
        content = None
    if not isinstance(content, bytes):
        raise SheetgenError("The workbook must be a path, bytes, or a file that is open in binary mode.")
    if len(content) > MAX_FILE_BYTES:
        raise oversized
    return content


def _read_outline(package: Package, part: str) -> tuple[Book, dict[str, str]]:
    """A book with its names and settings, and the relation id of each sheet."""
    book, sheet_ids = Book(), dict[str, str]()
    text: list[str] = []
    defined: dict[str, str] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        text.clear()
        match local(tag):
            case "sheet":
                name = _unescape(attributes["name"])
                if name in sheet_ids or not _SHEET_NAME.fullmatch(name):
                    raise package.damaged(f"a sheet cannot be called {name[:40]!r}")
                sheet_ids[name] = {local(key): value for key, value in attributes.items()}["id"]
            case "workbookPr" if "date1904" in attributes:
                book.date1904 = attributes["date1904"] in ("1", "true")
            case "calcPr":
                book.manual = attributes.get("calcMode") == "manual"
                book.as_displayed = attributes.get("fullPrecision") in ("0", "false")
            case "definedName":
                defined.clear()
                defined.update(attributes)

    def end(tag: str) -> None:
        if local(tag) != "definedName" or "name" not in defined:
            return
        if "localSheetId" in defined:
            owner = list(sheet_ids)[int(defined["localSheetId"])]
            book.local_names[owner, defined["name"]] = "".join(text)
        else:
            book.names[defined["name"]] = "".join(text)

    package.parse(part, start, end, text.append)
    return book, sheet_ids


def _unescape(text: str) -> str:
    if "_x" not in text:
        return text
    plain = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _position(a1: str) -> tuple[int, int]:
    found = _POSITION.fullmatch(a1)
    if not found:
        raise ValueError(a1)
    return int(found[2]) - 1, column_number(found[1])


class _CellReader:
    """XML handlers for worksheets and shared strings. They run several times for each cell, so stay lean."""

    def __init__(self, package: Package, date1904: bool, max_cells: int) -> None:
        self.package, self.date1904, self.max_cells = package, date1904, max_cells
        self.cells = self.shared_characters = 0
        self.strings: list[str] = []
        self.text: list[str] = []
        self.runs: list[str] = []
        self.sheet = Sheet()
        #: The cells that are not yet in the sheet.
        self.values = defaultdict[int, dict[int, Value]](dict)
        self.formulas = defaultdict[int, dict[int, str]](dict)
        self.row = self.col = self.named_row = -1
        self.digits, self.columns = "", dict[str, int]()
        self.kind = "n"
        self.in_cell = False
        self.formula_attributes: dict[str, str] = {}
        self.shared: dict[str, tuple[int, int, Callable[[int, int], str]]] = {}

    def read_strings(self, part: str) -> None:
        self.package.parse(part, self.start, self.end, self.text.append)
        self.flush()  # So that stray cells in this part reach no sheet.

    def read_sheet(self, part: str) -> Sheet:
        self.sheet, self.row, self.shared = Sheet(), -1, {}
        self.package.parse(part, self.start, self.end, self.text.append)
        self.flush()
        return self.sheet

    def flush(self) -> None:
        pack = self.cells >= PACKED_FROM
        for col, values in self.values.items():
            add_cells(self.sheet.values, col, values, pack=pack)
        for col, formulas in self.formulas.items():
            add_cells(self.sheet.formulas, col, formulas, pack=pack)
        self.values.clear()
        self.formulas.clear()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "c":
            if a1 := attributes.get("r"):
                # Most cells are in the row of the one before, and in a column that has been seen.
                letters = a1.rstrip("0123456789")
                if a1[len(letters) :] != self.digits or letters not in self.columns:
                    self.named_row, self.columns[letters] = _position(a1)
                    self.digits = a1[len(letters) :]
                self.row, self.col = self.named_row, self.columns[letters]
            else:
                self.col += 1
            self.kind, self.in_cell = attributes.get("t", "n"), True
            self.cells += 1
            if not self.cells % PACKED_FROM:
                self.flush()
            if self.cells > self.max_cells:
                raise too_large(self.package.label, f"it has more than {self.max_cells:,} cells")
            if not (0 <= self.row < MAX_ROWS and self.col < MAX_COLUMNS):
                raise ValueError(a1)
        elif tag == "f":
            self.formula_attributes = attributes
        elif tag == "row" and not self.in_cell:
            self.row, self.col = int(attributes.get("r", self.row + 2)) - 1, -1
        elif ":" in tag:
            self.start(tag.rpartition(":")[2], attributes)

    def end(self, tag: str) -> None:
        if tag == "c":
            self.in_cell = False
        elif tag == "v":
            if self.in_cell and (self.text or self.kind == "str"):
                self.store(self.value("".join(self.text)))
        elif tag == "f":
            # Sparklines and validations have formulas too, outside any cell.
            if self.in_cell:
                self.formulas[self.col][self.row] = self.formula("".join(self.text))
        elif tag == "t":
            self.runs.append("".join(self.text))
        elif tag == "rPh":
            del self.runs[-1:]  # A guide to pronunciation, not part of the text.
        elif tag in ("si", "is"):
            (self.strings.append if tag == "si" else self.store)(_unescape("".join(self.runs)))
            self.runs.clear()
        elif ":" in tag:
            self.end(tag.rpartition(":")[2])

    def store(self, value: Value) -> None:
        self.values[self.col][self.row] = value

    def value(self, text: str) -> Value:
        match self.kind:
            case "n":
                number = float(text)
                return number if math.isfinite(number) else CellError("#NUM!")
            case "s":
                return self.strings[int(text)]
            case "b":
                return text in ("1", "true")
            case "e":
                return CellError(text)
            case "d":
                return self.serial(text)
        return _unescape(text)

    def serial(self, text: str) -> float:
        epoch = datetime(1904, 1, 1) if self.date1904 else EPOCH
        moment = text if "-" in text[:5] else f"{epoch.date()}T{text.removeprefix('T')}"
        return (datetime.fromisoformat(moment).replace(tzinfo=None) - epoch) / timedelta(days=1)

    def formula(self, text: str) -> str:
        if len(text) > MAX_FORMULA_LENGTH:
            raise self.package.damaged("a formula is longer than any spreadsheet program allows")
        attributes = self.formula_attributes
        kind = attributes.get("t")
        if kind == "shared" and text:
            self.shared[attributes["si"]] = self.row, self.col, copier(text)
        elif kind == "shared":
            row, col, copy = self.shared[attributes["si"]]
            formula = copy(self.row - row, self.col - col)
            self.shared_characters += len(formula)
            if self.shared_characters > MAX_SHARED_CHARACTERS:
                raise too_large(self.package.label, "its shared formulas expand too far")
            return formula
        elif kind in ("array", "dataTable") and "ref" in attributes:
            self.sheet.arrays[self.row, self.col] = _position(attributes["ref"].rpartition(":")[2])
        return "=TABLE()" if kind == "dataTable" else "=" + text.removeprefix("=")
