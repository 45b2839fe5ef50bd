"""Finding work that was done, but not in the cells that were to be filled in.

It takes a student's work, and gives for an empty answer the student's own cell that seems to stand in for
it. Such an answer keeps its marks until the instructor has looked.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isclose

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.trials import Right
from sheetgen.classroom.grade.work import Work
from sheetgen.classroom.grade.wrong_cell import SAME
from sheetgen.core.errors import SheetgenError
from sheetgen.core.spans import runs
from sheetgen.xlsx.analysis.trying import results_at, try_alone
from sheetgen.xlsx.book import Address, Sheet, Value
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import references
from sheetgen.xlsx.trust import is_trusted

#: More cells of a student's own are no homework, and would be slow to recalculate.
_MOST_CELLS = 20_000


def misplaced_answers(work: Work, right: Right) -> dict[Spot, Address]:
    """For answers left empty, the student's own cells that seem to stand in for them.

    `right` holds the reference's values for changed data, which pasted numbers do not follow.
    """
    empty = {spot: at for spot, at in work.answers.items() if work.is_empty(at)}
    if not empty:
        return {}
    own = [at for at in work.book.addresses(work.book.sheets) if at not in work.spots]
    if len(own) > _MOST_CELLS or not any(map(work.formula, own)):
        return {}
    return dict(_by_figures(work, empty, own, right)) | dict(_on_copied_sheets(work, empty))


def _on_copied_sheets(work: Work, empty: Mapping[Spot, Address]) -> Iterator[tuple[Spot, Address]]:
    """The student copied a sheet of the exercise, and put a formula in the answer's place on the copy."""
    sheets = work.book.sheets
    of_exercise = {at.sheet for at in work.spots}
    unfinished = {at.sheet for at in empty.values()}
    for other in sheets:
        if other in of_exercise:
            continue
        originals = {name for name in unfinished if _is_copy(sheets[other], sheets[name])}
        for spot, at in empty.items():
            there = at._replace(sheet=other)
            if at.sheet in originals and references(work.text(there)):
                yield spot, there


def _is_copy(copy: Sheet, sheet: Sheet) -> bool:
    """Whether more than half of a sheet's typed cells are the same on the other."""
    typed = [position for position in sheet.positions() if not sheet.formula(*position)]
    same = [position for position in typed if copy.value(*position) == sheet.value(*position)]
    return len(same) > len(typed) / 2


def _by_figures(
    work: Work, empty: Mapping[Spot, Address], own: list[Address], right: Right
) -> Iterator[tuple[Spot, Address]]:
    """Formulas of the student's own give the right figures for a run of empty cells, one below the other."""
    results = _recalculated(work, empty, own, right)
    rows_of = defaultdict(list)
    for step, row in empty:
        rows_of[step].append(row)
    for step, rows in rows_of.items():
        figures = work.task.blocks[step].values_from(right)
        for run in runs(rows):
            if top := _top_of_column(results, [figures[row] for row in run]):
                yield from ((Spot(step, row), _below(top, down)) for down, row in enumerate(run))


def _top_of_column(results: Mapping[Address, Value], wanted: list[Value]) -> Address | None:
    """The first cell from which the results run down as these figures do."""
    for top in results:
        if all(_same(results.get(_below(top, down)), figure) for down, figure in enumerate(wanted)):
            return top
    return None


def _below(at: Address, rows: int) -> Address:
    return at._replace(row=at.row + rows)


def _same(found: Value, wanted: Value) -> bool:
    return isinstance(found, float) and isinstance(wanted, float) and isclose(found, wanted, rel_tol=SAME)


def _recalculated(
    work: Work, empty: Mapping[Spot, Address], own: list[Address], right: Right
) -> dict[Address, Value]:
    """What the student's own formulas give when the exercise holds the right figures."""
    cells = work.right_cells(right, work.task.blocks.keys())
    # The empty cells stay empty, so that a formula which only reads them is not taken for their answer.
    cells |= dict.fromkeys(empty.values())
    cells |= {at: _plain_content(work, at) for at in own}
    try:
        recalculated = try_alone(work.book, [cells])
    except SheetgenError:
        return {}
    return {at: result for at, (result,) in results_at(filter(work.formula, own), recalculated).items()}


def _plain_content(work: Work, at: Address) -> Value | Formula:
    """A cell's formula if the engine is trusted with it. Any other may never finish, and stays as saved."""
    formula = work.formula(at)
    if formula is None or formula.array or work.safety.objection(formula.text):
        return work.book.value(at)
    return formula if is_trusted(formula.text) else work.book.value(at)
