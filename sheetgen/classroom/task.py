"""What an exercise asks: which cells of a key are left to fill in, and what depends on them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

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


@dataclass(frozen=True)
class Task:
    #: The key's.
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
        return spanned(ref, self.places)

    @cached_property
    def _edges(self) -> set[tuple[str, str, float]]:
        """Each block, one that it reads, and how many rows further down; infinite where that is any."""
        return {
            (name, read, ref.offset if isinstance(ref, Cell) and ref.step == 1 else math.inf)
            for name, block in self.blocks.items()
            for part in block.parts
            for ref in part.refs
            for read in self.spanned(ref)
        }

    @cached_property
    def upstream(self) -> dict[str, set[str]]:
        """The blocks that each block depends on, however indirectly."""
        direct = {name: set[str]() for name in self.blocks}
        for name, read, _ in self._edges:
            direct[name].add(read)
        found = {}
        for name in direct:
            found[name], waiting = set[str](), [name]
            while waiting:
                waiting += (new := direct[waiting.pop()] - found[name])
                found[name] |= new
        return found

    def precedes(self, earlier: str, later: str) -> bool:
        """False for two blocks that feed each other, as those of a recursion do."""
        return earlier in self.upstream[later] and later not in self.upstream[earlier]

    @cached_property
    def reach(self) -> dict[str, dict[str, float]]:
        """For each step in a recursion, and each block that it feeds: the latest of the step's rows that a
        cell of the block rests on, counted from the cell's own. Infinite where that may be any row."""
        found = {step: {step: 0.0} for step in self.answers if step in self.upstream[step]}
        for step, reach in found.items():
            while further := {
                name: reach[read] + offset if offset <= 0 else math.inf
                for name, read, offset in self._edges
                if name != step and read in reach and reach[read] + offset > reach.get(name, -math.inf)
            }:
                reach |= further
        # A column that looks its own cells up is no recursion.
        look_ups = {name for name, read, offset in self._edges if name == read and offset == math.inf}
        return {step: reach for step, reach in found.items() if step not in look_ups}

    @cached_property
    def live(self) -> set[str]:
        """The steps, and the blocks that depend on the student's work."""
        return {name for name, needs in self.upstream.items() if {name, *needs} & self.answers.keys()}

    def in_order(self, steps: Iterable[str]) -> list[str]:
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
        block, place = self.blocks[step], self.places[step]
        if [self.blocks[other].heading for other in self.answers].count(block.heading) < 2:
            return block.heading
        return f"{block.heading} ({place.sheet}, from {address(place.row + block.rows[0], place.col)})"


def linked(blueprint: Blueprint, twins: Mapping[str, str]) -> Blueprint:
    """With each twin only showing its step, so that neither its figures nor its formula give that away."""

    def direct(ref: Ref) -> Ref:
        return replace(ref, name=twins.get(ref.name, ref.name)) if isinstance(ref, Fixed) else ref

    blocks = dict(blueprint.blocks)
    for name, block in blocks.items():
        if name in twins:
            link = (Fixed if block.domain == SINGLE else Cell)(twins[name])
            blocks[name] = replace(block, parts=tuple(replace(p, expr=p.expr and link) for p in block.parts))
        elif twins and not twins.keys().isdisjoint(block.needs()):
            parts = (replace(part, expr=part.expr and substitute(part.expr, direct)) for part in block.parts)
            blocks[name] = replace(block, parts=tuple(parts))
    return replace(blueprint, blocks=blocks)


def for_students(text: str) -> str:
    """Without a key's invitation to refit the constants, which an exercise gives."""
    return text.partition(" To refit, ")[0]


def set_task(key: Plan, steps: Iterable[str], twins: Mapping[str, str], worked_rows: int) -> Task:
    task = Task(linked(key.blueprint, twins), key.places(), {}, _headings(key))
    answers = {}
    for step in task.in_order(step for step in steps if step in task.blocks):
        block = task.blocks[step]
        values = block.values_from(key.values)
        rows = [row for part in block.parts if part.expr for row in part.rows if values[row] is not None]
        # Each run that one formula fills has its own worked rows. However many those are, one is left.
        each = (run for group in task.by_formula(step, rows) for run in runs(group))
        if left := sorted(row for run in each for row in run[min(worked_rows, len(run) - 1) :]):
            answers[step] = tuple(left)
    if not answers:
        example = spell("blank", "cma,ratio")
        raise SheetgenError(f"There is no step to fill in. Name some, as in {example}.", option="blank")
    return replace(task, answers=answers)


def _headings(key: Plan) -> dict[str, list[tuple[int, int, str]]]:
    known = {block.heading for block in key.blueprint.blocks.values()}
    return {
        page.name: [(text.row, text.col, text.text) for text in page.texts if text.text in known]
        for page in key.pages
        if page.strips
    }
