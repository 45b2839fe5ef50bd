"""The kind of every cell of a grid, from which its tables are found."""

from collections.abc import Sequence

import numpy as np

from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells import kinds, languages
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.grid.grid import Grid


class Scan:
    def __init__(self, grid: Grid, language: str | None = None) -> None:
        self.grid = grid
        self._classify(language or languages.ENGLISH)
        if language is None and (texts := self._possible_months()):
            language = languages.language_of(texts)
            if language != languages.ENGLISH:
                self._classify(language)

    def _classify(self, language: str) -> None:
        self.language = language
        self.kinds = [kinds.kinds_of(column, language) for column in self.grid.columns]
        codes = np.frombuffer("".join(self.kinds).encode(), np.uint8)
        self._codes = codes.reshape(len(self.kinds), self.grid.height)

    def where(self, letters: str, columns: int | slice | Sequence[int] = slice(None)) -> Mask:
        """Which cells are of these kinds, by column and then row."""
        wanted = np.zeros(128, bool)
        wanted[list(letters.encode())] = True
        return np.asarray(wanted[self._codes[columns]])

    def kinds_in(self, row: int, columns: Sequence[int] | None = None) -> str:
        return bytes(self._codes[slice(None) if columns is None else list(columns), row]).decode()

    def _possible_months(self) -> set[str]:
        """Texts that may name months in another language. None where the dates are plain without them."""
        dated = self.where(kinds.DATE)
        for column in np.flatnonzero(dated.sum(axis=1) >= max(self.grid.height / 2, 2)):
            labels = [self.grid.columns[column][row] for row in np.flatnonzero(dated[column])[:12]]
            inner = self.kinds[column].strip(kinds.TEXT + kinds.EMPTY)
            in_digits = not any(char.isalpha() and char not in "TZQW" for char in "".join(labels))
            if in_digits or (len(labels) == 12 and kinds.TEXT not in inner):
                return set()
        columns, rows = np.nonzero(self.where(kinds.TEXT + kinds.SEASON + kinds.DATE)[:2000, :2000])
        shapes = {shape_of(self.grid.columns[column][row]) for column, row in zip(columns, rows, strict=True)}
        texts = {shape for shape in shapes if len(shape) < 40}
        return texts if len(texts) > 3 else set()
