"""`review`: takes a workbook that someone made by hand, and gives the faults in its seasonal method.

Such a workbook has no blueprint, so its steps are first recognized, as a chain from the data to the
forecast. Each step is then checked from the workbook's own earlier ones.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike

import numpy as np

from sheetgen.audit.built_workbook import is_built
from sheetgen.core.errors import SheetgenError, counted, listing
from sheetgen.core.remedies import Note, spell
from sheetgen.core.text import printable
from sheetgen.opening.workbook import OpenedWorkbook, open_workbook
from sheetgen.review import scope
from sheetgen.review.cells import Cells
from sheetgen.review.chain import Chain
from sheetgen.review.finding.search import find_chains
from sheetgen.review.judging import faults, spreadsheet_faults
from sheetgen.review.recalculation import Recalculation, recalculated
from sheetgen.review.report import chain_description, rebuilding, report_book
from sheetgen.review.report.result import Review, ReviewedChain, ReviewFinding, ReviewTopic
from sheetgen.xlsx.reader import Source


def review(
    book: Source,
    *,
    sheet: str | None = None,
    data: str | None = None,
    period: int | None = None,
    report: str | PathLike[str] | None = None,
    rebuild: str | PathLike[str] | None = None,
    force: bool = False,
) -> Review:
    """Find the steps of a seasonal decomposition in any workbook, and check each from the ones before it.

    `book` is a path, bytes or a binary file, and is never changed. `sheet`, `data` (a range, such as
    "B2:B37") and `period` say where to look. `report` names an .xlsx file for the findings, and `rebuild`
    one for a sheetgen workbook of the same data; `force` lets them replace files that were saved since.

    >>> built = sheetgen.build([8, 12, 9, 14, 11, 15, 12, 18], "sales.xlsx", period=2, template="mccombs")
    >>> print(sheetgen.review("sales.xlsx").chains[0])
    Decomposition!B2:B9: Multiplicative, period 2, centered average, indices normalized, line fitted to...
    """
    report, rebuild = scope.checked_targets(book, report, rebuild, force)
    opened = open_workbook(book)
    try:
        wanted = scope.checked(opened.book, sheet, data, period)
        # Trying every reading of a workbook divides by zero and averages nothing.
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            computed = recalculated(opened.book)
            cells = Cells(opened.book, computed.values)
            chains, finished = find_chains(cells, wanted.candidates(cells), period)
            chains = wanted.among(chains)
            if not chains:
                raise _no_chain(opened, finished)
            outcome = Review(
                [*map(_described, chains)], _findings(chains, computed), [*_notes(chains, computed)]
            )
            if not finished:
                outcome.notes.append(_not_checked("any other series, since the search ran out of time"))
            if rebuild:
                outcome.notes.extend(rebuilding.write(rebuild, chains))
            if report:
                report_book.write(report, book, chains, outcome)
    except SheetgenError as error:
        raise error.at(opened.label) from None
    return outcome


def _no_chain(opened: OpenedWorkbook, finished: bool) -> SheetgenError:
    late = "" if finished else " within the time limit"
    where = (
        f"If it has one, say where with {spell('sheet')}, {spell('data', 'B2:B37')} and {spell('period')}."
    )
    advice = "It was built by sheetgen, so check it with sheetgen verify." if is_built(opened) else where
    return SheetgenError(
        f"no seasonal decomposition was recognized{late}, so nothing was checked. {advice}",
        option="sheet",
        choices=list(opened.book.sheets),
    )


def _described(chain: Chain) -> ReviewedChain:
    area = chain.place
    return ReviewedChain(
        area.sheet, area.a1, chain.period, chain_description.convention(chain), chain_description.steps(chain)
    )


def _findings(chains: list[Chain], computed: Recalculation) -> list[ReviewFinding]:
    """The costliest first, and only the costliest of those that name the same cells."""
    found: list[faults.Costed] = []
    for chain in chains:
        general = list(spreadsheet_faults.faults(chain, computed))
        found += [fault for fault, _ in general]
        found += faults.in_steps(chain, {at for _, cells in general for at in cells})
    once: dict[object, ReviewFinding] = {}
    for finding, _ in sorted(found, key=lambda fault: -fault.size):
        once.setdefault(
            (finding.sheet, finding.cell), replace(finding, message=printable(finding.message, 600))
        )
    return list(once.values())


def _notes(chains: list[Chain], computed: Recalculation) -> Iterator[str]:
    """What the review left unchecked, and where it had to trust a stored result."""
    book = chains[0].book
    for chain in chains:
        where = f" for {chain.place}" if len(chains) > 1 else ""
        for what in dict.fromkeys(chain_description.unchecked(chain)):
            yield Note(printable(f"Not checked{where}: {what}.", 600), topic=ReviewTopic.NOT_CHECKED)
    feeders = book.upstream(at for chain in chains for at in chain.claimed())
    if stored := sorted((computed.unevaluated & feeders) - book.downstream(computed.circular)):
        places = printable(listing(stored, 3), 300)
        yield (
            f"Stored results stand in for {counted(len(stored), 'cell')}"
            f" that the engine cannot compute: {places}."
        )
    rest = [at for at in book.formulas if at not in feeders]
    sheets = printable(listing(list(dict.fromkeys(at.sheet for at in rest)), 5), 300)
    others = f", and {counted(len(rest), 'formula')} outside these steps, on {sheets}" if rest else ""
    yield _not_checked(f"the data themselves, whether the method suits them{others}")


def _not_checked(what: str) -> Note:
    return Note(f"Not checked: {what}.", topic=ReviewTopic.NOT_CHECKED)
