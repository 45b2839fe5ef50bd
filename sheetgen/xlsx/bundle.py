"""Several trials on a workbook as one fresh file: an engine takes longer to open one than to recalculate."""

from collections.abc import Iterator, Mapping, Sequence

from sheetgen.xlsx.book import Address, Book, CellError, Sheet, Value
from sheetgen.xlsx.engines import Values, recalculate
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.sanitize import Formula, clean_copy
from sheetgen.xlsx.tokenizer import Reference, reads, tokenize
from sheetgen.xlsx.trust import Safety

#: A trial's cells, at their addresses in the workbook.
Contents = dict[Address, Value | Formula]

#: Stands for a trial's number in a formula. No text in a workbook can hold it.
_TRIAL = "\ud800"


class Bundle:
    """Each trial has its own copy of every sheet. Nothing of the workbook gets in but those cells."""

    def __init__(self, book: Book, trials: Sequence[Contents]) -> None:
        self._book, self._trials = book, trials
        self._safety, self._defined = Safety(book), DefinedNames(book)
        self._sheets = {name: f"Trial{_TRIAL}_{number}" for number, name in enumerate(book.sheets)}
        self._mentioned: set[str] = set()
        self._patterns: dict[tuple[str, str], str | None] = {}

    def content(self) -> bytes:
        cells = Contents()
        for trial, own in enumerate(self._trials):
            names = self._names(trial)
            for (sheet, row, col), content in own.items():
                if isinstance(content, Formula):
                    content = self._moved(content, sheet, trial)
                cells[Address(names[sheet], row, col)] = content
        used = self._mentioned | {at.sheet for own in self._trials for at in own}
        copies = map(self._names, range(len(self._trials)))
        sheets = {new: Sheet() for renamed in copies for old, new in renamed.items() if old in used}
        return clean_copy(Book(sheets), cells)

    def parts(self, recalculated: Values) -> list[Values]:
        """Each trial's results, under the workbook's names for its sheets."""
        return [_Renamed(recalculated, self._names(trial)) for trial in range(len(self._trials))]

    def recalculated(self) -> list[Values]:
        """Those, by the built-in engine."""
        return self.parts(recalculate(self.content()))

    def _names(self, trial: int) -> dict[str, str]:
        return {name: pattern.replace(_TRIAL, str(trial)) for name, pattern in self._sheets.items()}

    def _moved(self, formula: Formula, home: str, trial: int) -> Value | Formula:
        key = formula.text, home
        if key not in self._patterns:
            refused = self._safety.objection(formula.text)
            self._patterns[key] = None if refused else "=" + "".join(self._words(formula.text, home))
        pattern = self._patterns[key]
        return formula._replace(text=pattern.replace(_TRIAL, str(trial))) if pattern else CellError("#NAME?")

    def _words(self, text: str, home: str, in_name: bool = False) -> Iterator[str]:
        """With the sheets renamed, and each defined name replaced by what it stands for."""
        if "!" not in text and not reads(text).names:
            yield text.removeprefix("=")
            return
        for kind, word in tokenize(text):
            if kind == "reference" and "!" in word:
                sheet = self._book.sheet_named(Reference.parse(word).sheet or home) or home
                self._mentioned.add(sheet)
                yield f"{self._sheets[sheet]}!{word.rpartition('!')[2]}"
            elif kind == "name" and not in_name:
                words = list(self._words(self._defined.meaning(word, home) or "#NAME?", home, in_name=True))
                yield from words if len(words) == 1 else ("(", *words, ")")
            else:
                yield word


class _Renamed(Values):
    def __init__(self, values: Values, names: Mapping[str, str]) -> None:
        self._values, self._names = values, names

    def column(self, sheet: str, row: int, col: int, count: int) -> list[Value]:
        return self._values.column(self._names[sheet], row, col, count)
