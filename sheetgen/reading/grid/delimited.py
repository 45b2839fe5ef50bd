"""Text to a grid: find the separator, then split."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.cells import kinds
from sheetgen.reading.grid import spaced
from sheetgen.reading.grid.grid import VOID_ROWS, Grid, check_size, columns_from
from sheetgen.reading.settings import Settings

_SPACES, _NONE = " ", ""
# In order of preference: a comma or a space may also lie inside a number or a date.
MARKS = "\t;|,"
_SEPARATORS = (*MARKS, _SPACES, _NONE)
_EMPTY_ROWS = re.compile(r"\n(?:[,;|\t ]*+\n)++")
# A field in quotation marks that starts and ends where a field can.
_QUOTED = re.compile(r'(?<![^\n\t;|, ])"[^"]*+(?:""[^"]*+)*+"(?![^\n\t;|, ])')
_NOT_TABLES = {"a web page or XML": r"<(\?xml|!doctype|html|table|meta|head)", "JSON": r'\[?\s*\{\s*"'}
_SAMPLE = 150
#: A row of more cells than this may have been padded out to a stray one.
_WIDE = 200
_LONG_LINE = 40 * MAX_PERIODS


def grids_from_text(text: str, settings: Settings, separator: str | None = None) -> list[Grid]:
    """A grid for each part of the text that a long empty stretch cuts off from the rest."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    _check_is_table(text)
    text = text.replace("\0", "\ufffd")
    if declared := re.match(r'"?sep=(\\t|[^\n"])"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1].replace("\\t", "\t"), text[declared.end() - 1 :]
    elif separator is None:
        separator = _separator(_records(text), settings)
    if inner := _unquoted(text):
        return grids_from_text(inner, settings)
    grids, row = [], 1
    for at, part in enumerate(_parted_at_voids(text)):
        if at % 2 == 0:
            _check_extent(part, separator)
            rows = spaced.rows(part, settings) if separator == _SPACES else _rows(part, separator, row)
            grids.append(Grid(columns_from(rows, settings), separator=separator, first_row=row))
        row += part.count("\n") if at % 2 else grids[-1].height - 1
    return grids


def _parted_at_voids(text: str) -> list[str]:
    """Stretches of rows, with the long empty ones at the odd places."""
    parts, done = [], 0
    for void in _EMPTY_ROWS.finditer(text):
        if void[0].count("\n") > VOID_ROWS:
            parts += [text[done : void.start()] + "\n", void[0]]
            done = void.end()
    return [*parts, text[done:]]


def _check_is_table(text: str) -> None:
    head = text[:2000].lstrip()
    if not head and not text.strip():
        raise SheetgenError("The file is empty. Save or export it again.")
    if text.count("\0") > 1 + len(text) // 1000 or len(re.findall("[\1-\7]", head)) > 3:
        raise SheetgenError(
            "This is neither text nor a workbook. "
            f"Save the table as CSV or .xlsx, or use {spell('encoding')}.",
            option="encoding",
        )
    for kind, pattern in _NOT_TABLES.items():
        if re.match(pattern, head, re.IGNORECASE):
            raise SheetgenError(f"This is {kind}, whatever its name says. Save the table as CSV or .xlsx.")


def _check_extent(text: str, separator: str) -> None:
    """Refuse what is too large to split, before splitting it."""
    lines = text.count("\n") + 1
    check_size(lines, 1 + (text.count(separator) // lines if separator not in (_NONE, _SPACES) else 0))
    if any(text.find("\n", at, at + _LONG_LINE) < 0 for at in range(0, len(text) - _LONG_LINE, _LONG_LINE)):
        raise SheetgenError(
            f"A row has millions of characters. The limit is {MAX_PERIODS:,} periods: use fewer."
        )


def _sample(text: str) -> list[str]:
    """Lines from the top and from further down, past any long preamble."""
    lines = text[:400_000].split("\n")
    if len(text) > 400_000 and len(lines) > 1:
        lines.pop()
    lines = [line for line in lines if line.strip()]
    return lines[:_SAMPLE] + lines[_SAMPLE :: len(lines) // 50 + 1]


def _records(text: str) -> list[str]:
    """A sample of rows, each on one line, without the words inside quotation marks and without comments."""

    def masked(field: re.Match[str]) -> str:
        return '"x"' if "\n" in field[0] or kinds.kind_of(field[0][1:-1].strip()) == kinds.TEXT else field[0]

    lines = _sample(_QUOTED.sub(masked, text[:400_001]))
    widths = {mark: _usual_width(lines, mark) for mark in MARKS}
    return [
        line
        for line in lines
        if not line.startswith("#")
        or line[1:2].isdigit()
        or any(1 < width == _width(line, mark) for mark, width in widths.items())
    ]


def _width(line: str, mark: str) -> int:
    return 1 + (_QUOTED.sub("", line) if '"' in line else line).count(mark)


def _usual_width(lines: list[str], mark: str) -> int:
    """The commonest number of cells. Comments may outnumber the rows, but no header is like them."""
    widths = [_width(line, mark) for line in lines]
    plain = {width for width, line in zip(widths, lines, strict=True) if not line.startswith("#")}
    return Counter([width for width in widths if width in plain or not plain] or [1]).most_common(1)[0][0]


def _separator(lines: list[str], settings: Settings) -> str:
    """One that gives a header and its rows the same number of cells. Failing that, each line votes for the
    one that leaves most of its digits in cells that make sense.
    """
    if _is_one_column(lines, settings):
        return _NONE
    for mark in MARKS:
        width = _usual_width(lines, mark)
        fitting = [line for line in lines if _width(line, mark) == width]
        # In a narrow table, a decimal comma or a comma in a date could fit most rows by chance.
        share, figure = (1, r"\d") if width < 4 else (0.8, r"\d\d")
        if width > 1 and len(fitting) >= share * len(lines) and not re.search(figure, fitting[0]):
            return mark
    votes: Counter[str] = Counter()
    for line in (line[:2000] for line in lines):
        # Month names in other languages are not known yet, so any word may be one.
        lenient = re.sub(r"[^\W\d_]{3,}", lambda word: word[0] if _is_known(word[0]) else "Jan", line)
        scores = {
            mark: max(_understood(line, mark), _understood(lenient, mark))
            for mark in _SEPARATORS
            if mark in line.strip(" ")
        }
        best = max(scores, key=scores.__getitem__)
        if scores[best]:
            votes[best] += 1
    # A row whose value is absent may lack its separator too.
    split = [mark for mark in _SEPARATORS if mark and votes[mark] and votes[mark] * 3 >= votes[_NONE]]
    if split:
        return max(split, key=votes.__getitem__)
    return next((mark for mark in MARKS if sum(mark in line for line in lines) * 2 > len(lines)), _NONE)


def _is_known(word: str) -> bool:
    return word.lower() in ("qtr", "quarter", "week", "year", "utc", "gmt") or word.isupper()


def _understood(line: str, separator: str) -> int:
    if separator == _SPACES:
        cells = [token.text for token in spaced.tokens(line)]
    else:
        cells = next(csv.reader([line], delimiter=separator or "\0", skipinitialspace=True), [])
    cells = [" ".join(cell.split()) if "\t" not in cell.strip() else "" for cell in cells]
    return sum(sum(map(str.isdigit, cell)) for cell in cells if kinds.kind_of(cell) != kinds.TEXT)


def _is_one_column(lines: list[str], settings: Settings) -> bool:
    """Whether lines such as 12,5 or 1 234 are single numbers rather than pairs."""
    texts = [re.sub("[\u00a0\u202f]", "'", line.strip()) for line in lines]
    found = kinds.kinds_of(texts)
    numbers = [text for text, kind in zip(texts, found, strict=True) if kind == kinds.NUMBER]
    if not numbers or sum(text[:1].isdigit() for text in texts) > 1.1 * len(numbers):
        return False
    if found.count(kinds.NUMBER) + found.count(kinds.MISSING) < len(found) / 2:
        return False
    parts = [re.split("[, ]", text) for text in numbers]
    if any(len(part) == 1 for part in parts) or (settings.decimal == "," and " " not in "".join(numbers)):
        return True
    firsts = [int(part[0]) if part[0].isdecimal() else -1 for part in parts[: _SAMPLE // 2]]
    counting = not 1 < firsts[0] < 1000 and firsts == list(range(firsts[0], firsts[0] + len(firsts)))
    above = texts[: found.index(kinds.NUMBER)]
    return bool(above) and not counting and ("," if "," in numbers[0] else " ") not in above[-1]


def _unquoted(text: str) -> str | None:
    """The lines of a table that a spreadsheet held in one column and so saved with each row in quotes."""
    lines = [line[:2000] for line in _sample(text) if not line.startswith("#")]
    wrapped = [line for line in lines if re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*"', line)]
    if len(wrapped) * 2 <= len(lines) or kinds.kind_of(wrapped[-1][1:-1]) != kinds.TEXT:
        return None
    return "\n".join("".join(row) for row in _rows(text, _NONE))


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from (line + "\n" for line in text[start:end].removesuffix("\n").split("\n"))
        start = end


def _rows(text: str, separator: str, first: int = 1) -> Iterator[list[str]]:
    reader = csv.reader(_lines(text), delimiter=separator or "\0", skipinitialspace=True)
    usual = _usual_width(_records(text), separator) if separator and "#" in text else 0
    line, number, width, widest = 0, first - 1, 0, 0
    try:
        for number, row in enumerate(reader, first):
            line += 1
            if reader.line_num != line:
                line = reader.line_num
                if any(_holds_rows(cell, separator, width) for cell in row):
                    raise _open_quote(number)
            width = len(row)
            if usual and width != usual and row and _is_comment(row):
                row = [" ".join(row).strip()]
            elif width > _WIDE:
                row = _without_strays(row, widest)
            widest = max(widest, len(row))
            yield row
    except csv.Error:
        raise _open_quote(number + 1) from None


def _without_strays(row: list[str], widest: int) -> list[str]:
    """A row up to its last cell, but for one or two that lie far beyond it and all the rows above."""
    ends = [0, *(at + 1 for at, cell in enumerate(row) if cell)]
    far = (before for before, after in pairwise(ends[-3:]) if after - max(before, widest) > _WIDE)
    return row[: next(far, ends[-1])]


def _is_comment(row: list[str]) -> bool:
    """Whether a row that does not fit the table is a remark, rather than a header or an order's number."""
    return bool(re.match(r"#[# ]*[^\W\d]", row[0])) and set(kinds.kinds_of(row[1:])) != {kinds.TEXT}


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines is in truth rows that a stray quotation mark swallowed."""
    for line in cell.split("\n")[1:]:
        found = kinds.kinds_of([part.strip(' "') for part in line.split(separator or "\0")])
        telling = not separator or len(found) - found.count(kinds.TEXT) > 1
        if kinds.NUMBER in found and telling and len(found) >= width:
            return True
    return False


def _open_quote(row: int) -> SheetgenError:
    return SheetgenError(f"Row {row} has a cell that does not end. Look there for a stray quotation mark.")
