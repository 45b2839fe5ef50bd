"""Takes a task, and gives the sheet that tells a student what to do: the rules, and then each step's cells.

The grader quotes `meaning` in its feedback, so a student reads the same words in both places.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sheetgen.classroom.assign import method_rules
from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task, meaning_for_students
from sheetgen.core.spans import runs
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
#: A step with more different formulas than this takes one line, and not one for each.
_MOST_LINES = 4
#: The characters of the series' name that go into the title.
_LONGEST_NAME = 120


class _Column(NamedTuple):
    """A column of the table of steps."""

    heading: str
    width: int
    style: str


_COLUMNS = (
    _Column("Step", 30, "term"),
    _Column("Cells", 30, "prose"),
    _Column("What they hold", 62, "prose"),
)
_EXAMPLES = _Column("Worked example", 50, "code")


class _Line(NamedTuple):
    """A row of the table of steps, with a text for each of its columns."""

    title: str
    cells: str
    meaning: str
    examples: str


def sheet(name: str, series: str, task: Task, student: Student, practice_name: str) -> Page:
    """`practice_name` is empty unless the workbook has a sheet that says right or wrong."""
    lines = [line for number, step in enumerate(task.answers, 1) for line in _lines(number, task, step)]
    has_examples = any(line.examples for line in lines)
    columns = (*_COLUMNS, _EXAMPLES) if has_examples else _COLUMNS
    title = Text(0, 0, f"Exercise: {series[:_LONGEST_NAME]}", "title")
    subtitle = Text(1, 0, f"For {student}", "subtitle")
    widths: dict[int, float] = {col: column.width for col, column in enumerate(columns)}
    page = Page(name, [title, subtitle], widths=widths, rows=3)
    for term, text in _rules(task, has_examples, practice_name):
        page.texts += [Text(page.rows, 0, term, "term"), Text(page.rows, 1, text, "prose", span=2)]
        page.rows += 1
    _add_table(page, columns, lines)
    page.fit_heights(WRAPPED)
    return page


def _rules(task: Task, has_examples: bool, practice_name: str) -> Iterator[tuple[str, str]]:
    what_to_do, *general = _RULES
    yield what_to_do
    if practice_name:
        yield "Check as you go", f"The sheet {practice_name} says whether each figure is right."
    if has_examples:
        yield _WORKED
    if task.reach:
        yield _RECURSION
    yield from general
    yield "The method", " ".join(method_rules.sentences(task))


def _add_table(page: Page, columns: Sequence[_Column], lines: list[_Line]) -> None:
    top = page.rows + 1
    page.texts += [Text(top, col, column.heading, "heading_left") for col, column in enumerate(columns)]
    for row, line in enumerate(lines, top + 1):
        page.texts += [Text(row, col, line[col], column.style) for col, column in enumerate(columns)]
    page.rows = top + 1 + len(lines)


def _lines(number: int, task: Task, step: str) -> Iterator[_Line]:
    """One line for each of a step's formulas, look-ups last. Only the first has the step's title."""
    groups = task.by_formula(step, task.answers[step])
    groups.sort(key=lambda rows: bool(_looked_up(task, step, rows)))
    if len(groups) > _MOST_LINES:
        groups = [list(task.answers[step])]
    title = f"{number}. {task.label(step)}"
    for rows in groups:
        where = f"{task.places[step].sheet}: {_ranges(task, step, rows)}"
        yield _Line(title, where, meaning(task, step, rows), "\n".join(_examples(task, step, rows)))
        title = ""


def _ranges(task: Task, step: str, rows: Sequence[int]) -> str:
    """For example, "C4:C9, C12"."""
    place = task.places[step]
    ranges = []
    for run in runs(rows):
        first = address(place.row + run[0], place.col)
        last = address(place.row + run[-1], place.col)
        ranges.append(first if first == last else f"{first}:{last}")
    return ", ".join(ranges)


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
    if list(rows) == [0] and _has_a_starting_row(task, step):
        first = task.expr(step, 0)
        if isinstance(first, Cell):
            return f"It starts as this row's {task.blocks[first.name].heading}."
        return f"{block.meaning} In this first row, the starting values stand for those of the period before."
    if len({task.expr(step, row) for row in rows}) > 1:
        return f"{block.meaning} Each cell may need a formula of its own."
    return meaning_for_students(block)


def _has_a_starting_row(task: Task, step: str) -> bool:
    """Whether the step is in a recursion that has to be started by another formula."""
    return step in task.reach and len(task.by_formula(step, task.blocks[step].rows)) > 1


def _examples(task: Task, step: str, rows: Sequence[int]) -> Iterator[str]:
    """The key's formula in the worked cell above each run, if it is the formula that the run needs."""
    place = task.places[step]
    for run in runs(rows):
        above = run[0] - 1
        expr = task.expr(step, above)
        if expr and len(task.by_formula(step, [above, run[0]])) == 1:
            (text,) = formulas(expr, range(above, above + 1), place.sheet, task.places)
            yield f"{address(place.row + above, place.col)}: {text}"
