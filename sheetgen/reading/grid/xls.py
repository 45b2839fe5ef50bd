"""A look inside an .xls file: the records of Excel 97 to 2003, in a compound file ([MS-XLS], [MS-CFB])."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from sheetgen.formula.render import address
from sheetgen.reading.grid.formulas import Cell, Formula
from sheetgen.reading.grid.survey import Packing, Survey
from sheetgen.xlsx.book import quoted

_FORMULA, _END, _SHEETS_USED, _NAME, _DATE_MODE, _PASSWORD = 0x06, 0x0A, 0x17, 0x18, 0x22, 0x2F
_SHEET, _NUMBERS, _EXTENT = 0x85, 0xBD, 0x200
#: The records of filled cells, which start with the row and the column.
_CELLS = {_FORMULA, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
#: Where the tokens start in the record of a shared formula, and of an array formula.
_GROUPS = {0x4BC: 10, 0x221: 14}
#: The bytes that follow each kind of token.
_SIZES = {0x01: 4, 0x02: 4, 0x19: 3, 0x1C: 1, 0x1D: 1, 0x1E: 2, 0x1F: 8, 0x20: 7, 0x21: 2, 0x22: 3, 0x23: 4}
_SIZES |= {0x24: 4, 0x25: 8, 0x26: 6, 0x27: 6, 0x28: 6, 0x29: 2, 0x2A: 4, 0x2B: 8, 0x2C: 4, 0x2D: 8}
_SIZES |= {0x39: 6, 0x3A: 6, 0x3B: 10, 0x3C: 6, 0x3D: 10}
#: Those that the reader asks about.
_FUNCTIONS = {10: "NA", 49: "LINEST", 50: "TREND", 51: "LOGEST", 52: "GROWTH", 309: "FORECAST"}
_FUNCTIONS |= {311: "INTERCEPT", 315: "SLOPE"}
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


class Xls:
    hides_errors = True

    def __init__(self, content: bytes) -> None:
        self._content, self._stream = content, b""
        self.names: dict[str, str] = {}
        self.date1904: bool | None = b"\x22\x00\x02\x00\x01\x00" in content[:8192]
        self.sheets: dict[str, int] = {}
        sector = 1 << int.from_bytes(content[30:32], "little")
        counts = [int.from_bytes(content[at : at + 4], "little") for at in (40, 44, 64, 72)]
        if sector not in (512, 4096) or max(counts) * sector > len(content):
            raise ValueError("damaged header")  # Calamine would trust these counts.
        # Older versions have no such stream, and are left to Calamine.
        with suppress(LookupError, struct.error):
            self._pieces = _workbook_stream(content, sector)
            self._stream = b"".join(content[piece] for piece in self._pieces)
            self._read_index()

    def survey(self, sheet: str) -> Survey:
        survey = Survey()
        tokens: dict[Cell, bytes] = {}
        groups: dict[bytes, bytes] = {}
        for kind, _, data in self._records(self.sheets[sheet]):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", data)
                survey.rows.add(row)
                survey.columns.update(range(column, column + (len(data) // 6 - 1 if kind == _NUMBERS else 1)))
                if kind == _FORMULA:
                    tokens[row, column] = _counted(data, 22)
            elif kind in _GROUPS and tokens:
                # It follows the first of its cells, each of which holds only the same pointer to it.
                groups[next(reversed(tokens.values()))] = _counted(data, _GROUPS[kind])
        survey.formulas = {at: Formula(_text(groups.get(own, own), at), at) for at, own in tokens.items()}
        return survey

    def packed(self, sheets: Mapping[str, tuple[Packing, Packing]]) -> bytes:
        stream, content = bytearray(self._stream), bytearray(self._content)
        for sheet, (rows, columns) in sheets.items():
            for kind, at, data in self._records(self.sheets[sheet]):
                if kind in _CELLS:
                    row, column = struct.unpack_from("<HH", data)
                    struct.pack_into("<HH", stream, at, rows(row), columns(column))
                    if kind == _NUMBERS:
                        struct.pack_into(
                            "<H", stream, at + len(data) - 2, columns(column) + len(data) // 6 - 2
                        )
                elif kind == _EXTENT:
                    struct.pack_into("<IIHH", stream, at, 0, rows.size, 0, columns.size)
        done = 0
        for piece in self._pieces:
            size = len(content[piece])
            content[piece], done = stream[done : done + size], done + size
        return bytes(content)

    def _records(self, at: int) -> Iterator[tuple[int, int, bytes]]:
        """The kind, place and data of each record of a sheet, up to its end or that of a chart in it."""
        while at + 4 <= len(self._stream):
            kind, size = struct.unpack_from("<HH", self._stream, at)
            if kind in (_END, _PASSWORD):
                return
            yield kind, at + 4, self._stream[at + 4 : at + 4 + size]
            at += 4 + size

    def _read_index(self) -> None:
        used: list[int] = []
        for kind, _, data in self._records(0):
            if kind == _SHEET:
                self.sheets[_string(data[7:], data[6])[0]] = struct.unpack_from("<I", data)[0]
            elif kind == _DATE_MODE:
                self.date1904 = bool(data[0])
            elif kind == _SHEETS_USED:
                used = [struct.unpack_from("<H", data, at + 2)[0] for at in range(2, len(data) - 5, 6)]
            elif kind == _NAME:
                name, tokens = _string(data[14:], data[3])
                if len(tokens) == 11 and _kind(tokens[0]) == 0x3B:
                    with suppress(IndexError):
                        sheet = list(self.sheets)[used[struct.unpack_from("<H", tokens, 1)[0]]]
                        self.names[name] = f"{quoted(sheet)}!{_area(tokens[3:])}"


def _workbook_stream(content: bytes, sector: int) -> list[slice]:
    """Where the pieces of the records lie in the file."""

    def place(number: int) -> slice:
        return slice((number + 1) * sector, (number + 2) * sector)

    def numbers(sectors: Sequence[int]) -> list[int]:
        return [one for (one,) in struct.iter_unpack("<i", b"".join(content[place(at)] for at in sectors))]

    _, directory, _, _, small_table, _, more, more_count, *tables = struct.unpack_from("<117i", content, 44)
    for _ in range(more_count):
        *listed, more = numbers([more])
        tables += listed
    table = numbers([at for at in tables if at >= 0][: len(content) // sector])
    entries = b"".join(content[place(at)] for at in _chain(table, directory))
    streams = {
        entries[at : at + 18].lower(): struct.unpack_from("<iI", entries, at + 116)
        for at in reversed(range(0, len(entries), 128))
    }
    first, size = streams["workbook\0".encode("utf-16-le")]
    if size >= _SMALL_STREAM:
        return [place(at) for at in _chain(table, first)]
    store = _chain(table, struct.unpack_from("<i", entries, 116)[0])
    places = (divmod(at * _SMALL_SECTOR, sector) for at in _chain(numbers(_chain(table, small_table)), first))
    starts = (place(store[number]).start + offset for number, offset in places)
    return [slice(start, start + _SMALL_SECTOR) for start in starts]


def _chain(table: list[int], at: int) -> list[int]:
    chain: list[int] = []
    while at >= 0 and len(chain) < len(table):
        chain.append(at)
        at = table[at]
    return chain


def _string(data: bytes, length: int) -> tuple[str, bytes]:
    """The text after a byte that says how wide its characters are, and what follows it."""
    wide = data[0] & 1
    end = 1 + (length << wide)
    return data[1:end].decode("utf-16-le" if wide else "latin-1", "replace"), data[end:]


def _counted(data: bytes, at: int) -> bytes:
    return data[at : at + int.from_bytes(data[at - 2 : at], "little")]


def _kind(token: int) -> int:
    return token & 0x1F | 0x20 if token >= 0x20 else token


def _text(tokens: bytes, at: Cell) -> str:
    """As much of a formula as the reader asks about: some functions, and the cells of its own sheet."""
    words = []
    with suppress(IndexError, struct.error):
        while tokens:
            kind = _kind(tokens[0])
            data, tokens = tokens[1 : 1 + _SIZES.get(kind, 0)], tokens[1 + _SIZES.get(kind, 0) :]
            if kind == 0x17:
                tokens = _string(tokens[1:], tokens[0])[1]
            elif kind == 0x19 and data[0] & 4:  # CHOOSE has a table of jumps.
                tokens = tokens[2 * data[1] + 2 :]
            elif kind in (0x21, 0x22):
                words.append(_FUNCTIONS.get(int.from_bytes(data[-2:], "little"), "F") + "()")
            elif kind in (0x24, 0x25, 0x2C, 0x2D):
                words.append(_area(data, at if kind >= 0x2C else None))
            elif kind == 0x1C and data == b"\x2a":
                words.append("#N/A")
    return "+".join(words)


def _area(data: bytes, origin: Cell | None = None) -> str:
    """One cell or two corners. In a shared formula, two bits say which parts count from the `origin`."""
    numbers = struct.unpack(f"<{len(data) // 2}H", data)
    corners = []
    for row, column in zip(numbers, numbers[len(numbers) // 2 :], strict=False):
        down = origin[0] if origin and column & 0x8000 else 0
        along = origin[1] if origin and column & 0x4000 else 0
        corners.append(address((row + down) & 0xFFFF, (column + along) & 0xFF))
    return ":".join(corners)
