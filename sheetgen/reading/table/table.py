"""A table: named columns, and how options find them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sheetgen.core.errors import SheetgenError, did_you_mean, listing
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.series import Event
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells import kinds, languages
from sheetgen.reading.cells.words import fold, role_of
from sheetgen.reading.grid.grid import Grid


def filled_down(cells: Iterable[str]) -> list[str]:
    """Each empty cell as the last one before it that has something."""
    last = ""
    return [last := cell or last for cell in cells]


@dataclass(eq=False)
class Field:
    name: str
    #: Its place in the source, from 1.
    position: int
    cells: list[str]
    kinds: str
    #: Every text above it by which a user might call it. Empty if it has no header.
    headers: tuple[str, ...] = ()
    #: Whether an empty column parts it from the rest of the table.
    aside: bool = False
    #: Another of its headers that no other column has, such as a name above an identifier.
    alias: str = ""

    @staticmethod
    def of(name: str, cells: list[str], position: int = 0, language: str = languages.ENGLISH) -> "Field":
        return Field(name, position, cells, kinds.kinds_of(cells, language), (name,))

    @cached_property
    def role(self) -> str | None:
        return role_of(self.name) if self.headers else None

    @cached_property
    def filled(self) -> int:
        return len(self.kinds) - self.count(kinds.ABSENT)

    @cached_property
    def bracketed(self) -> bool:
        """Whether any cell has a remark in brackets."""
        text = "".join(self.cells)
        return "(" in text or "[" in text

    @cached_property
    def names(self) -> list[str]:
        """The cells. In an outline, where a name stands only on the first of its rows, it is on them all."""
        cells = self.cells
        if not cells[0] or cells.count("") * 2 < len(cells):
            return cells
        starts = [row for row, cell in enumerate(cells) if cell]
        runs = Counter(np.diff([*starts, len(cells)]).tolist())
        is_outline = len(set(cells)) > len(starts) or max(runs.values()) * 2 > len(starts) > 2 * runs[1]
        return filled_down(cells) if is_outline else cells

    def count(self, letters: str) -> int:
        return sum(map(self.kinds.count, letters))

    def mostly(self, letters: str) -> bool:
        return self.count(letters) > 0.6 * self.filled

    def only(self, rows: Ints) -> "Field":
        """With the cells of all other rows emptied."""
        cells, found = [""] * len(self.cells), [kinds.EMPTY] * len(self.cells)
        for row in rows.tolist():
            cells[row], found[row] = self.cells[row], self.kinds[row]
        return replace(self, cells=cells, kinds="".join(found))

    def __str__(self) -> str:
        names = " or ".join(map(repr, filter(None, (self.name, self.alias))))
        return f"{names} ({self.position})" if self.position > 0 else names


def _bare(header: str) -> str:
    """A header without the marks that part or end its words, as in "Sales ;  North ;"."""
    return fold(header.replace(";", " ")).strip(" :,*") or header


def choices_of(columns: Iterable[Field], among: Iterable[Field]) -> list[str | int]:
    """What an option would call each column: its name, or its position if another has the name too."""
    names = Counter(fold(column.name) for column in among)
    return [column.name if names[fold(column.name)] == 1 else column.position for column in columns]


class Entry(NamedTuple):
    """Something typed in a block of a sheetgen workbook, for the period `ahead` of the latest of `rows`."""

    block: str
    content: float | str
    rows: Sequence[int]
    ahead: int = 0


@dataclass(eq=False)
class Table:
    columns: list[Field]
    grid: Grid
    #: What the user would call a row of the table, such as "row 28".
    place: Callable[[int], str]
    #: The rows of the grid that it covers.
    span: range
    language: str = languages.ENGLISH
    notes: list[str] = field(default_factory=list)
    #: Why it cannot be read, should it be the table that is chosen.
    fault: str = ""
    #: Where the periods ran across: the headers of the columns before them, and what each calls every series.
    captions: dict[str, dict[int, str]] = field(default_factory=dict)
    #: The rows above it, as text, the nearest first; and those of them that are a single cell.
    preamble: Sequence[str] = ()
    titles: Sequence[str] = ()
    #: The grid that `span` counts in: its own, before that was turned or cut.
    origin: Grid | None = None
    #: The tables that it was joined from, or else itself.
    sources: list["Table"] = field(default_factory=list, repr=False)
    #: What a sheetgen workbook holds besides its figures.
    typed: Sequence[Entry] = ()
    events: tuple[Event, ...] = ()
    holidays: str | None = None

    def __post_init__(self) -> None:
        self.sources = self.sources or [self]

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def first_row(self) -> int:
        return self.span.start + (self.origin or self.grid).first_row

    @property
    def last_row(self) -> int:
        return self.first_row + len(self.span) - 1

    @property
    def extent(self) -> str:
        return f"rows {self.first_row} to {self.last_row}"

    def count(self, letters: str) -> int:
        return sum(column.count(letters) for column in self.columns)

    def numbered(self, but: Collection[Field]) -> Mask:
        """Which rows have a number in some other column."""
        found = np.zeros(len(self), bool)
        for column in self.columns:
            if column not in but and not column.aside:
                found |= np.frombuffer(column.kinds.encode(), np.uint8) == ord(kinds.NUMBER)
        return found

    def matching(self, wanted: str) -> list[Field]:
        """The columns of that name, or failing that with such a text above them, or a part of one."""
        bare = _bare(wanted)
        tests: list[Callable[[Field], bool]] = [
            lambda column: column.name == wanted,
            lambda column: fold(column.name) == fold(wanted),
            lambda column: bare in map(_bare, column.headers),
            lambda column: any(bare in map(_bare, header.split(";")) for header in column.headers),
        ]
        return next(filter(None, (list(filter(test, self.columns)) for test in tests if bare)), [])

    def has(self, wanted: str) -> bool:
        """Whether an option could mean one of its columns."""
        found = self.matching(wanted) or fold(wanted) in map(fold, self.captions)
        return bool(found) or any(str(column.position) == wanted for column in self.columns)

    def column(self, wanted: str, option: str) -> Field:
        """The column that an option names, by its header or its position."""
        found = self.matching(wanted)
        if len(found) > 1:
            found = [column for column in found if not column.aside] or found
            if option == "value":
                found = [column for column in found if column.count(kinds.NUMBER)] or found
        found = found or [column for column in self.columns if str(column.position) == wanted.strip()]
        if len(found) > 1:
            said = f"{len(found)} columns are called {wanted!r}: {listing(found)}."
            choices = [column.position for column in found]
            raise SheetgenError(f"{said} Give {spell(option)} the position.", option=option, choices=choices)
        if not found:
            names = [name for one in self.columns for name in (one.name, one.alias) if not wanted.isdecimal()]
            hint = did_you_mean(wanted, names) or f"Choose from {listing(self.columns, most=20)}."
            raise self.refusal(f"There is no column {wanted!r} for {spell(option)}. {hint}", option)
        return found[0]

    def refusal(
        self, message: str, option: str, columns: Sequence[Field] = (), remedies: Iterable[Remedy] = ()
    ) -> SheetgenError:
        """An error that one of `columns` settles: by default, of those whose cells suit the option."""
        wanted = {"date": kinds.PERIOD, "value": kinds.NUMBER}
        suited = (one for one in self.columns if one.mostly(wanted.get(option, kinds.TEXT)))
        columns = columns or [one for one in suited if option == "date" or not one.role]
        choices = choices_of(columns, self.columns)
        return SheetgenError(message, option=option, choices=choices, remedies=remedies)
