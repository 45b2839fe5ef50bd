"""A key's blocks as the student gets them: answers empty, and what depends on them blank until done."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Block, Part, Role, Scalar
from sheetgen.formula.expr import Expr, Ref, references
from sheetgen.formula.functions import COUNT, IF, OR


def blanked(task: Task, values: Mapping[str, Any]) -> tuple[dict[str, Block], dict[str, list[Scalar]]]:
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


class _Waiting:
    def __init__(self, task: Task, values: Mapping[str, Any]) -> None:
        self.task = task
        self.values = {name: block.values_from(values) for name, block in task.blocks.items()}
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
                    unready = [ref.eq("") for ref in texts]
                    if needed:
                        unready.append(COUNT(*numbers) < needed)
                    test = OR(*unready) if len(unready) > 1 else unready[0]
                    yield Part(span, part.role, IF(test, "", part.expr))

    def _needed(self, refs: list[Ref], numbers: list[Ref], row: int) -> int | None:
        """How many numbers a row's formula waits for; None if it has all that it reads."""
        if not any(self._count(self.hidden, ref, row) for ref in refs):
            return None
        return sum(self._count(self.filled, ref, row) for ref in numbers)
