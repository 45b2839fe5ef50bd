"""Work that was done, but not in the cells that were to be filled in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.precedents import Work
from sheetgen.core.errors import SheetgenError
from sheetgen.core.spans import runs
from sheetgen.xlsx.book import Address, Sheet, Value
from sheetgen.xlsx.bundle import Bundle
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import references
from sheetgen.xlsx.trust import is_trusted

#: More cells of a student's own are no homework, and would be slow to recalculate.
_MOST_CELLS = 20_000


def misplaced_answers(work: Work, right: Mapping[str, Any]) -> dict[Spot, Address]:
    """For answers left empty, the student's own cells that seem to stand in for them.

    `right` holds the reference's values for changed data, which pasted numbers do not follow.
    """
    empty = {spot: at for spot, at in work.answers.items() if work.is_empty(at)}
    own = [at for at in work.book.addresses(work.book.sheets) if at not in work.spots] if empty else []
    if len(own) > _MOST_CELLS or not any(map(work.formula, own)):
        return {}
    return dict(_by_figures(work, empty, own, right)) | dict(_on_copies(work, empty))


def _on_copies(work: Work, empty: Mapping[Spot, Address]) -> Iterator[tuple[Spot, Address]]:
    sheets = work.book.sheets
    for other in (name for name in sheets if all(at.sheet != name for at in work.spots)):
        copied = {
            name for name in {at.sheet for at in empty.values()} if _is_copy(sheets[other], sheets[name])
        }
        for spot, at in empty.items():
            if at.sheet in copied and _reads_cells(work, there := at._replace(sheet=other)):
                yield spot, there


def _is_copy(copy: Sheet, sheet: Sheet) -> bool:
    typed = [at for at in sheet.positions() if not sheet.formula(*at)]
    return 2 * sum(copy.value(*at) == sheet.value(*at) for at in typed) > len(typed)


def _by_figures(
    work: Work, empty: Mapping[Spot, Address], own: list[Address], right: Mapping[str, Any]
) -> Iterator[tuple[Spot, Address]]:
    """Each run of empty cells whose right figures the student's formulas give, one below the other."""
    given = _recalculated(work, empty, own, right)
    rows_of = defaultdict(list)
    for step, row in empty:
        rows_of[step].append(row)
    for step, rows in rows_of.items():
        wanted = work.task.blocks[step].values_from(right)
        for run in runs(rows):
            for top in given:
                cells = (top._replace(row=top.row + down) for down in range(len(run)))
                if all(_same(given.get(at), wanted[row]) for at, row in zip(cells, run, strict=True)):
                    yield from ((Spot(step, row), top._replace(row=top.row + row - run[0])) for row in run)
                    break


def _same(found: Value, wanted: Value) -> bool:
    return isinstance(found, float) and isinstance(wanted, float) and isclose(found, wanted, rel_tol=1e-8)


def _recalculated(
    work: Work, empty: Mapping[Spot, Address], own: list[Address], right: Mapping[str, Any]
) -> dict[Address, Value]:
    """The empty cells stay empty, so that a formula which only reads them is not taken for their answer."""
    cells = work.right_cells(right, work.task.blocks.keys()) | dict.fromkeys(empty.values())
    cells |= {at: _content(work, at) for at in own}
    try:
        (results,) = Bundle(work.book, [cells]).recalculated()
    except SheetgenError:
        return {}
    return {at: results.cell(*at) for at in own if work.formula(at)}


def _content(work: Work, at: Address) -> Value | Formula:
    """A scribble that may never finish stays as it was last saved."""
    formula = work.formula(at)
    plain = formula and not formula.array and not work.safety.objection(formula.text)
    return formula if formula and plain and is_trusted(formula.text) else work.book.value(at)


def _reads_cells(work: Work, at: Address) -> bool:
    formula = work.formula(at)
    return bool(formula and references(formula.text))
