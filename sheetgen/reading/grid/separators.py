"""Takes the text of a file, and gives the character that parts its cells.

Counting commas is not enough, because a comma or a space may also lie inside a number or a date: "12,5" is
one cell or two. `separator_of` tries three rules in turn, on a sample of the rows.
"""

import csv
import re
from collections import Counter

from sheetgen.reading.cells import kinds
from sheetgen.reading.grid import spaced
from sheetgen.reading.settings import Settings

#: In order of preference. The comma is last, because it may also lie inside a number or a date.
MARKS = "\t;|,"
#: Cells are parted by runs of spaces. `spaced` splits those.
SPACES = " "
#: Each line is one cell.
NO_SEPARATOR = ""
_SEPARATORS = (*MARKS, SPACES, NO_SEPARATOR)

#: The sample is the first lines of the file, and a few more that are spread over its first characters.
_FIRST_LINES = 150
_SPREAD_LINES = 50
_SAMPLE_CHARACTERS = 400_000
#: Only so many characters of a line are looked at.
LINE_START = 2000
#: In a table of fewer columns, a decimal comma or a comma in a date could fit most rows by chance.
_WIDE_TABLE = 4
#: The share of a wide table's lines that must fit it. That leaves room for titles and footnotes.
_FITTING_SHARE = 0.8

# A field in quotation marks that starts and ends where a field can.
_QUOTED = re.compile(r'(?<![^\n\t;|, ])"[^"]*+(?:""[^"]*+)*+"(?![^\n\t;|, ])')
_WORD = re.compile(r"[^\W\d_]{3,}")
_DATE_WORDS = ("qtr", "quarter", "week", "year", "utc", "gmt")


def separator_of(text: str, settings: Settings) -> str:
    """One of `MARKS`, or `SPACES`, or `NO_SEPARATOR`."""
    lines = sample_rows(text)
    if _is_one_column(lines, settings):
        return NO_SEPARATOR
    return _fitting_a_header(lines) or _by_vote(lines) or _on_most_lines(lines) or NO_SEPARATOR


