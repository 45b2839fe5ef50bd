"""The options of a review, checked: where to look, and what to write."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from sheetgen.audit.report import book as audit_report
from sheetgen.core.errors import SheetgenError, spell, suggestion
from sheetgen.review.candidates import Candidate, candidates, in_area
from sheetgen.review.cells import Cells
from sheetgen.review.chain import Chain
from sheetgen.review.tracks import bounds
from sheetgen.xlsx.book import Book
from sheetgen.xlsx.reader import Source
from sheetgen.xlsx.tokenizer import Area, Reference, tokenize

Output = str | PathLike[str] | None


class Scope(NamedTuple):
    sheet: str | None
    #: The data's range, on each sheet that it may be on.
    areas: list[Area]

    def candidates(self, cells: Cells) -> Iterator[Candidate]:
        if not self.areas:
            yield from candidates(cells)
        for area in self.areas:
            if figures := [at for at in cells.inside(area) if at in cells.numbers]:
                yield from in_area(cells, bounds(figures))

    def among(self, chains: list[Chain]) -> list[Chain]:
        """Those with their data or any step on the sheet."""
        return [c for c in chains if self.sheet is None or any(at.sheet == self.sheet for at in c.claimed())]


def checked(book: Book, sheet: str | None, data: str | None, period: int | None) -> Scope:
    if period is not None and (type(period) is not int or period < 2):
        raise SheetgenError(
            f"The period must be a whole number of 2 or more, as in {spell('period', 12)}.", option="period"
        )
    sheet = None if sheet is None else _sheet(book, str(sheet))
    if data is None:
        return Scope(sheet, [])
    tokens = tokenize(str(data).strip())
    if [token.kind for token in tokens] != ["reference"] or ":" not in tokens[0].text:
        raise SheetgenError(
            f"{data!r} is not a range of cells. Give one such as {spell('data', 'B2:B37')}.", option="data"
        )
    reference = Reference.parse(tokens[0].text)
    sheets = [_sheet(book, reference.sheet)] if reference.sheet else [sheet] if sheet else book.sheets
    return Scope(sheet, [reference.area(name)._replace(sheet=name) for name in sheets])


def _sheet(book: Book, name: str) -> str:
    if own := book.sheet_named(name):
        return own
    raise SheetgenError(
        f"has no sheet {name!r}. {suggestion(name, book.sheets)}", option="sheet", choices=book.sheets
    )


def checked_targets(book: Source, report: Output, rebuild: Output, force: bool) -> dict[str, Path | None]:
    """Refused before any work is done, if something would be lost."""
    paths = {
        "report": None if report is None else audit_report.checked_path(report, book, force),
        "rebuild": None if rebuild is None else audit_report.checked_path(rebuild, book, force, "rebuild"),
    }
    if paths["report"] and paths["rebuild"] and paths["report"].resolve() == paths["rebuild"].resolve():
        raise SheetgenError(
            f"Give {spell('report')} and {spell('rebuild')} different names.", option="rebuild"
        )
    return paths
