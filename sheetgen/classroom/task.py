"""What an exercise asks: which cells of a key are left to fill in, and what depends on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sheetgen.blueprint import Blueprint
from sheetgen.errors import SheetgenError, suggestion
from sheetgen.formula.blocks import Block, Place, Role
from sheetgen.formula.expr import Ref, references
from sheetgen.spec import CHART, Spec
from sheetgen.workbook.page import Plan

TEXT_UNITS = ("text", "check", "verdict", "remark")
#: The method's main steps, as far as a template has them.
_MAIN = (
    *("centered_averages", "trailing_averages"),
    *("ma", "cma", "ratio", "season_average", "season_index", "index", "adjusted", "trend", "forecast"),
)
#: Steps that are main ones where the step named beside them reads them.
_FEEDING = {"season_sum": "season_average", "intercept": "trend", "slope": "trend"}


@dataclass(frozen=True)
class Task:
    #: The key's.
    blueprint: Blueprint
    places: Mapping[str, Place]
    #: The rows to fill in of each step, earlier steps first.
    answers: Mapping[str, tuple[int, ...]]
    #: Blocks that reach a step's answers by another road, with those steps. They wait for them.
    twins: Mapping[str, tuple[str, ...]]

    @property
    def blocks(self) -> Mapping[str, Block]:
        return self.blueprint.blocks

    @property
    def spec(self) -> Spec:
        return self.blueprint.specs[""]

    def spanned(self, ref: Ref) -> list[str]:
        """The blocks that a reference reads: of a range across columns, those between its edges too."""
        if len(ref.names) == 1:
            return [ref.name]
        left, right = (self.places[name] for name in ref.names)
        return [
            name
            for name, place in self.places.items()
            if (place.sheet, place.row) == (left.sheet, left.row) and left.col <= place.col <= right.col
        ]

    @cached_property
    def upstream(self) -> dict[str, set[str]]:
        """The blocks that each block depends on, however indirectly."""
        direct = {name: set(self.twins.get(name, ())) for name in self.blocks}
        for name, block in self.blocks.items():
            refs = {ref for part in block.parts if part.expr for ref in references(part.expr)}
            direct[name].update(read for ref in refs for read in self.spanned(ref))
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
    def live(self) -> set[str]:
        """The steps, and the blocks that depend on the student's work."""
        return {name for name, needs in self.upstream.items() if needs & self.answers.keys()} | {
            *self.answers
        }


def set_task(plan: Plan, blank: str | Iterable[str] | None, worked_rows: int) -> Task:
    task = Task(plan.blueprint, plan.places(), {}, {})
    steps = _main_steps(task) if blank is None else _named_steps(task, blank)
    answers = {}
    for step in sorted(steps, key=lambda step: len(task.upstream[step] | {step})):
        block = task.blocks[step]
        values = block.values_from(plan.values)
        rows = [row for part in block.parts if part.expr for row in part.rows if values[row] is not None]
        # However many rows are worked, one is left.
        if rows := rows[min(worked_rows, len(rows) - 1) :]:
            answers[step] = tuple(rows)
    if not answers:
        raise SheetgenError("There is no step to fill in. Name some with --blank, such as --blank cma,ratio.")
    task = replace(task, answers=answers)
    return replace(task, twins=_twins(task, plan.values))


def _choices(task: Task) -> dict[str, list[str]]:
    """The blocks that a name stands for: itself, or a family's members. Copies are no steps."""
    found: dict[str, list[str]] = {}
    for name, block in task.blocks.items():
        is_copy = name.startswith(CHART) or (name != block.source and name.startswith(block.source))
        computed = any(part.role == Role.FORMULA for part in block.parts)
        if computed and not is_copy and block.unit not in (*TEXT_UNITS, "date"):
            for key in filter(None, (name, block.family)):
                found.setdefault(key, []).append(name)
    return found


def _main_steps(task: Task) -> list[str]:
    choices = _choices(task)
    steps = [step for name in _MAIN for step in choices.get(name, ())]
    # Where the indices are worked out beside the data, their table only repeats them.
    if "season_index" in steps and task.precedes("index", "season_index"):
        steps.remove("season_index")
    return steps + [
        name for name, user in _FEEDING.items() if user in steps and name in task.blocks[user].needs()
    ]


def _named_steps(task: Task, blank: str | Iterable[str]) -> list[str]:
    choices = _choices(task)
    if not isinstance(blank, Iterable):
        raise SheetgenError(f"--blank takes names of steps, such as cma,ratio, not {blank!r}.")
    names = [str(name).strip().lower() for name in (blank.split(",") if isinstance(blank, str) else blank)]
    for name in filter(None, names):
        if name not in choices:
            raise SheetgenError(f"--blank: this template has no step {name!r}. {suggestion(name, choices)}")
    return list(dict.fromkeys(step for name in filter(None, names) for step in choices[name]))


def _twins(task: Task, values: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """For example the slope from the textbook's sums, where the slope by LINEST is to be filled in."""

    def numbers(name: str) -> Any:
        return np.array([x for x in task.blocks[name].values_from(values) if isinstance(x, float)])

    twins: dict[str, tuple[str, ...]] = {}
    answers = {step: numbers(step) for step in task.answers if task.blocks[step].unit != "count"}
    for name in _choices(task).keys() & task.blocks.keys() - task.answers.keys():
        if task.blocks[name].unit == "count" or not len(own := numbers(name)[:9, None]):
            continue
        for step, secret in answers.items():
            unrelated = step not in task.upstream[name] and name not in task.upstream[step]
            if unrelated and (np.abs(own - secret) <= 1e-9 * np.abs(own)).any(axis=1).all():
                twins[name] = (*twins.get(name, ()), step)
    return dict(sorted(twins.items()))
