"""Takes a key and the `blank` option, and gives the steps that an exercise leaves to fill in.

A workbook often shows the same figures twice. So besides the steps that were asked for, every block that
would give one away is either left blank too, or made a plain link to that step.
"""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from sheetgen.classroom.assign.figures import KeyFigures
from sheetgen.classroom.assign.main_steps import DECOMPOSITION, main_steps
from sheetgen.classroom.task import Task, linked
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.formula.blocks import Place, Role
from sheetgen.steps.builder import SINGLE
from sheetgen.workbook.page import Plan

#: How like a step's name or heading a wrong name must be, from 0 to 1, for that step to be suggested.
_ALIKE = 0.7


class Blanks(NamedTuple):
    """What is hidden from the student."""

    steps: list[str]
    #: For each block that is to be only a link to a step, that step.
    twins: dict[str, str]
    #: What the instructor may not expect, a sentence each.
    notes: list[str]


def choose(key: Plan, blank: str | Iterable[str] | None) -> Blanks:
    """Without `blank`, the main steps of the method are chosen."""
    task = Task(key.blueprint, key.places(), {}, {})
    figures = KeyFigures(task, key.values)
    choices = _choices(task)
    asked = main_steps(figures, choices) if blank is None else _named_steps(figures, blank)
    others = [name for name in choices if name in task.blocks and name not in asked]
    twins = _twins(figures, others, asked)
    # From here on, what depends on what is judged as in the exercise, where the twins are links.
    figures.task = Task(linked(key.blueprint, twins), task.places, {}, {})
    spoilers = _spoilers(figures, others, asked)
    steps = [*asked, *spoilers]
    twins = {name: step for name, step in twins.items() if name not in spoilers}
    if blank is None:
        return Blanks(steps, twins, [])
    return Blanks(steps, twins, [*_on_spoilers(spoilers), *_on_figures_in_view(figures, asked, steps)])


def _twins(figures: KeyFigures, others: list[str], asked: list[str]) -> dict[str, str]:
    """For each other block that has a step's figures and teaches nothing new, the first such step."""
    twins = {}
    for name in others:
        for step in asked:
            if figures.is_twin(name, step) and not _is_a_lesson(name, step):
                twins[name] = step
                break
    return twins


def _is_a_lesson(twin: str, step: str) -> bool:
    """Whether the second working is worth doing: the textbook's sums, or another decomposition."""
    if parse_name(twin).from_sums or parse_name(step).from_sums:
        return True
    return step in DECOMPOSITION and step != "base"


def _spoilers(figures: KeyFigures, others: list[str], asked: list[str]) -> dict[str, str]:
    """For each other block that would give a step away, the last such step.

    These are to be filled in too. Hiding them until the step is done would make a circle of any answer that
    reads them.
    """
    return {
        name: step
        for name in others
        for step in asked
        if _share_a_column(figures.task, name, step) or figures.is_another_road(name, step)
    }


def _share_a_column(task: Task, *names: str) -> bool:
    """Whether one block goes on where the other ends, so that its formula can be dragged over the other."""
    upper, lower = sorted(names, key=lambda name: task.places[name].row)
    top = task.places[upper]
    touch = task.places[lower] == Place(top.sheet, top.row + task.blocks[upper].length, top.col)
    return touch and all(task.blocks[name].domain != SINGLE for name in names)


def _on_spoilers(spoilers: dict[str, str]) -> Iterator[str]:
    for name, step in spoilers.items():
        yield f"{name} would give {step} away, so it is to be filled in too."


def _on_figures_in_view(figures: KeyFigures, asked: list[str], steps: list[str]) -> Iterator[str]:
    for step in asked:
        source = figures.repeated_by(step)
        if source and source not in steps and figures.task.upstream[source].isdisjoint(steps):
            yield (
                f"{step} only repeats {source}, whose figures stay in view. "
                f"To have them worked out, add {source} to --blank."
            )


def _choices(task: Task) -> dict[str, list[str]]:
    """The names that `blank` takes, each with the blocks that it stands for: one, or a family's members."""
    found: dict[str, list[str]] = {}
    for name, block in task.blocks.items():
        is_copy = bool(parse_name(name).drawn) or block.is_link
        is_words = block.unit.is_text or block.unit.is_label
        if Role.FORMULA in block.roles and not is_copy and not is_words:
            found.setdefault(name, []).append(name)
            if block.family:
                found.setdefault(block.family, []).append(name)
    return found


def _named_steps(figures: KeyFigures, blank: str | Iterable[str]) -> list[str]:
    choices = _choices(figures.task)
    if not isinstance(blank, Iterable):
        message = f"{spell('blank')} takes names of steps, such as cma,ratio, not {blank!r}."
        raise SheetgenError(message, option="blank", choices=choices)
    typed = blank.split(",") if isinstance(blank, str) else blank
    names = [str(name).strip().lower() for name in typed]
    steps = []
    for name in filter(None, names):
        if name not in choices:
            message = f"{spell('blank', name)}: this template has no step {name!r}. {_offer(figures, name)}"
            raise SheetgenError(message, option="blank", choices=choices)
        steps += choices[name]
    return list(dict.fromkeys(steps))


def _offer(figures: KeyFigures, wrong: str) -> str:
    """Sentences that suggest the step that was meant, by its name or its heading, and list the main ones."""
    task = figures.task
    choices = _choices(task)
    headings = {step: task.blocks[step].heading for step in task.in_order(main_steps(figures, choices))}
    by_heading = {heading.lower(): step for step, heading in headings.items()}
    known = by_heading | {name: name for name in choices}
    near = get_close_matches(wrong, known, n=1, cutoff=_ALIKE)
    guess = f"Did you mean {known[near[0]]!r}? " if near else ""
    steps = listing([f"{step} ({heading})" for step, heading in headings.items()], most=len(headings))
    return f"{guess}Its main steps, all blank by default, are {steps}. A key's About sheet has more."
