"""`Task`: what an exercise asks. It takes a key and its steps to leave blank, and gives the cells to fill in.

It also knows which blocks depend on which. `assign` needs that to hide whatever would give an answer away,
and `grade` to try each formula with the right figures in the cells that it reads.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sheetgen.audit.built_workbook import spanned
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.spans import runs
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Place
from sheetgen.formula.expr import Cell, Expr, Fixed, Ref, substitute
from sheetgen.formula.render import address, in_names
from sheetgen.opening.blueprint import Blueprint
from sheetgen.steps.builder import SINGLE
from sheetgen.workbook.page import Plan


class _Reading(NamedTuple):
    """The fact that the formulas of one block read another."""

    reader: str
    read: str
    #: How many rows further down the cell that is read lies. It is infinite where that may be any row.
    offset: float


@dataclass(frozen=True)
class Task:
    """The formulas of a key, where they stand, and which of their cells a student has to fill in."""

    #: The blueprint of the key.
    blueprint: Blueprint
    places: Mapping[str, Place]
    #: The rows to fill in of each step, earlier steps first.
    answers: Mapping[str, tuple[int, ...]]
    #: For each sheet, the row, column and text of its blocks' headings.
    headings: Mapping[str, Sequence[tuple[int, int, str]]]

    @property
    def blocks(self) -> Mapping[str, Block]:
        return self.blueprint.blocks

    @property
    def spec(self) -> Spec:
        return self.blueprint.specs[""]

    def expr(self, name: str, row: int) -> Expr | None:
        part = self.blocks[name].part_at(row)
        return part.expr if part else None

    def spanned(self, ref: Ref) -> list[str]:
        """The blocks that a reference covers. A range may run across several columns."""
        return spanned(ref, self.places)

    @cached_property
    def _readings(self) -> set[_Reading]:
        return {
            _Reading(name, read, ref.offset if isinstance(ref, Cell) and ref.step == 1 else math.inf)
            for name, block in self.blocks.items()
            for part in block.parts
            for ref in part.refs
            for read in self.spanned(ref)
        }

    @cached_property
    def upstream(self) -> dict[str, set[str]]:
        """The blocks that each block depends on, however indirectly."""
        direct = {name: set[str]() for name in self.blocks}
        for reading in self._readings:
            direct[reading.reader].add(reading.read)
        return {name: _reachable(name, direct) for name in direct}

    def precedes(self, earlier: str, later: str) -> bool:
        """False for two blocks that feed each other, as those of a recursion do."""
        return earlier in self.upstream[later] and later not in self.upstream[earlier]

    @cached_property
    def reach(self) -> dict[str, dict[str, float]]:
        """For each step in a recursion, how recent a row of that step each block rests on.

        Rows are counted from the block's own. Holt's one-step forecast rests on the level of the row above,
        so `reach["holt_level"]["holt_one_step"]` is -1. It is infinite for a block that may read any row.
        """
        # A column that looks its own cells up is no recursion.
        look_ups = {
            reader for reader, read, offset in self._readings if reader == read and offset == math.inf
        }
        recursive = [step for step in self.answers if step in self.upstream[step] and step not in look_ups]
        return {step: self._reach_of(step) for step in recursive}

    def _reach_of(self, step: str) -> dict[str, float]:
        """Follow the readings outward from the step, until no block turns out to rest on a later row."""
        reach = {step: 0.0}
        while further := self._further(step, reach):
            reach |= further
        return reach

    def _further(self, step: str, reach: Mapping[str, float]) -> dict[str, float]:
        further = {}
        for reader, read, offset in self._readings:
            if reader == step or read not in reach:
                continue
            latest = reach[read] + offset
            if latest > reach.get(reader, -math.inf):
                # Reading rows further down could lead round and round, one row later each time.
                further[reader] = latest if offset <= 0 else math.inf
        return further

    @cached_property
    def live(self) -> set[str]:
        """The steps, and the blocks that depend on the student's work."""
        return {name for name, needs in self.upstream.items() if {name, *needs} & self.answers.keys()}

    def in_order(self, steps: Iterable[str]) -> list[str]:
        """Each after those that it depends on, since it has more blocks upstream than any of them."""
        return sorted(steps, key=lambda step: len(self.upstream[step] | {step}))

    def by_formula(self, step: str, rows: Iterable[int]) -> list[list[int]]:
        """Those rows, grouped by their formula in the key. One that differs only by season is the same."""
        formula_of: dict[int, str] = {}
        for part in self.blocks[step].parts:
            if part.expr:
                words = in_names(part.expr, lambda name: self.blocks[name].family or name)
                formula_of |= dict.fromkeys(part.rows, words)
        groups: dict[str, list[int]] = {}
        for row in rows:
            groups.setdefault(formula_of[row], []).append(row)
        return list(groups.values())

    def label(self, step: str) -> str:
        """A step's heading, with its place if another step has the same."""
        block = self.blocks[step]
        place = self.places[step]
        headings = [self.blocks[other].heading for other in self.answers]
        if headings.count(block.heading) < 2:
            return block.heading
        return f"{block.heading} ({place.sheet}, from {address(place.row + block.rows[0], place.col)})"


