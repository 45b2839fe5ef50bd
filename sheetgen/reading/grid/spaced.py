"""Takes text whose cells are parted by spaces, as R and pandas print it, and gives the cells of each line.

A space may also lie inside a date, a name or a number, and an empty cell leaves no mark. So `_layout_of`
first learns from a sample where the header and the columns are, and `rows` then cuts each line to fit.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import role_of
from sheetgen.reading.grid.grid import check_rows
from sheetgen.reading.settings import Settings

_TOKEN = re.compile(r'"([^"]*)"|[^ \t]+')
_COMMENT = re.compile(r"\s*#(?!\d)")
_WORD = re.compile(r"[^\W\d_]{3,}")
# A number such as 1 234 567, which a wider gap parts from the cell before it.
_THOUSANDS = re.compile(r"(?<=  )-?\d{1,3}(?: \d{3})+\b")
#: The layout is learned from so many lines, and from so many characters of each.
_SAMPLE_LINES = 1000
_LINE_START = 2000
#: A date may take up to five words, as "Mon 6 Jan 2020 10:30" does, and start at one of a row's first three.
_MOST_DATE_WORDS = 5
_DATE_STARTS = 3
#: In a grid that R prints, the year takes the first characters of each line.
_YEAR_WIDTH = 4


class _Token(NamedTuple):
    """A word, or a text in quotation marks, and where it lies on its line."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class _Layout:
    """What the lines of a table have in common. Lines count from 0."""

    #: The line that may be the header, and the names on it.
    header: int | None
    names: list[str]
    first_data_line: int
    #: The number of words in a full row.
    width: int
    #: Which words of a row make one date, such as "Jan 2020". Empty if none do.
    date_words: range
    #: The start and end of each column on the line. Empty if the columns are not lined up.
    spans: list[tuple[int, int]]


def words_of(line: str) -> list[str]:
    """The line cut at its spaces. A text in quotation marks counts as one word."""
    return [token.text for token in _tokens(line)]


