"""Which steps an exercise leaves to fill in: those asked for, and those that would give them away."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from sheetgen.classroom.task import Task
from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.spec import CHART
from sheetgen.formula.blocks import Place, Role, Unit
from sheetgen.steps.method import SINGLE
from sheetgen.workbook.page import Plan

#: The method's main steps, as far as a template has them.
_MAIN = (
    *("centered_averages", "trailing_averages"),
    *("ma", "cma", "ratio", "season_average", "season_index", "index", "adjusted", "trend", "forecast"),
)
#: Steps that are main ones where the step named beside them reads them.
_FEEDING = {"season_sum": "season_average", "intercept": "trend", "slope": "trend"}
#: So many equal figures are no coincidence.
_SAMPLE = 9


def choose(key: Plan, blank: str | Iterable[str] | None) -> tuple[list[str], list[str]]:
    """The steps, and notes on what the instructor may not expect of them."""
    task = Task(key.blueprint, key.places(), {}, {})
    asked = _main_steps(task) if blank is None else _named_steps(task, blank)
    figures = _Figures(task, key.values)
    others = [name for name in _choices(task) if name in task.blocks and name not in asked]
    # Hiding these until the step is done would make a circle of any answer that reads them.
    spoilers = {
        name: step
        for name in others
        for step in asked
        if _share_a_column(task, name, step) or figures.is_another_road(name, step)
    }
    steps = [*asked, *spoilers]
    if blank is None:
        return steps, []
    notes = [
        f"{name} would give {step} away, so it is to be filled in too." for name, step in spoilers.items()
    ]
    return steps, [*notes, *_in_view(figures, asked, steps)]


def _in_view(figures: "_Figures", asked: list[str], steps: list[str]) -> Iterator[str]:
    for step in asked:
        source = figures.repeated_by(step)
        if source and source not in steps and figures.task.upstream[source].isdisjoint(steps):
            yield (
                f"{step} only repeats {source}, whose figures stay in view. "
                f"To have them worked out, add {source} to --blank."
            )


def _choices(task: Task) -> dict[str, list[str]]:
    """The blocks that a name stands for: itself, or a family's members. Copies are no steps."""
    found: dict[str, list[str]] = {}
    for name, block in task.blocks.items():
        is_copy = name.startswith(CHART) or block.is_link
        computed = any(part.role == Role.FORMULA for part in block.parts)
        if computed and not is_copy and not (block.unit.is_text or block.unit.is_label):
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
        message = f"{spell('blank')} takes names of steps, such as cma,ratio, not {blank!r}."
        raise SheetgenError(message, option="blank", choices=choices)
    names = [str(name).strip().lower() for name in (blank.split(",") if isinstance(blank, str) else blank)]
    for name in filter(None, names):
        if name not in choices:
            message = f"{spell('blank', name)}: this template has no step {name!r}. {_offer(task, name)}"
            raise SheetgenError(message, option="blank", choices=choices)
    return list(dict.fromkeys(step for name in filter(None, names) for step in choices[name]))


def _offer(task: Task, wrong: str) -> str:
    main = {step: task.blocks[step].heading for step in task.in_order(_main_steps(task))}
    known = {heading.lower(): step for step, heading in main.items()} | {
        name: name for name in _choices(task)
    }
    guess = [f"Did you mean {known[near]!r}? " for near in get_close_matches(wrong, known, n=1, cutoff=0.7)]
    steps = listing([f"{step} ({heading})" for step, heading in main.items()], most=len(main))
    return f"{''.join(guess)}Its main steps, all blank by default, are {steps}. A key's About sheet has more."


def _share_a_column(task: Task, *names: str) -> bool:
    """Whether one block goes on where the other ends, so that its formula can be dragged over the other."""
    upper, lower = sorted(names, key=lambda name: task.places[name].row)
    top = task.places[upper]
    touch = task.places[lower] == Place(top.sheet, top.row + task.blocks[upper].length, top.col)
    return touch and all(task.blocks[name].domain != SINGLE for name in names)


class _Figures:
    """Which blocks of a key show the same numbers."""

    def __init__(self, task: Task, values: Mapping[str, Any]) -> None:
        self.task = task
        self._numbers = {
            name: np.array([x for x in block.values_from(values) if isinstance(x, float)])
            for name, block in task.blocks.items()
            if block.unit != Unit.COUNT
        }

    def is_another_road(self, name: str, step: str) -> bool:
        """For example the slope from the textbook's sums, where the slope by LINEST is to be filled in."""
        unrelated = step not in self.task.upstream[name] and name not in self.task.upstream[step]
        return unrelated and self._are_among(name, step) and not self.repeated_by(name)

    def repeated_by(self, name: str) -> str | None:
        """The block whose figures this one only looks up."""
        read = self.task.blocks[name].needs()
        return next((other for other in read if other != name and self._are_among(name, other)), None)

    def _are_among(self, name: str, other: str) -> bool:
        if other not in self._numbers or not len(self._numbers.get(name, ())):
            return False
        own = self._numbers[name][:_SAMPLE, None]
        return bool((np.abs(own - self._numbers[other]) <= 1e-9 * np.abs(own)).any(axis=1).all())
