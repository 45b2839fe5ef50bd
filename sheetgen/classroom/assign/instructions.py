"""The sheet that tells a student what to do."""

from collections.abc import Iterator, Mapping, Sequence

from sheetgen.classroom.assign.main_steps import DECOMPOSITION
from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task, for_students
from sheetgen.core.comparison import averaged
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.spans import runs
from sheetgen.core.spec import Spec
from sheetgen.core.winters import starting_rows
from sheetgen.formula.expr import Call, Cell, Whole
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
_RECURSION = (
    "Smoothing",
    "These columns feed each other, so work across a row before you fill down. Refer to the cells of the "
    "constants, with $ signs, and leave them as they are. Any form of the equations will do.",
)
_COLUMNS = {"Step": 30, "Cells": 30, "What they hold": 62, "Worked example": 50}
_MOST_LINES = 4
#: What the figures are compared with, where that is not the moving average.
BASES = {"trend": "the line", "simple-average": "the mean of all the data"}


def sheet(name: str, series: str, task: Task, student: Student, practice_name: str) -> Page:
    lines = [line for number, step in enumerate(task.answers, 1) for line in _lines(number, task, step)]
    has_examples = any(line[-1] for line in lines)
    headings = list(_COLUMNS)[: 3 + has_examples]
    titles = [Text(0, 0, f"Exercise: {series[:120]}", "title"), Text(1, 0, f"For {student}", "subtitle")]
    page = Page(name, titles, widths={col: _COLUMNS[text] for col, text in enumerate(headings)}, rows=3)
    rules = [*_RULES, ("The method", " ".join(_method(task)))]
    if task.reach:
        rules.insert(1, _RECURSION)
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
    match task.expr(step, rows[0]):
        case Call("INDEX", (Whole(name, start, stop), *_)) if name == step:
            return range(start, stop)
    return range(0)


def meaning(task: Task, step: str, rows: Sequence[int]) -> str:
    """What these rows of a step should hold."""
    block = task.blocks[step]
    if source := _looked_up(task, step, rows):
        return f"The figure in {_ranges(task, step, source)} that belongs to this row's season."
    if list(rows) == [0] and step in task.reach and len(task.by_formula(step, block.rows)) > 1:
        if isinstance(first := task.expr(step, 0), Cell):
            return f"It starts as this row's {task.blocks[first.name].heading}."
        return f"{block.meaning} In this first row, the starting values stand for those of the period before."
    differ = len({task.expr(step, row) for row in rows}) > 1
    return (
        f"{block.meaning} Each cell may need a formula of its own." if differ else for_students(block.meaning)
    )


def _examples(task: Task, step: str, rows: Sequence[int]) -> Iterator[str]:
    """The key's formula in the worked cell above each run."""
    place = task.places[step]
    for above in (run[0] - 1 for run in runs(rows)):
        if (expr := task.expr(step, above)) and len(task.by_formula(step, [above, above + 1])) == 1:
            (text,) = formulas(expr, range(above, above + 1), place.sheet, task.places)
            yield f"{address(place.row + above, place.col)}: {text}"


def _method(task: Task) -> Iterator[str]:
    """The choices that a student could not guess, and would lose marks by."""
    spec, options = task.spec, task.spec.options
    if not spec.conventions.seasonal:
        yield "A centered average has this period in its middle; a trailing one ends the period before."
        if options.weights:
            yield "The first weight goes with the latest figure."
    elif spec.seasons == 1:
        yield "The series has no season."
    else:
        model = "additive in logarithms" if options.model == "log" else options.model
        yield f"The model is {model}, with {spec.seasons} seasons in a cycle."
    if spec.conventions.compare:
        yield f"The last {options.holdout} periods are held out, and every forecast is made before them."
        yield f"The moving average takes the {averaged(spec)} periods before those."
    elif options.forecast == "winters":
        yield f"The starting values come from the first {starting_rows(spec)} periods."
        yield "The index is updated with the new level, and the indices are not normalized again."
    elif options.forecast == "regression":
        yield "The last season has no dummy, and there is " + ("a trend." if options.trend else "no trend.")
        if spec.multiplicative:
            yield "The regression is on the natural logarithms of the data."
    if any(step.endswith(("_sse", "_mad", "_mse", "_mape")) for step in task.answers):
        yield "An error is the figure minus its forecast, and only periods with a forecast count."
    if any(step.endswith("_mape") for step in task.answers):
        yield "Give the MAPE as a share, such as 0.05; the cell's format shows the percent."
    own = METHODS[options.forecast].own_season or spec.conventions.compare
    if spec.decomposed and not (own and task.answers.keys().isdisjoint(DECOMPOSITION)):
        yield from _decomposition(spec, task.blocks)


def _decomposition(spec: Spec, blocks: Mapping[str, object]) -> Iterator[str]:
    options = spec.options
    if base := BASES.get(options.indices):
        yield f"Each figure is compared with {base}."
    if through := {"cma": "moving average", "data": "data as they are"}.get(options.trend_on):
        yield f"The line goes through the {through}."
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