def sample_lines(text: str) -> list[str]:
    """Lines that are not empty, from the top and from further down, past any long preamble."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n")
    if len(text) > _SAMPLE_CHARACTERS and len(lines) > 1:
        lines.pop()  # It was cut short.
    lines = [line for line in lines if line.strip()]
    step = len(lines) // _SPREAD_LINES + 1
    return lines[:_FIRST_LINES] + lines[_FIRST_LINES::step]


def sample_rows(text: str) -> list[str]:
    """A sample of rows, each on one line, without the words inside quotation marks and without comments."""
    # The extra character lets `sample_lines` see that the text was cut.
    lines = sample_lines(_QUOTED.sub(_without_words, text[: _SAMPLE_CHARACTERS + 1]))
    widths = {mark: usual_width(lines, mark) for mark in MARKS}
    return [line for line in lines if not _is_comment(line, widths)]


def usual_width(lines: list[str], mark: str) -> int:
    """The commonest number of cells.

    Comments may outnumber the rows, so a width counts only if some line with no # in front has it.
    """
    widths = [_width(line, mark) for line in lines]
    uncommented = {width for width, line in zip(widths, lines, strict=True) if not line.startswith("#")}
    if uncommented:
        widths = [width for width in widths if width in uncommented]
    return Counter(widths).most_common(1)[0][0] if widths else 1


def _width(line: str, mark: str) -> int:
    unquoted = _QUOTED.sub("", line) if '"' in line else line
    return unquoted.count(mark) + 1


def _without_words(field: re.Match[str]) -> str:
    """Keep "1,234" and "Jan 5, 2020", but hide "Smith, John", whose comma says nothing about the table."""
    quoted = field[0]
    if "\n" in quoted or kinds.kind_of(quoted[1:-1].strip()) == kinds.TEXT:
        return '"x"'
    return quoted


def _is_comment(line: str, usual_widths: dict[str, int]) -> bool:
    """Whether a line is like "# exported today". The order "#1042" is a row, and so is any line that fits."""
    if not line.startswith("#") or line[1:2].isdigit():
        return False
    return not any(width > 1 and width == _width(line, mark) for mark, width in usual_widths.items())


def _is_one_column(lines: list[str], settings: Settings) -> bool:
    """Whether lines such as 12,5 or 1 234 are single numbers rather than pairs."""
    # A no-break space parts thousands, and never cells.
    texts = [re.sub("[\u00a0\u202f]", "'", line.strip()) for line in lines]
    line_kinds = kinds.kinds_of(texts)
    numbers = [text for text, kind in zip(texts, line_kinds, strict=True) if kind == kinds.NUMBER]
    if not numbers or not _are_mostly_numbers(texts, line_kinds):
        return False
    if not all("," in number or " " in number for number in numbers):
        return True  # A line such as 13 is no pair.
    if settings.decimal == "," and " " not in "".join(numbers):
        return True
    if _start_with_a_count(numbers):
        return False
    return _have_one_name(numbers, above=texts[: line_kinds.index(kinds.NUMBER)])


def _have_one_name(numbers: list[str], above: list[str]) -> bool:
    """Under the header "Sales" the line 12,5 is one cell, and under "Month,Sales" it is two."""
    mark = "," if "," in numbers[0] else " "
    return bool(above) and mark not in above[-1]


def _are_mostly_numbers(texts: list[str], line_kinds: str) -> bool:
    """Whether half of the lines are values, and hardly any other starts with a digit as "2020-01,5" does."""
    numbers = line_kinds.count(kinds.NUMBER)
    values = numbers + line_kinds.count(kinds.MISSING)
    starting_with_digit = sum(text[:1].isdigit() for text in texts)
    return values >= len(texts) / 2 and starting_with_digit <= 1.1 * numbers


def _start_with_a_count(lines: list[str]) -> bool:
    """Whether the lines start with 1, 2, 3 or with 2019, 2020, 2021. Values may well go 12, 13, 14."""
    # Only lines from the top of the sample follow each other in the file.
    firsts = [re.split("[, ]", line)[0] for line in lines[: _FIRST_LINES // 2]]
    numbers = [int(first) if first.isdecimal() else -1 for first in firsts]
    start = numbers[0]
    starts_like_a_count_or_year = start <= 1 or start >= 1000
    return starts_like_a_count_or_year and numbers == list(range(start, start + len(numbers)))


def _fitting_a_header(lines: list[str]) -> str | None:
    """The mark that gives a header and its rows the same number of cells: "Month;Sales", "Jan;1,5"."""
    for mark in MARKS:
        width = usual_width(lines, mark)
        if width == 1:
            continue
        fitting = [line for line in lines if _width(line, mark) == width]
        if width < _WIDE_TABLE:
            fits = len(fitting) == len(lines) and not re.search(r"\d", fitting[0])
        else:
            # The header of a wide table may hold single digits, as in Q1 or Address2.
            fits = len(fitting) >= _FITTING_SHARE * len(lines) and not re.search(r"\d\d", fitting[0])
        if fits:
            return mark
    return None


def _by_vote(lines: list[str]) -> str | None:
    """The separator that makes most sense of most lines.

    Cut at its semicolon, "2020-01;1,5" is a date and a number. Cut at its comma, it is text and a 5.
    """
    votes = Counter(_vote_of(line[:LINE_START]) for line in lines)
    winner = max([*MARKS, SPACES], key=votes.__getitem__)
    # A row whose value is absent may lack its separator too, so up to three lines in four may be one cell.
    if votes[winner] and votes[winner] * 3 >= votes[NO_SEPARATOR]:
        return winner
    return None


def _vote_of(line: str) -> str | None:
    """The separator that leaves most of a line's digits in cells that make sense. None if none leaves any."""
    lenient = _WORD.sub(_as_if_month, line)
    scores = {
        separator: max(_digits_understood(line, separator), _digits_understood(lenient, separator))
        for separator in _SEPARATORS
        if separator in line.strip(" ")
    }
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def _as_if_month(found: re.Match[str]) -> str:
    """The language is not known yet, so any word may be a month, unless it is like "Week" or "USD"."""
    word = found[0]
    return word if word.lower() in _DATE_WORDS or word.isupper() else "Jan"


def _digits_understood(line: str, separator: str) -> int:
    if separator == SPACES:
        cells = spaced.words_of(line)
    else:
        cells = next(csv.reader([line], delimiter=separator or "\0", skipinitialspace=True), [])
    # No number or date has a tab inside it.
    cells = [" ".join(cell.split()) for cell in cells if "\t" not in cell.strip()]
    understood = "".join(cell for cell in cells if kinds.kind_of(cell) != kinds.TEXT)
    return sum(map(str.isdigit, understood))


def _on_most_lines(lines: list[str]) -> str | None:
    """The last resort, for lines with no figures that make sense: a mark that more than half of them have."""
    for mark in MARKS:
        if sum(mark in line for line in lines) * 2 > len(lines):
            return mark
    return None