def rows(text: str, settings: Settings) -> Iterator[list[str]]:
    """The cells of each line. Prose stays in one cell."""
    check_rows(text.count("\n") // 2, settings)  # Every other line may be empty.
    lines = _unwrapped(text.split("\n"))
    sample = {at: _tokens(line) for at, line in enumerate(lines[:_SAMPLE_LINES]) if _is_data(line)}
    if not sample:
        yield from map(words_of, lines)
        return
    layout = _layout_of(lines, sample)
    if _has_spaces_in_numbers(lines, sample, layout):
        yield from rows("\n".join(map(_with_thousands_joined, lines)), settings)
        return
    for at, line in enumerate(lines):
        if at == layout.header:
            yield _header_cells(line, layout)
        elif at < layout.first_data_line or _COMMENT.match(line):
            yield [line]
        else:
            yield _row_cells(line, layout)


def _tokens(line: str) -> list[_Token]:
    return [
        _Token(found[0] if found[1] is None else found[1], *found.span()) for found in _TOKEN.finditer(line)
    ]


def _is_data(line: str) -> bool:
    """Whether a line has a number or a date, and no more words than figures."""
    if _COMMENT.match(line):
        return False
    word_kinds = kinds.kinds_of(words_of(line[:_LINE_START]))
    figures = word_kinds.count(kinds.NUMBER) + word_kinds.count(kinds.DATE)
    return figures > 0 and figures + word_kinds.count(kinds.MISSING) >= word_kinds.count(kinds.TEXT)


def _unwrapped(lines: list[str]) -> list[str]:
    """The lines, with the blocks of a wrapped grid put side by side again.

    R prints a grid that is too wide in blocks, each with every year and some of the months.
    """
    headers = [at for at, line in enumerate(lines[:_SAMPLE_LINES]) if _is_row_of_seasons(line)]
    seasons = [season for at in headers for season in lines[at].split()]
    if len(headers) < 2 or len(set(seasons)) < len(seasons):
        return lines
    height = headers[1] - headers[0]
    blocks = [lines[at : at + height] for at in headers]
    if height < 2 or not _have_same_years(blocks):
        return lines
    return lines[: headers[0]] + _side_by_side(blocks) + lines[headers[-1] + height :]


def _have_same_years(blocks: list[list[str]]) -> bool:
    return len({tuple(line[:_YEAR_WIDTH] for line in block) for block in blocks}) == 1


def _side_by_side(blocks: list[list[str]]) -> list[str]:
    """The years once, and then the figures of each block. A short line is padded to its header's length."""
    joined = [line[:_YEAR_WIDTH] for line in blocks[0]]
    for block in blocks:
        for row, line in enumerate(block):
            joined[row] += line.ljust(len(block[0]))[_YEAR_WIDTH:]
    return joined


def _is_row_of_seasons(line: str) -> bool:
    """Whether a line is like "      Jan  Feb  Mar"."""
    return line.startswith(" ") and set(kinds.kinds_of(line.split()[:13])) == {kinds.SEASON}


def _layout_of(lines: list[str], sample: dict[int, list[_Token]]) -> _Layout:
    """`sample` has the tokens of each line that holds data."""
    width = _width(list(sample.values()))
    full = [at for at, row in sample.items() if len(row) == width]
    first_data_line = full[0]
    while first_data_line - 1 in sample:
        first_data_line -= 1
    header = _header_line(lines, first_data_line, width)
    names = [] if header is None else _names(lines[header], width)
    date_words = _date_words(sample[full[0]], surplus=width - len(names)) if names else range(0)
    spans = _spans([sample[at] for at in full])
    return _Layout(header, names, first_data_line, width, date_words, spans)


def _width(sample: list[list[_Token]]) -> int:
    """The number of words in a full row. Rows with empty cells have fewer, and may be the commonest."""
    counts = Counter(map(len, sample))
    commonest = max(counts.values())
    usual = max(width for width, count in counts.items() if count * 4 >= commonest)
    # A rare longer row counts if it starts further left, as when only January's row has the year.
    margin = min(row[0].start for row in sample if len(row) == usual)
    longer = [row for row in sample if len(row) == usual + 1]
    if longer and all(row[0].end < margin for row in longer):
        return usual + 1
    return usual


def _header_line(lines: list[str], first_data_line: int, width: int) -> int | None:
    """The nearest line of words above the data.

    That may be a line of units, so the one above it is taken if only that one is like "Year Sales".
    """
    worded = [at for at in reversed(range(first_data_line)) if re.search(r"\w", lines[at])]
    for at in worded[:2]:
        names = _names(lines[at], width)
        if len(names) == width and role_of(names[0]):
            return at
    return worded[0] if worded else None


def _names(line: str, width: int) -> list[str]:
    """The words of a header. If they do not fit the rows, wider gaps may part names such as "Net sales"."""
    line = line.strip().lstrip("#").strip()
    words = words_of(line)
    phrases = re.split(r" {2,}|\t", line)
    return phrases if len(words) != width and 1 < len(phrases) < len(words) else words


def _date_words(row: list[_Token], surplus: int) -> range:
    """The words that are one date, such as "Jan 2020", in a row of `surplus` more words than the header."""
    longest = min(surplus + 1, _MOST_DATE_WORDS)
    for length in range(longest, 1, -1):
        # At least one word is left after the date, for the value.
        for start in range(min(len(row) - length, _DATE_STARTS)):
            if _is_worded_date(" ".join(token.text for token in row[start : start + length])):
                return range(start, start + length)
    return range(0)


def _is_worded_date(text: str) -> bool:
    """Whether it is a date, and more than bare numbers. Any word may be a month in some language."""
    return bool(re.search(r"[^\d .]", text)) and kinds.DATE in kinds.kinds_of([text, _WORD.sub("Jan", text)])


def _spans(full_rows: list[list[_Token]]) -> list[tuple[int, int]]:
    """Where each column lies on the line, if the columns are lined up."""
    columns = list(zip(*full_rows, strict=True))
    spans = [(min(token.start for token in column), max(token.end for token in column)) for column in columns]
    lined_up = all(end < next_start for (_, end), (next_start, _) in itertools.pairwise(spans))
    return spans if lined_up else []


def _has_spaces_in_numbers(lines: list[str], sample: dict[int, list[_Token]], layout: _Layout) -> bool:
    """Whether rows such as "2020  1 234" fit a header such as "Year  Sales" only if 1 234 is one number."""
    if layout.header is None or not layout.names or not role_of(layout.names[0]):
        return False
    header = lines[layout.header]
    if header.startswith(" "):
        return False  # It may lack the name of the first column.
    table = [header, *(lines[at] for at in sample if at >= layout.header)]
    width = max(len(line.split()) for line in table)
    joined_width = max(len(_with_thousands_joined(line).split()) for line in table)
    return joined_width < width and joined_width == len(header.split())


def _with_thousands_joined(line: str) -> str:
    return _THOUSANDS.sub(lambda number: number[0].replace(" ", "'"), line)


def _header_cells(line: str, layout: _Layout) -> list[str]:
    """A header of as many cells as the rows have, or else a title in one cell."""
    names = layout.names
    columns = layout.width
    if layout.date_words:
        columns -= len(layout.date_words) - 1
    if len(names) == columns - 1 and (columns > 2 or line.startswith(" ")):
        return ["", *names]  # R and pandas print no name above the row labels.
    if len(names) > columns and role_of(names[0]):
        return [*names[: columns - 1], " ".join(names[columns - 1 :])]  # "Year Net sales"
    return names if len(names) == columns else [line]


def _row_cells(line: str, layout: _Layout) -> list[str]:
    tokens = _tokens(line)
    if len(tokens) != layout.width and not _is_data(line):
        return [line]
    cells = _placed(tokens, layout.spans) if len(tokens) < layout.width else [token.text for token in tokens]
    date = layout.date_words
    if date and len(cells) >= date.stop:
        cells[date.start : date.stop] = [" ".join(cells[date.start : date.stop])]
    return cells


def _placed(tokens: list[_Token], spans: list[tuple[int, int]]) -> list[str]:
    """A short row's cells under their columns, so that an empty cell does not shift the rest."""
    under = [
        [token.text for token in tokens if token.start < end and token.end > start] for start, end in spans
    ]
    if sum(map(len, under)) == len(tokens) and all(len(texts) < 2 for texts in under):
        return ["".join(texts) for texts in under]
    return [token.text for token in tokens]
