"""The sheet that tells a student what to do."""

from collections.abc import Iterator, Mapping, Sequence

from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task, runs
from sheetgen.core.spec import Spec
from sheetgen.formula.expr import Call, Whole
from sheetgen.formula.render import address, formulas
from sheetgen.workbook.page import Page, Text
from sheetgen.workbook.styles import WRAPPED

_RULES = (
    ("What to do", "Fill in the green cells with dashed borders, step by step. They are listed below."),
    (
        "Use formulas",
        "Your formulas are marked by recalculating them with other data. Any formula that does the job earns "
        "full marks; typed or pasted numbers earn none. Do not round, unless the method below says so.",
    ),
    (
        "One slip counts once",
        "A right step keeps its marks even if an earlier one is wrong or empty.",
    ),
    (
        "Blank cells",
        "Cells that depend on your work stay blank until it is done. Until then a chart shows nothing for "
        "them, or a line at zero.",
    ),
    (
        "Handing in",
        "Save this workbook as .xlsx, under any name. You may use empty cells or new sheets for your own "
        "workings. Leave the data and the Blueprint sheet as they are, and delete no rows or columns.",
    ),
)
_WORKED = (
    "Worked rows",
    "The cells just above the green ones hold an example. It may look blank for now, inside an IF that waits "
    "for your earlier steps. You need no such IF: the plain formulas are below.",
)
_COLUMNS = {"Step": 30, "Cells": 30, "What they hold": 62, "Worked example": 50}
_MOST_LINES = 4


def sheet(name: str, series: str, task: Task, student: Student, practice_name: str) -> Page:
    lines = [line for number, step in enumerate(task.answers, 1) for line in _lines(number, task, step)]
    has_examples = any(line[-1] for line in lines)
    headings = list(_COLUMNS)[: 3 + has_examples]
    titles = [Text(0, 0, f"Exercise: {series[:120]}", "title"), Text(1, 0, f"For {student}", "subtitle")]
    page = Page(name, titles, widths={col: _COLUMNS[text] for col, text in enumerate(headings)}, rows=3)
    rules = [*_RULES, ("The method", " ".join(_method(task.spec, task.blocks)))]
    if has_examples:
        rules.insert(1, _WORKED)
    if practice_name:
        rules.insert(1, ("Check as you go", f"The sheet {practice_name} says whether each figure is right."))
    for term, text in rules:
        page.texts += [Text(page.rows, 0, term, "term"), Text(page.rows, 1, text, "prose", span=2)]
        page.rows += 1
    for number, cells in enumerate([headings, *lines]):
        page.rows += 1
        styles = ("term", "prose", "prose", "code") if number else ("heading_left",) * 4
        page.texts += [Text(page.rows, col, cells[col], styles[col]) for col in range(len(headings))]
    page.rows += 1
    page.fit_heights(WRAPPED)
    return page


def _lines(number: int, task: Task, step: str) -> Iterator[list[str]]:
    """One for each of a step's formulas, look-ups last."""
    groups = sorted(
        task.by_formula(step, task.answers[step]), key=lambda rows: bool(_looked_up(task, step, rows))
    )
    if len(groups) > _MOST_LINES:
        groups = [list(task.answers[step])]
    for at, rows in enumerate(groups):
        title = "" if at else f"{number}. {task.label(step)}"
        where = f"{task.places[step].sheet}: {_ranges(task, step, rows)}"
        yield [title, where, meaning(task, step, rows), "\n".join(_examples(task, step, rows))]


def _ranges(task: Task, step: str, rows: Sequence[int]) -> str:
    place = task.places[step]
    ends = (dict.fromkeys((run[0], run[-1])) for run in runs(rows))
    return ", ".join(":".join(address(place.row + row, place.col) for row in pair) for pair in ends)


def _looked_up(task: Task, step: str, rows: Sequence[int]) -> range:
    """The rows of the same step from which these take their figures, if that is all that they do."""
    match getattr(task.blocks[step].part_at(rows[0]), "expr", None):
        case Call("INDEX", (Whole(name, start, stop), *_)) if name == step:
            return range(start, stop)
    return range(0)


def meaning(task: Task, step: str, rows: Sequence[int]) -> str:
    """What these rows of a step should hold."""
    block = task.blocks[step]
    if source := _looked_up(task, step, rows):
        return f"The figure in {_ranges(task, step, source)} that belongs to this row's season."
    differ = len({part.expr for row in rows if (part := block.part_at(row))}) > 1
    return f"{block.meaning} Each cell may need a formula of its own." if differ else block.meaning


def _examples(task: Task, step: str, rows: Sequence[int]) -> Iterator[str]:
    """The key's formula in the worked cell above each run."""
    block, place = task.blocks[step], task.places[step]
    for above in (run[0] - 1 for run in runs(rows)):
        part = block.part_at(above)
        if part and part.expr and len(task.by_formula(step, [above, above + 1])) == 1:
            (text,) = formulas(part.expr, range(above, above + 1), place.sheet, task.places)
            yield f"{address(place.row + above, place.col)}: {text}"


def _method(spec: Spec, blocks: Mapping[str, object]) -> Iterator[str]:
    """The choices that a student could not guess, and would lose marks by."""
    options = spec.options
    if not spec.conventions.seasonal:
        yield "A centered average has this period in its middle; a trailing one ends the period before."
        return
    model = "additive in logarithms" if options.model == "log" else options.model
    yield f"The model is {model}, with {spec.seasons} seasons in a cycle."
    half = spec.seasons // 2
    if spec.seasons % 2 == 0 and options.moving_average == "equal":
        yield f"The moving average runs from {half} periods before to {half - 1} after, equally weighted."
    else:
        yield "The moving average is centered."
    if spec.seasons % 2 == 0 and "ma" in blocks:
        before = half - (spec.conventions.centering == "above")
        yield f"The plain average starts {before} above its own row."
    average = {"medial": "mean without the highest and the lowest"}.get(options.average, options.average)
    normalized = "normalized" if options.normalize else "not normalized"
    yield f"Each season takes the {average}, and the indices are {normalized}."
    if spec.index_scale == 100:
        yield "Ratios and indices are in percent, so that 100 is neutral."
    if options.round_indices is not None:
        yield f"Round the indices to {options.round_indices} decimals with ROUND."
