"""The student's workbook: the key's layout with instructions, and nothing that gives an answer away.

The answers are empty, and what depends on them is blank until they are done.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from sheetgen.classroom.assign import instructions, practice
from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task, for_students
from sheetgen.core.safe_names import unused_name
from sheetgen.formula.blocks import Block, Part, Role, Scalar
from sheetgen.formula.expr import Call, Const, Expr, Ref, references
from sheetgen.formula.functions import COUNT, IF, OR
from sheetgen.opening.blueprint import Blueprint
from sheetgen.pipeline.prepare import Model, facts
from sheetgen.workbook import about
from sheetgen.workbook.page import Page, Plan

#: The other lines of a key's About sheet can quote its results.
_SAFE_FACTS = ("Series", "Template", "Options")
#: What each block shows, row by row.
_Cells = dict[str, list[Scalar]]


def plan(model: Model, key: Plan, task: Task, student: Student, assignment: str, *, checks: bool) -> Plan:
    """`assignment` tells this one from others. With `checks`, a sheet says right or wrong."""
    blocks, values = _blanked(*_without_footings(task, key.values))
    pages = [
        _about(model, student) if page.name == model.template.about else _for_student(page, task)
        for page in key.pages
    ]
    taken = [page.name for page in pages]
    practice_name = unused_name("Practice", taken) if checks else ""
    name = unused_name("Instructions", taken)
    pages.insert(0, instructions.sheet(name, model.series.name, task, student, practice_name))
    if checks:
        page, more_blocks, more_values = practice.sheet(practice_name, task, key.values)
        pages.insert(1, page)
        blocks, values = blocks | more_blocks, values | more_values
    stamp = {**key.blueprint.about, "exercise": {"assignment": assignment, "id": student.id}}
    # The Blueprint sheet must not give the formulas away.
    written, described = (Blueprint(key.blueprint.specs, held, stamp) for held in (blocks, {}))
    return replace(key, blueprint=written, described=described, pages=pages, values=values)


def _for_student(page: Page, task: Task) -> Page:
    # A key invites its reader to change the data.
    invitation, words = task.blocks["value"].meaning, "Your data. Leave them as they are."
    texts = [
        replace(text, text=words if text.text == invitation else for_students(text.text))
        for text in page.texts
    ]
    # Where a key's axis starts follows from the size of the answers.
    return replace(page, texts=texts, figures=[replace(figure, lowest=None) for figure in page.figures])


def _about(model: Model, student: Student) -> Page:
    lines = [("Exercise of", str(student)), *(fact for fact in facts(model) if fact[0] in _SAFE_FACTS)]
    page = about.page(model.template.about, lines, {}, {})
    legend = {text.row for text in page.texts if text.style == "input"}
    words = "Your data and settings. Leave them as they are."
    page.texts = [replace(t, text=words) if t.row in legend and t.col else t for t in page.texts]
    return page


def _without_footings(task: Task, values: Mapping[str, Any]) -> tuple[Task, _Cells]:
    """Cross-footings work the steps a second way, so their formulas would give those away."""
    said = {name: "" for name in task.live - task.answers.keys() if name.startswith("footing_")}
    if said and "check_rebuild" in task.blocks:
        said["check_rebuild"] = "Not checked"
    blocks = dict(task.blocks)
    shown = {name: block.values_from(values) for name, block in task.blocks.items()}
    for name, text in said.items():
        block = blocks[name]
        blocks[name] = replace(block, parts=tuple(replace(part, expr=Const(text)) for part in block.parts))
        shown[name] = [text or None] * block.length
    return replace(task, blueprint=replace(task.blueprint, blocks=blocks)), shown


def _blanked(task: Task, values: _Cells) -> tuple[dict[str, Block], _Cells]:
    """The blocks, and their values by name. No value that follows from an answer is among those."""
    waiting = _Waiting(task, values)
    blocks = {
        name: replace(block, parts=tuple(waiting.parts(block)), source=name, shift=0)
        for name, block in task.blocks.items()
    }
    shown = {
        name: [None if hidden else value for value, hidden in zip(cells, waiting.hidden[name], strict=True)]
        for name, cells in waiting.values.items()
    }
    return blocks, shown


def _is_blank(ref: Ref) -> Expr:
    cells = len(ref.rows_for(0))
    return ref.eq("") if cells == 1 else Call("COUNTBLANK", (ref,)).eq(cells)


class _Waiting:
    def __init__(self, task: Task, values: _Cells) -> None:
        self.task, self.values = task, values
        #: 1 for each cell that shows something in the key.
        self.filled = {name: bytes(x is not None for x in cells) for name, cells in self.values.items()}
        #: 1 for each of those that shows nothing until the student has worked.
        self.hidden = {name: bytearray(block.length) for name, block in task.blocks.items()}
        for step, rows in task.answers.items():
            for row in rows:
                self.hidden[step][row] = 1
        order = task.in_order(task.live)
        # One pass does it, but for recursions.
        while sum(self._spread(task.blocks[name]) for name in order):
            pass

    def _watched(self, expr: Expr) -> list[Ref]:
        """What a formula reads of the student's work. To wait for anything else could close a circle."""
        refs = dict.fromkeys(references(expr))
        return [ref for ref in refs if not self.task.live.isdisjoint(self.task.spanned(ref))]

    def _count(self, flags: Mapping[str, bytes | bytearray], ref: Ref, row: int) -> int:
        rows = ref.rows_for(row)
        return sum(flags[name].count(1, rows.start, rows.stop) for name in self.task.spanned(ref))

    def _spread(self, block: Block) -> int:
        """Hide the cells that read a hidden one, and say how many are new."""
        hidden, filled, new = self.hidden[block.name], self.filled[block.name], 0
        for part in block.parts:
            refs = self._watched(part.expr) if part.expr else []
            for row in part.rows:
                if filled[row] and not hidden[row] and any(self._count(self.hidden, r, row) for r in refs):
                    hidden[row], new = 1, new + 1
        return new

    def parts(self, block: Block) -> Iterator[Part]:
        answers = set(self.task.answers.get(block.name, ()))
        for part in block.parts:
            if part.expr is None or block.name not in self.task.live:
                yield part
                continue
            refs = self._watched(part.expr)
            texts = [ref for ref in refs if self.task.blocks[ref.name].unit.is_text]
            numbers = [ref for ref in refs if ref not in texts]
            needs = {
                row: Role.ANSWER if row in answers else self._needed(refs, numbers, row) for row in part.rows
            }
            for needed, same in groupby(part.rows, needs.__getitem__):
                rows = list(same)
                span = range(rows[0], rows[-1] + 1)
                if isinstance(needed, Role):
                    yield Part(span, needed)
                elif needed is None:
                    yield replace(part, rows=span)
                else:
                    unready = [_is_blank(ref) for ref in texts]
                    if needed:
                        unready.append(COUNT(*numbers) < needed)
                    test = OR(*unready) if len(unready) > 1 else unready[0]
                    yield Part(span, part.role, IF(test, "", part.expr))

    def _needed(self, refs: list[Ref], numbers: list[Ref], row: int) -> int | None:
        """How many numbers a row's formula waits for; None if it has all that it reads."""
        if not any(self._count(self.hidden, ref, row) for ref in refs):
            return None
        return sum(self._count(self.filled, ref, row) for ref in numbers)
