"""Takes the text of a file, and gives its grids: usually one.

It refuses text that is no table, asks `separators` what parts the cells, and splits the rows. It copes with
what the csv module alone does not: comments, stray quotation marks and rows that are padded far to the right.
"""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.cells import kinds
from sheetgen.reading.grid import separators, spaced
from sheetgen.reading.grid.grid import VOID_ROWS, Grid, check_size, columns_from
from sheetgen.reading.grid.separators import LINE_START, NO_SEPARATOR, SPACES
from sheetgen.reading.settings import Settings

# The first line by which a file tells Excel its separator: sep=;
_DECLARATION = re.compile(r'"?sep=(?P<separator>\\t|[^\n"])"?[,;\t]*(?=\n)', re.IGNORECASE)
_EMPTY_ROWS = re.compile(r"\n(?:[,;|\t ]*+\n)++")
# A whole line in quotation marks, with a separator inside.
_QUOTED_ROW = r'"([^"]|"")*[,;\t]([^"]|"")*"'
#: How some texts that are no tables start.
_NOT_TABLES = {"a web page or XML": r"<(\?xml|!doctype|html|table|meta|head)", "JSON": r'\[?\s*\{\s*"'}
#: A row of more cells than this may have been padded out to a stray one.
_WIDE = 200
#: Enough characters for the longest series on one line, at 40 for each period.
_LONG_LINE = 40 * MAX_PERIODS
#: Text is split into lines about so many characters at a time, so that all its lines are never held at once.
_CHUNK = 1_000_000


def grids_from_text(text: str, settings: Settings, separator: str | None = None) -> list[Grid]:
    """A grid for each part of the text that a long empty stretch cuts off from the rest."""
    text = _with_plain_line_ends(text)
    _check_is_table(text)
    text = text.replace("\0", "\ufffd")
    if declaration := _DECLARATION.match(text):
        separator = declaration["separator"].replace("\\t", "\t")
        text = text[declaration.end() :]  # Its line stays, empty, so that the rows keep their numbers.
    elif separator is None:
        separator = separators.separator_of(text, settings)
    if unquoted := _without_quotes_round_rows(text):
        return grids_from_text(unquoted, settings)

    grids = []
    first_row = 1
    for part, empty_rows in _parted_at_voids(text):
        _check_extent(part, separator)
        rows = spaced.rows(part, settings) if separator == SPACES else _rows(part, separator, first_row)
        grid = Grid(columns_from(rows, settings), separator=separator, first_row=first_row)
        grids.append(grid)
        first_row += grid.height + empty_rows
    return grids


