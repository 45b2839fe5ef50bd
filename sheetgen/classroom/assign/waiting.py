"""Takes a task and its key's values, and gives the blocks of an exercise that is not yet done.

The answers are empty. A formula that depends on them is wrapped so that it shows nothing until they are
there, as in `=IF(COUNT(C4)<1,"",B4/C4)`. Otherwise the sheet would be full of errors and misleading zeros.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Block, Part, Role, Scalar
from sheetgen.formula.expr import Call, Expr, Ref, references
from sheetgen.formula.functions import COUNT, IF, OR

#: What each block shows, row by row.
Cells = dict[str, list[Scalar]]
#: A byte for each row of each block, which is 1 or 0. A range of bytes is quick to count.
_Flags = Mapping[str, bytes | bytearray]


def blanked(task: Task, values: Cells) -> tuple[dict[str, Block], Cells]:
    """The blocks, and their values by name. No value that follows from an answer is among those."""
    waiting = _Waiting(task, values)
    blocks = {
        name: replace(block, parts=tuple(waiting.parts(block)), source=name, shift=0)
        for name, block in task.blocks.items()
    }
    shown = {
        name: [None if hidden else value for value, hidden in zip(cells, waiting.hidden[name], strict=True)]
        for name, cells in values.items()
    }
    return blocks, shown


class _Waiting:
    """Which cells of an exercise wait for the student's work, and for how many figures each waits."""

    def __init__(self, task: Task, values: Cells) -> None:
        self._task = task
        #: 1 for each cell that shows something in the key.
        self._filled = {name: bytes(cell is not None for cell in cells) for name, cells in values.items()}
        #: 1 for each of those that shows nothing until the student has worked.
        self.hidden = {name: bytearray(block.length) for name, block in task.blocks.items()}
        for step, rows in task.answers.items():
            for row in rows:
                self.hidden[step][row] = 1
        live = [task.blocks[name] for name in task.in_order(task.live)]
        # One pass in this order finds them all, except in a recursion, which needs more.
        while sum(self._hide_readers_in(block) for block in live):
            pass

    def parts(self, block: Block) -> Iterator[Part]:
        """The block's parts in the exercise. One part of the key may fall into several."""
        for part in block.parts:
            if part.expr is None or block.name not in self._task.live:
                yield part
            else:
                yield from self._split(block.name, part, part.expr)

    def _split(self, name: str, part: Part, expr: Expr) -> Iterator[Part]:
        answers = set(self._task.answers.get(name, ()))
        watched = self._watched(expr)
        texts = [ref for ref in watched if self._task.blocks[ref.name].unit.is_text]
        numbers = [ref for ref in watched if ref not in texts]

        def awaited(row: int) -> Role | int | None:
            """How many numbers the row waits for. None if it has all that it reads."""
            if row in answers:
                return Role.ANSWER
            if not self._reads_hidden(watched, row):
                return None
            return sum(self._count(self._filled, ref, row) for ref in numbers)

        for wait, alike in groupby(part.rows, awaited):
            rows = list(alike)
            span = range(rows[0], rows[-1] + 1)
            if isinstance(wait, Role):
                yield Part(span, wait)
            elif wait is None:
                yield replace(part, rows=span)
            else:
                yield Part(span, part.role, IF(_is_unready(texts, numbers, wait), "", expr))

    def _hide_readers_in(self, block: Block) -> int:
        """Hide the block's cells that read a hidden one, and say how many are new."""
        hidden = self.hidden[block.name]
        filled = self._filled[block.name]
        new = 0
        for part in block.parts:
            watched = self._watched(part.expr) if part.expr else []
            for row in part.rows:
                if filled[row] and not hidden[row] and self._reads_hidden(watched, row):
                    hidden[row] = 1
                    new += 1
        return new

    def _watched(self, expr: Expr) -> list[Ref]:
        """What a formula reads of the student's work. To wait for anything else could close a circle."""
        refs = dict.fromkeys(references(expr))
        return [ref for ref in refs if not self._task.live.isdisjoint(self._task.spanned(ref))]

    def _reads_hidden(self, refs: list[Ref], row: int) -> bool:
        return any(self._count(self.hidden, ref, row) for ref in refs)

    def _count(self, flags: _Flags, ref: Ref, row: int) -> int:
        """How many flagged cells a reference covers, in the formula of this row."""
        rows = ref.rows_for(row)
        return sum(flags[name].count(1, rows.start, rows.stop) for name in self._task.spanned(ref))


def _is_unready(texts: list[Ref], numbers: list[Ref], needed: int) -> Expr:
    """A test that holds while a text is blank, or fewer than `needed` of the numbers are there."""
    tests = [_is_blank(ref) for ref in texts]
    if needed:
        tests.append(COUNT(*numbers) < needed)
    return OR(*tests) if len(tests) > 1 else tests[0]


def _is_blank(ref: Ref) -> Expr:
    cells = len(ref.rows_for(0))
    return ref.eq("") if cells == 1 else Call("COUNTBLANK", (ref,)).eq(cells)