def _reachable(start: str, direct: Mapping[str, set[str]]) -> set[str]:
    found: set[str] = set()
    waiting = [start]
    while waiting:
        new = direct[waiting.pop()] - found
        found |= new
        waiting += new
    return found


def linked(blueprint: Blueprint, twins: Mapping[str, str]) -> Blueprint:
    """The blueprint with each twin as a plain link to its step, so that it gives nothing away.

    A twin is a block that works out the same figures as a step. `twins` has the step of each.
    """
    blocks = dict(blueprint.blocks)
    for name, block in blocks.items():
        if name in twins:
            blocks[name] = _as_link(block, twins[name])
        elif twins and not twins.keys().isdisjoint(block.needs()):
            blocks[name] = _bypassing_twins(block, twins)
    return replace(blueprint, blocks=blocks)


def _as_link(twin: Block, step: str) -> Block:
    link = Fixed(step) if twin.domain == SINGLE else Cell(step)
    return replace(twin, parts=tuple(replace(part, expr=part.expr and link) for part in twin.parts))


def _bypassing_twins(block: Block, twins: Mapping[str, str]) -> Block:
    """The block, reading the step itself wherever it read a fixed cell of a twin."""

    def direct(ref: Ref) -> Ref:
        return replace(ref, name=twins.get(ref.name, ref.name)) if isinstance(ref, Fixed) else ref

    parts = (replace(part, expr=part.expr and substitute(part.expr, direct)) for part in block.parts)
    return replace(block, parts=tuple(parts))


def meaning_for_students(block: Block) -> str:
    """A block's meaning without the key's advice to refit the constants, which an exercise gives."""
    return block.meaning.removesuffix(block.refit_advice)


def set_task(key: Plan, steps: Iterable[str], twins: Mapping[str, str], worked_rows: int) -> Task:
    """The task of filling in those of the `steps` that the key has, but for the worked rows of each."""
    task = Task(linked(key.blueprint, twins), key.places(), {}, _headings(key))
    answers = {}
    for step in task.in_order(step for step in steps if step in task.blocks):
        if rows := _rows_to_fill_in(task, key, step, worked_rows):
            answers[step] = rows
    if not answers:
        example = spell("blank", "cma,ratio")
        raise SheetgenError(f"There is no step to fill in. Name some, as in {example}.", option="blank")
    return replace(task, answers=answers)


def _rows_to_fill_in(task: Task, key: Plan, step: str, worked_rows: int) -> tuple[int, ...]:
    block = task.blocks[step]
    values = block.values_from(key.values)
    computed = [row for part in block.parts if part.expr for row in part.rows if values[row] is not None]
    left: list[int] = []
    for same_formula in task.by_formula(step, computed):
        # Each run that one formula fills has its own worked rows. However many those are, one is left.
        for run in runs(same_formula):
            worked = min(worked_rows, len(run) - 1)
            left += run[worked:]
    return tuple(sorted(left))


def _headings(key: Plan) -> dict[str, list[tuple[int, int, str]]]:
    known = {block.heading for block in key.blueprint.blocks.values()}
    return {
        page.name: [(text.row, text.col, text.text) for text in page.texts if text.text in known]
        for page in key.pages
        if page.strips
    }
