"""Which steps an exercise leaves to fill in: those asked for, and those that would give them away."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from sheetgen.classroom.assign.figures import KeyFigures
from sheetgen.classroom.assign.main_steps import DECOMPOSITION, main_steps
from sheetgen.classroom.task import Task, linked
from sheetgen.core.block_names import CHART
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.formula.blocks import Place, Role
from sheetgen.steps.builder import SINGLE
from sheetgen.workbook.page import Plan


def choose(key: Plan, blank: str | Iterable[str] | None) -> tuple[list[str], dict[str, str], list[str]]:
    """The steps; the step that each twin is to show; and notes on what the instructor may not expect."""
    task = Task(key.blueprint, key.places(), {}, {})
    figures, choices = KeyFigures(task, key.values), _choices(task)
    asked = main_steps(figures, choices) if blank is None else _named_steps(figures, blank)
    others = [name for name in choices if name in task.blocks and name not in asked]
    twins = {
        name: step
        for name in others
        for step in reversed(asked)
        if figures.is_twin(name, step) and not _is_a_lesson(name, step)
    }
    figures.task = Task(linked(key.blueprint, twins), task.places, {}, {})
    # Hiding these until the step is done would make a circle of any answer that reads them.
    spoilers = {
        name: step
        for name in others
        for step in asked
        if _share_a_column(task, name, step) or figures.is_another_road(name, step)
    }
    steps, twins = [*asked, *spoilers], {name: step for name, step in twins.items() if name not in spoilers}
    if blank is None:
        return steps, twins, []
    notes = [
        f"{name} would give {step} away, so it is to be filled in too." for name, step in spoilers.items()
    ]
    return steps, twins, [*notes, *_in_view(figures, asked, steps)]


def _is_a_lesson(twin: str, step: str) -> bool:
    """Whether the second working is worth doing: the textbook's sums, or another decomposition."""
    return any(name.endswith("_from_sums") for name in (twin, step)) or step in {*DECOMPOSITION} - {"base"}


def _in_view(figures: KeyFigures, asked: list[str], steps: list[str]) -> Iterator[str]:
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
        computed = Role.FORMULA in block.roles
        if computed and not is_copy and not (block.unit.is_text or block.unit.is_label):
            for key in filter(None, (name, block.family)):
                found.setdefault(key, []).append(name)
    return found


def _named_steps(figures: KeyFigures, blank: str | Iterable[str]) -> list[str]:
    choices = _choices(figures.task)
    if not isinstance(blank, Iterable):
        message = f"{spell('blank')} takes names of steps, such as cma,ratio, not {blank!r}."
        raise SheetgenError(message, option="blank", choices=choices)
    names = [str(name).strip().lower() for name in (blank.split(",") if isinstance(blank, str) else blank)]
    for name in filter(None, names):
        if name not in choices:
            message = f"{spell('blank', name)}: this template has no step {name!r}. {_offer(figures, name)}"
            raise SheetgenError(message, option="blank", choices=choices)
    return list(dict.fromkeys(step for name in filter(None, names) for step in choices[name]))


def _offer(figures: KeyFigures, wrong: str) -> str:
    task = figures.task
    main = {step: task.blocks[step].heading for step in task.in_order(main_steps(figures, _choices(task)))}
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
