"""Takes a grid, and gives the kind of every cell in it, and the language of its months.

Tables are found by the kinds of cells, not by their text. A `Scan` works those out once, and holds them both
as a string for each column and as an array, so that no search has to loop over a large grid.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells import kinds, languages
from sheetgen.reading.cells.lookalikes import FEWEST_LABELS, language_of_labels
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.grid.grid import Grid

#: Names of months are sought in so many rows and columns, and in cells that are shorter than a sentence.
_SEARCHED_LINES = 2000
_TOO_LONG_FOR_DATE = 40
#: Fewer different texts than this are a header at most, and not worth loading other languages for.
_FEWEST_TEXTS = 4
#: Periods in a rarer language are sought in so many of the first rows and columns, and so far along each.
_LINES_OF_LABELS = 30
_LABELS_IN_LINE = 200
#: A line that is understood has so many periods for each text among them, such as a subtotal.
_PERIODS_TO_A_TEXT = 12
_ENGLISH_HEADINGS = frozenset({"year", "quarter", "month", "week", "day", "date", "period", "sales", "value"})
_WORDED = kinds.TEXT + kinds.SEASON + kinds.DATE


class Scan:
    """A grid, with the kind of each of its cells."""

    def __init__(self, grid: Grid, language: str | None = None) -> None:
        """With no `language`, it is found from the cells."""
        self.grid = grid
        self._classify(language or languages.ENGLISH)
        if language or self._has_plain_dates():
            return  # Other languages are slow to load, so they are tried only where English leaves a doubt.
        for find in (self._common_language, self._language_of_a_line):
            found = find()
            if found != self.language:
                self._classify(found)

    def where(self, letters: str, columns: int | slice | Sequence[int] = slice(None)) -> Mask:
        """Which cells are of these kinds, by column and then row."""
        wanted = np.zeros(128, bool)
        wanted[list(letters.encode())] = True
        return np.asarray(wanted[self._codes[columns]])

    def kinds_in(self, row: int, columns: Sequence[int] | None = None) -> str:
        """The kinds of a row's cells: all of them, or those in some columns."""
        return bytes(self._codes[slice(None) if columns is None else list(columns), row]).decode()

    def _classify(self, language: str) -> None:
        self.language = language
        #: For each column, a letter for each of its cells.
        self.kinds = [kinds.kinds_of(column, language) for column in self.grid.columns]
        codes = np.frombuffer("".join(self.kinds).encode(), np.uint8)
        self._codes = codes.reshape(len(self.kinds), self.grid.height)

    def _common_language(self) -> str:
        """Of the commoner languages, the one in which the grid names most months."""
        worded = self.where(_WORDED)
        columns, rows = np.nonzero(worded[:_SEARCHED_LINES, :_SEARCHED_LINES])
        shapes = {shape_of(self.grid.columns[column][row]) for column, row in zip(columns, rows, strict=True)}
        texts = {shape for shape in shapes if len(shape) < _TOO_LONG_FOR_DATE}
        return languages.language_of(texts) if len(texts) >= _FEWEST_TEXTS else languages.ENGLISH

    def _language_of_a_line(self) -> str:
        """Unless some line of periods is understood, any language in which a line of text is one."""
        lines = list(self._first_lines())
        if any(_is_understood(line_kinds) for _, line_kinds in lines):
            return self.language
        in_english = any(_ENGLISH_HEADINGS.intersection(map(str.lower, cells)) for cells, _ in lines)
        for cells, line_kinds in lines:
            worded = [cell for cell, kind in zip(cells, line_kinds, strict=True) if kind in _WORDED]
            texts = [cell for cell in worded if len(cell) < _TOO_LONG_FOR_DATE]
            # A row of data may have as many texts, but periods have no figures among them.
            is_labels = line_kinds.count(kinds.NUMBER) * 2 < len(texts)
            if is_labels and (found := language_of_labels(texts, self.language, in_english)):
                return found
        return self.language

    def _first_lines(self) -> Iterator[tuple[list[str], str]]:
        """The first cells of the first columns and of the first rows, with their kinds."""
        columns = self.grid.columns[:_LABELS_IN_LINE]
        for cells, column_kinds in zip(columns[:_LINES_OF_LABELS], self.kinds, strict=False):
            yield cells[:_LABELS_IN_LINE], column_kinds[:_LABELS_IN_LINE]
        for row in range(min(self.grid.height, _LINES_OF_LABELS)):
            yield [cells[row] for cells in columns], self.kinds_in(row)[:_LABELS_IN_LINE]

    def _has_plain_dates(self) -> bool:
        """Whether dates fill half of some column, and are in digits (2020-01, 2020Q1) or all in English."""
        dated = self.where(kinds.DATE)
        for column in np.flatnonzero(dated.sum(axis=1) >= max(self.grid.height / 2, 2)):
            first_twelve = [self.grid.columns[column][row] for row in np.flatnonzero(dated[column])[:12]]
            in_digits = not any(char.isalpha() and char not in "TZQW" for char in "".join(first_twelve))
            # In a German file, Feb 2020 and Apr 2020 are dates, with Mär 2020 as text between them.
            text_between = kinds.TEXT in self.kinds[column].strip(kinds.TEXT + kinds.EMPTY)
            if in_digits or (len(first_twelve) == 12 and not text_between):
                return True
        return False


def _is_understood(line_kinds: str) -> bool:
    """Whether a line has several periods, and next to no text between the first and the last."""
    periods = kinds.count(line_kinds, kinds.DATE + kinds.SEASON)
    between = line_kinds.strip(kinds.TEXT + kinds.ABSENT + kinds.NUMBER)
    return periods >= FEWEST_LABELS and between.count(kinds.TEXT) * _PERIODS_TO_A_TEXT <= periods
