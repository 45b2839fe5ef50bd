"""Tables whose cells are parted by spaces, where a space may also lie inside a date or a name."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import role_of
from sheetgen.reading.grid.grid import check_rows
from sheetgen.reading.settings import Settings

_TOKEN = re.compile(r'"([^"]*)"|[^ \t]+')
_COMMENT = re.compile(r"\s*#(?!\d)")
_WORD = re.compile(r"[^\W\d_]{3,}")
_THOUSANDS = re.compile(r"(?<=  )-?\d{1,3}(?: \d{3})+\b")


class Fragment(NamedTuple):
    text: str
    start: int
    end: int


def tokens(line: str) -> list[Fragment]:
    return [
        Fragment(found[0] if found[1] is None else found[1], *found.span()) for found in _TOKEN.finditer(line)
    ]


def rows(text: str, settings: Settings) -> Iterator[list[str]]:
    """The cells of each line. Prose stays in one cell."""
    check_rows(text.count("\n") // 2, settings)
    lines = _unwrapped(text.split("\n"))
    sample = {at: tokens(line) for at, line in enumerate(lines[:1000]) if _is_data(line)}
    if not sample:
        yield from ([token.text for token in tokens(line)] for line in lines)
        return
    width = _width(list(sample.values()))
    full = [at for at, row in sample.items() if len(row) == width]
    top = full[0]
    while top - 1 in sample:
        top -= 1
    above = [at for at in range(top - 1, -1, -1) if re.search(r"\w", lines[at])][:2]
    # A line of units may lie between the names and the rows.
    fits = [at for at in above if len(names := _names(lines[at], width)) == width and role_of(names[0])]
    head = [*fits, *above, -1][0]
    names = _names(lines[head], width) if head >= 0 else []
    if names and role_of(names[0]) and _has_thousands([lines[at] for at in (head, *sample) if at >= head]):
        yield from rows("\n".join(map(_with_thousands_joined, lines)), settings)
        return
    joined = _date_span(sample[full[0]], width - len(names)) if names else slice(0)
    spans = _spans([sample[at] for at in full])
    for at, line in enumerate(lines):
        if at == head:
            yield _fitted(names, width - max(joined.stop - (joined.start or 0) - 1, 0), line)
        elif at < top or _COMMENT.match(line):
            yield [line]
        else:
            found = tokens(line)
            cells = _placed(found, spans) if len(found) < width else [token.text for token in found]
            if joined.stop and len(cells) >= joined.stop:
                cells[joined] = [" ".join(cells[joined])]
            yield cells if len(found) == width or _is_data(line) else [line]


def _unwrapped(lines: list[str]) -> list[str]:
    """R prints a grid that is too wide in blocks, each with every year and some of the months."""
    heads = [
        at
        for at, line in enumerate(lines[:1000])
        if line.startswith(" ") and set(kinds.kinds_of(line.split()[:13])) == {kinds.SEASON}
    ]
    names = [name for at in heads for name in lines[at].split()]
    if len(heads) < 2 or len(set(names)) < len(names):
        return lines
    height = heads[1] - heads[0]
    blocks = [lines[at : at + height] for at in heads]
    if height < 2 or len({tuple(line[:4] for line in block) for block in blocks}) > 1:
        return lines
    joined = [
        parts[0][:4] + "".join(part.ljust(len(lines[at]))[4:] for at, part in zip(heads, parts, strict=True))
        for parts in zip(*blocks, strict=True)
    ]
    return lines[: heads[0]] + joined + lines[heads[-1] + height :]


def _width(sample: list[list[Fragment]]) -> int:
    """The number of columns. Rare longer rows count if they start further left, as with a year."""
    counts = Counter(map(len, sample))
    usual = max(count for count, seen in counts.items() if seen * 4 >= max(counts.values()))
    margin = min(row[0].start for row in sample if len(row) == usual)
    longer = [row for row in sample if len(row) == usual + 1]
    return usual + (bool(longer) and all(row[0].end < margin for row in longer))


def _with_thousands_joined(line: str) -> str:
    return _THOUSANDS.sub(lambda number: number[0].replace(" ", "'"), line)


def _has_thousands(lines: list[str]) -> bool:
    """Whether rows fit their header, which is the first line, only if 1 234 is one number."""
    before, after = (
        max(len(line.split()) for line in texts) for texts in (lines, map(_with_thousands_joined, lines))
    )
    return not lines[0].startswith(" ") and before > after == len(lines[0].split())


def _is_data(line: str) -> bool:
    found = "" if _COMMENT.match(line) else kinds.kinds_of([token.text for token in tokens(line[:2000])])
    figures = found.count(kinds.NUMBER) + found.count(kinds.DATE) + found.count(kinds.MISSING)
    return figures > found.count(kinds.MISSING) and figures >= found.count(kinds.TEXT)


def _names(line: str, width: int) -> list[str]:
    line = line.strip().lstrip("#").strip()
    names = [token.text for token in tokens(line)]
    wide = re.split(r" {2,}|\t", line)
    return wide if len(names) != width and 1 < len(wide) < len(names) else names


def _fitted(names: list[str], width: int, line: str) -> list[str]:
    """A header of as many cells as the rows have, or else a title."""
    if len(names) == width - 1 and (width > 2 or line.startswith(" ")):
        return ["", *names]  # R and pandas print no name above the row labels.
    if len(names) > width and role_of(names[0]):
        return [*names[: width - 1], " ".join(names[width - 1 :])]
    return names if len(names) == width else [line]


def _date_span(row: list[Fragment], surplus: int) -> slice:
    """The tokens that are one date, such as 'Jan 2020', where the header has fewer names than the row."""
    for length in range(min(surplus + 1, 5), 1, -1):
        for start in range(min(len(row) - length, 3)):
            text = " ".join(token.text for token in row[start : start + length])
            if re.search(r"[^\d .]", text) and kinds.DATE in kinds.kinds_of([text, _WORD.sub("Jan", text)]):
                return slice(start, start + length)
    return slice(0)


def _spans(full: list[list[Fragment]]) -> list[tuple[int, int]]:
    """Where each column lies on the line, if the columns are lined up."""
    columns = list(zip(*full, strict=True))
    spans = [(min(token.start for token in column), max(token.end for token in column)) for column in columns]
    lined_up = all(left[1] < right[0] for left, right in itertools.pairwise(spans))
    return spans if lined_up else []


def _placed(found: list[Fragment], spans: list[tuple[int, int]]) -> list[str]:
    """A short row's cells under their columns, so that an empty cell does not shift the rest."""
    under = [
        [token.text for token in found if token.start < end and token.end > start] for start, end in spans
    ]
    if sum(map(len, under)) == len(found) and all(len(texts) < 2 for texts in under):
        return ["".join(texts) for texts in under]
    return [token.text for token in found]
