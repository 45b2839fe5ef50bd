"""Packing several trials on a workbook into one fresh file.

It takes the cells of each trial, gives the file, and splits the engine's results by trial again. It exists
because an engine takes longer to open a small file than to recalculate it.
"""

from collections.abc import Iterator, Mapping, Sequence

from sheetgen.xlsx.book import Address, Book, CellError, Sheet, Value
from sheetgen.xlsx.engines import Values, recalculate
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.safety import Safety
from sheetgen.xlsx.sanitize import Formula, clean_copy
from sheetgen.xlsx.tokenizer import Reference, reads, tokenize

#: A trial's cells, at their addresses in the workbook.
Contents = dict[Address, Value | Formula]

#: Stands for a trial's number in a formula. No text in a workbook can hold it.
_TRIAL = "\ud800"


class Bundle:
    """Trials as one file, in which each has its own copy of every sheet.

    None of the workbook's cells gets in, unless a trial lists it.
    """

    def __init__(self, book: Book, trials: Sequence[Contents]) -> None:
        self._book = book
        self._trials = trials
        self._safety = Safety(book)
        self._defined = DefinedNames(book)
        #: The name of each sheet's copies, with `_TRIAL` for the trial's number.
        self._sheets = {name: f"Trial{_TRIAL}_{number}" for number, name in enumerate(book.sheets)}
        #: The sheets that some formula refers to. They must exist even where no trial has a cell on them.
        self._mentioned: set[str] = set()
        #: Each formula as it reads in any trial, by its text and sheet. None stands for one that is unsafe.
        self._patterns: dict[tuple[str, str], str | None] = {}

    def content(self) -> bytes:
        """The file, for any engine."""
        cells = Contents()
        for trial, contents in enumerate(self._trials):
            copy_of = self._sheet_names(trial)
            for (sheet, row, col), content in contents.items():
                if isinstance(content, Formula):
                    content = self._in_trial(content, sheet, trial)
                cells[Address(copy_of[sheet], row, col)] = content
        return clean_copy(self._empty_sheets(), cells)

    def parts(self, recalculated: Values) -> list[Values]:
        """Each trial's results, under the workbook's names for its sheets."""
        return [_Renamed(recalculated, self._sheet_names(trial)) for trial in range(len(self._trials))]

    def recalculated(self) -> list[Values]:
        """Each trial's results from the built-in engine."""
        return self.parts(recalculate(self.content()))

    def _sheet_names(self, trial: int) -> dict[str, str]:
        return {name: pattern.replace(_TRIAL, str(trial)) for name, pattern in self._sheets.items()}

    def _empty_sheets(self) -> Book:
        """A book with each trial's copy of every sheet that is used."""
        used = self._mentioned | {at.sheet for contents in self._trials for at in contents}
        book = Book()
        for trial in range(len(self._trials)):
            book.sheets |= {copy: Sheet() for name, copy in self._sheet_names(trial).items() if name in used}
        return book

    def _in_trial(self, formula: Formula, home: str, trial: int) -> Value | Formula:
        """A formula of the sheet `home`, reading the trial's copies of the sheets."""
        key = formula.text, home
        if key not in self._patterns:
            refused = self._safety.objection(formula.text)
            self._patterns[key] = None if refused else "=" + "".join(self._words(formula.text, home))
        pattern = self._patterns[key]
        if pattern is None:
            return CellError("#NAME?")
        return formula._replace(text=pattern.replace(_TRIAL, str(trial)))

    def _words(self, text: str, home: str, in_name: bool = False) -> Iterator[str]:
        """A formula's words, with the sheets renamed and each defined name replaced by what it stands for."""
        if "!" not in text and not reads(text).names:
            yield text.removeprefix("=")
            return
        for kind, word in tokenize(text):
            if kind == "reference" and "!" in word:
                yield self._on_copy(word, home)
            elif kind == "name" and not in_name:
                yield self._spelled_out(word, home)
            else:
                yield word

    def _on_copy(self, reference: str, home: str) -> str:
        """`Data!B2` as it reads on that sheet's copy."""
        sheet = self._book.sheet_named(Reference.parse(reference).sheet or home) or home
        self._mentioned.add(sheet)
        cells = reference.rpartition("!")[2]
        return f"{self._sheets[sheet]}!{cells}"

    def _spelled_out(self, name: str, home: str) -> str:
        """What a defined name stands for, in parentheses if it is more than one word."""
        meaning = self._defined.meaning(name, home) or "#NAME?"
        words = list(self._words(meaning, home, in_name=True))
        return words[0] if len(words) == 1 else f"({''.join(words)})"


class _Renamed(Values):
    """One trial's part of a recalculated bundle, which answers to the workbook's names for the sheets."""

    def __init__(self, values: Values, names: Mapping[str, str]) -> None:
        self._values = values
        self._names = names

    def column(self, sheet: str, row: int, col: int, count: int) -> list[Value]:
        return self._values.column(self._names[sheet], row, col, count)