def _with_plain_line_ends(text: str) -> str:
    """Also without a byte order mark in front, or padding and an end-of-file mark behind."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _check_is_table(text: str) -> None:
    head = text[:LINE_START].lstrip()
    if not head and not text.strip():
        raise SheetgenError("The file is empty. Save or export it again.")
    if _is_binary(text, head):
        raise SheetgenError(
            "This is neither text nor a workbook. "
            f"Save the table as CSV or .xlsx, or use {spell('encoding')}.",
            option="encoding",
        )
    for kind, pattern in _NOT_TABLES.items():
        if re.match(pattern, head, re.IGNORECASE):
            raise SheetgenError(f"This is {kind}, whatever its name says. Save the table as CSV or .xlsx.")


def _is_binary(text: str, head: str) -> bool:
    """Text may have a stray NUL in each thousand characters, and a few control characters, but no more."""
    return text.count("\0") > 1 + len(text) // 1000 or len(re.findall("[\1-\7]", head)) > 3


def _without_quotes_round_rows(text: str) -> str | None:
    """The lines of a table that a spreadsheet held in one column, and so saved as "2020-01,5"."""
    lines = [line[:LINE_START] for line in separators.sample_lines(text) if not line.startswith("#")]
    quoted = [line for line in lines if re.fullmatch(_QUOTED_ROW, line)]
    if len(quoted) * 2 <= len(lines):
        return None
    if kinds.kind_of(quoted[-1][1:-1]) != kinds.TEXT:
        return None  # "1,234" is one cell, and rightly quoted.
    return "\n".join("".join(row) for row in _rows(text, NO_SEPARATOR))


def _parted_at_voids(text: str) -> Iterator[tuple[str, int]]:
    """Each stretch of rows, with the number of empty rows that follow it."""
    start = 0
    for void in _EMPTY_ROWS.finditer(text):
        # Its first line break ends the last row that has something in it.
        empty_rows = void[0].count("\n") - 1
        if empty_rows >= VOID_ROWS:
            yield text[start : void.start()] + "\n", empty_rows
            start = void.end()
    yield text[start:], 0


def _check_extent(text: str, separator: str) -> None:
    """Refuse what is too large to split, before splitting it."""
    lines = text.count("\n") + 1
    separators_per_line = 0 if separator in (NO_SEPARATOR, SPACES) else text.count(separator) // lines
    check_size(lines, separators_per_line + 1)
    for start in range(0, len(text) - _LONG_LINE, _LONG_LINE):
        if text.find("\n", start, start + _LONG_LINE) < 0:
            raise SheetgenError(
                f"A row has millions of characters. The limit is {MAX_PERIODS:,} periods: use fewer."
            )


def _rows(text: str, separator: str, first_row: int = 1) -> Iterator[list[str]]:
    """The cells of each row. A comment is left in one cell."""
    reader = csv.reader(_lines(text), delimiter=separator or "\0", skipinitialspace=True)
    may_have_comments = bool(separator) and "#" in text
    usual_width = separators.usual_width(separators.sample_rows(text), separator) if may_have_comments else 0
    number = first_row - 1
    lines_read = 0
    width = 0
    widest = 0
    try:
        for number, row in enumerate(reader, first_row):
            lines_read += 1
            if reader.line_num != lines_read:  # The row runs over several lines.
                lines_read = reader.line_num
                if any(_holds_rows(cell, separator, width_above=width) for cell in row):
                    raise _open_quote(number)
            width = len(row)
            if may_have_comments and width != usual_width and row and _is_comment(row):
                row = [" ".join(row).strip()]
            elif width > _WIDE:
                row = _without_strays(row, widest)
            widest = max(widest, len(row))
            yield row
    except csv.Error:
        raise _open_quote(number + 1) from None


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        line_break = text.find("\n", start + _CHUNK)
        end = len(text) if line_break < 0 else line_break + 1
        yield from (line + "\n" for line in text[start:end].removesuffix("\n").split("\n"))
        start = end


def _without_strays(row: list[str], widest_above: int) -> list[str]:
    """A row up to its last cell, but for one or two that lie far beyond it and all the rows above."""
    ends = [0, *(at + 1 for at, cell in enumerate(row) if cell)]
    for end, next_end in pairwise(ends[-3:]):
        if next_end - max(end, widest_above) > _WIDE:
            return row[:end]
    return row[: ends[-1]]


def _is_comment(row: list[str]) -> bool:
    """Whether a row that does not fit the table is a remark, as "# exported,2024-06-01,12" is.

    "#1042" is an order's number, and "# Month,Sales" is a header.
    """
    return bool(re.match(r"#[# ]*[^\W\d]", row[0])) and set(kinds.kinds_of(row[1:])) != {kinds.TEXT}


def _holds_rows(cell: str, separator: str, width_above: int) -> bool:
    """Whether a cell of several lines is in truth rows that a stray quotation mark swallowed."""
    return any(_is_like_row(line, separator, width_above) for line in cell.split("\n")[1:])


def _is_like_row(line: str, separator: str, width: int) -> bool:
    """Whether a line inside a cell is like "2020-03,17", rather than like the address "12, High St"."""
    cell_kinds = kinds.kinds_of([cell.strip(' "') for cell in line.split(separator or "\0")])
    if kinds.NUMBER not in cell_kinds or len(cell_kinds) < width:
        return False
    not_text = len(cell_kinds) - cell_kinds.count(kinds.TEXT)
    return separator == NO_SEPARATOR or not_text > 1


def _open_quote(row: int) -> SheetgenError:
    return SheetgenError(f"Row {row} has a cell that does not end. Look there for a stray quotation mark.")
