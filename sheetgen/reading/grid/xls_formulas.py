"""Takes a formula as an .xls file stores it, a row of binary tokens ([MS-XLS]), and gives an outline as text.

The reader asks only which cells a formula reads, and whether it calls NA or a forecasting function. So the
outline of =TREND(B2:B9)*C2 is "B2:B9+TREND()+C2", which `Formula` can search as it would the real text.
"""

import struct
from contextlib import suppress

from sheetgen.formula.render import address
from sheetgen.reading.grid.formulas import Cell

# The kinds of token, each with its name in [MS-XLS].
_STRING = 0x17  # PtgStr
_ATTRIBUTE = 0x19  # PtgAttr
_ERROR = 0x1C  # PtgErr
_CALLS = (0x21, 0x22)  # PtgFunc, PtgFuncVar
_REFERENCES = (0x24, 0x25)  # PtgRef, PtgArea
_SHARED_REFERENCES = (0x2C, 0x2D)  # PtgRefN, PtgAreaN
_RANGE_ON_SHEET = 0x3B  # PtgArea3d
#: How many bytes follow each kind of token. None follow an operator.
_SIZES = {
    0x01: 4, 0x02: 4, 0x19: 3, 0x1C: 1, 0x1D: 1, 0x1E: 2, 0x1F: 8, 0x20: 7, 0x21: 2, 0x22: 3, 0x23: 4,
    0x24: 4, 0x25: 8, 0x26: 6, 0x27: 6, 0x28: 6, 0x29: 2, 0x2A: 4, 0x2B: 8, 0x2C: 4, 0x2D: 8,
    0x39: 6, 0x3A: 6, 0x3B: 10, 0x3C: 6, 0x3D: 10,
}  # fmt: skip
#: The functions that the reader asks about, by their numbers. Any other is called F.
_FUNCTIONS = {
    10: "NA", 49: "LINEST", 50: "TREND", 51: "LOGEST", 52: "GROWTH", 309: "FORECAST", 311: "INTERCEPT",
    315: "SLOPE",
}  # fmt: skip
_NOT_AVAILABLE = b"\x2a"
#: The bit of an attribute that marks CHOOSE.
_IS_CHOOSE = 4
#: The bits of a column's number which say that the row, or the column, is relative.
_ROW_IS_RELATIVE = 0x8000
_COLUMN_IS_RELATIVE = 0x4000


def outline(tokens: bytes, at: Cell) -> str:
    """The functions of the formula in a cell and the cells of its own sheet, as far as they can be read."""
    words = []
    with suppress(IndexError, struct.error):
        while tokens:
            kind = _kind(tokens[0])
            end = 1 + _SIZES.get(kind, 0)
            data = tokens[1:end]
            tokens = tokens[end:]
            if kind == _STRING:
                _, tokens = split_string(tokens[1:], length=tokens[0])
            elif kind == _ATTRIBUTE and data[0] & _IS_CHOOSE:
                jumps = data[1] + 1  # A table of them follows, at two bytes each.
                tokens = tokens[2 * jumps :]
            elif kind in _CALLS:
                words.append(_FUNCTIONS.get(int.from_bytes(data[-2:], "little"), "F") + "()")
            elif kind in _REFERENCES:
                words.append(_area(data))
            elif kind in _SHARED_REFERENCES:
                words.append(_area(data, origin=at))
            elif kind == _ERROR and data == _NOT_AVAILABLE:
                words.append("#N/A")
    return "+".join(words)


def range_on_sheet(tokens: bytes) -> tuple[int, str] | None:
    """If the formula is only a range on some sheet: its entry among the sheets used, and its cells."""
    if len(tokens) != 1 + _SIZES[_RANGE_ON_SHEET] or _kind(tokens[0]) != _RANGE_ON_SHEET:
        return None
    return struct.unpack_from("<H", tokens, 1)[0], _area(tokens[3:])


def split_string(data: bytes, length: int) -> tuple[str, bytes]:
    """The text after a byte that says how wide its characters are, and the bytes that follow that text."""
    is_wide = data[0] & 1
    end = 1 + (2 * length if is_wide else length)
    return data[1:end].decode("utf-16-le" if is_wide else "latin-1", "replace"), data[end:]


def _kind(token: int) -> int:
    """From 0x20 on, each kind has three tokens: for a reference, a value and an array. This is the first."""
    return (token & 0x1F) | 0x20 if token >= 0x20 else token


def _area(data: bytes, origin: Cell = (0, 0)) -> str:
    """One cell or two corners. In a shared formula, the relative parts count from the `origin`."""
    numbers = struct.unpack(f"<{len(data) // 2}H", data)
    columns = numbers[len(numbers) // 2 :]  # The rows come first.
    corners = []
    for row, column in zip(numbers, columns, strict=False):
        down = origin[0] if column & _ROW_IS_RELATIVE else 0
        along = origin[1] if column & _COLUMN_IS_RELATIVE else 0
        # A sheet has 65,536 rows and 256 columns, and a step back is stored as a step that wraps round.
        corners.append(address((row + down) & 0xFFFF, (column + along) & 0xFF))
    return ":".join(corners)
