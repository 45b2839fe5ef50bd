"""Faults that any spreadsheet can have: circular formulas, stale results and numbers stored as text.

It takes a chain and what the recalculation found, and gives a finding for each fault that feeds the chain.
"""

from collections.abc import Iterator, Mapping

from sheetgen.reference.case import Floats
from sheetgen.review.cells import Cells
from sheetgen.review.chain import Chain
from sheetgen.review.judging import mistake_costs
from sheetgen.review.judging.faults import Costed, fault
from sheetgen.review.judging.mistake_costs import Effect
from sheetgen.review.recalculation import Recalculation
from sheetgen.review.step import Blame, Get, Step, own
from sheetgen.xlsx.book import Address, Value


def faults(chain: Chain, computed: Recalculation) -> Iterator[tuple[Costed, list[Address]]]:
    """Each with the cells that it accounts for."""
    book, claimed = chain.book, chain.claimed()
    feeders = book.upstream(claimed)
    if computed.circular:
        feeders |= computed.circular & book.downstream(claimed)
    for cells in _by_sheet(_on_a_circle(book, computed.circular & feeders)):
        count = len(book.downstream(cells) | set(cells))
        cost = f"Its stored results cannot be trusted: {count:,} cells fail when it is recalculated."
        blames = [_blame(chain, at, "The formula depends on its own result.") for at in cells]
        yield fault(chain, _name(chain, cells[0]), "circular", blames, Effect(1.0, cost)), cells
    for at in sorted(computed.numerals.keys() & (claimed | _copied(book, claimed))):
        message = "The number is stored as text, which AVERAGE, SUM and regressions pass over."
        effect = mistake_costs.between(chain, _with(computed.as_written), own)
        yield (
            fault(chain, _name(chain, at), "text", [Blame(at, message, computed.numerals[at])], effect),
            [at],
        )
    stale = computed.stale & feeders
    for cells in _by_sheet({at for at in stale if stale.isdisjoint(book.reads(at))}, apart=True)[:1]:
        message = "The stored result is not what the formula gives: the workbook was not recalculated."
        stored = _with({at: book.book.value(at) for at in claimed})
        blames = [Blame(at, message, book.number(at), book.formulas[at]) for at in cells]
        yield (
            fault(chain, _name(chain, cells[0]), "stale", blames, mistake_costs.between(chain, stored, own)),
            [],
        )


def _copied(book: Cells, cells: set[Address]) -> set[Address]:
    """The cells that these are links to, and the single figures that they read, such as coefficients."""
    return {book.origin(read) for at in cells for read in book.operands(at)}


def _by_sheet(cells: set[Address], apart: bool = False) -> list[list[Address]]:
    """With `apart`, by column too."""
    groups: dict[object, list[Address]] = {}
    for at in sorted(cells):
        groups.setdefault((at.sheet, apart and at.col), []).append(at)
    return list(groups.values())


def _on_a_circle(book: Cells, cells: set[Address]) -> set[Address]:
    """Without those that only follow from one."""
    while (read := cells & {read for at in cells for read in book.reads(at)}) != cells:
        cells = read
    return cells


def _name(chain: Chain, at: Address) -> str:
    return next((step.name for step in (chain.data, *chain.steps) if at in step.cells.values()), "input")


def _blame(chain: Chain, at: Address, message: str) -> Blame:
    for step in chain.steps:
        for place in (place for place, cell in step.cells.items() if cell == at):
            return Blame(at, message, step.expected[place], step.rule.formula(place))
    return Blame(at, message)


def _with(values: Mapping[Address, Value]) -> Get:
    def get(step: Step) -> Floats:
        found = step.values.copy()
        for place, at in step.cells.items():
            found[place] = value if isinstance(value := values.get(at), float) else float("nan")
        return found

    return get
