"""The student's workbook: the key's layout with instructions, and nothing that gives an answer away."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sheetgen.blueprint import Blueprint
from sheetgen.classroom import practice
from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task
from sheetgen.classroom.waiting import blanked
from sheetgen.formula.render import address
from sheetgen.model import Model, facts
from sheetgen.spec import Spec
from sheetgen.workbook import about
from sheetgen.workbook.page import Page, Plan, Text
from sheetgen.workbook.styles import WRAPPED
from sheetgen.workbook.text import unused_name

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
#: The other lines of a key's About sheet can quote its results.
_SAFE_FACTS = ("Series", "Template", "Options")
_MOST_RANGES = 3


class _Unspoken(Blueprint):
    """Its blocks are written and anchored, but the sheet that describes the workbook says nothing of them."""

    def dump(self) -> list[str]:
        return Blueprint(self.specs, {}, self.about).dump()


def plan(model: Model, key: Plan, task: Task, student: Student, assignment: str, *, checks: bool) -> Plan:
    """`assignment` tells this one from others. With `checks`, a sheet says right or wrong."""
    blocks, values = blanked(task, key.values)
    pages = [
        _about(model, student) if page.name == model.template.about else _without_hints(page)
        for page in key.pages
    ]
    taken = [page.name for page in pages]
    practice_name = unused_name("Practice", taken) if checks else ""
    pages.insert(0, _instructions(unused_name("Instructions", taken), model, task, student, practice_name))
    if checks:
        page, more_blocks, more_values = practice.sheet(practice_name, task, key.values)
        pages.insert(1, page)
        blocks, values = blocks | more_blocks, values | more_values
    stamp = {**key.blueprint.about, "exercise": {"assignment": assignment, "id": student.id}}
    return replace(key, blueprint=_Unspoken(key.blueprint.specs, blocks, stamp), pages=pages, values=values)


def _step_line(number: int, task: Task, step: str) -> tuple[str, str, str]:
    """A step's heading, its cells in runs that one formula fills, and what they hold."""
    block, place, answers = task.blocks[step], task.places[step], set(task.answers[step])
    runs = [rows for part in block.parts if (rows := [row for row in part.rows if row in answers])]
    ranges = [
        ":".join(address(place.row + row, place.col) for row in dict.fromkeys((rows[0], rows[-1])))
        for rows in runs
    ]
    where = ", ".join(ranges) if len(ranges) <= _MOST_RANGES else f"{ranges[0]} to {ranges[-1]}"
    hint = " Each of these ranges may need a formula of its own." * (1 < len(ranges) <= _MOST_RANGES)
    return f"{number}. {block.heading}", f"{place.sheet}: {where}", block.meaning + hint


def _without_hints(page: Page) -> Page:
    # Where a key's axis starts follows from the size of the answers.
    return replace(page, figures=[replace(figure, lowest=None) for figure in page.figures])


def _about(model: Model, student: Student) -> Page:
    lines = [("Exercise of", str(student)), *(fact for fact in facts(model) if fact[0] in _SAFE_FACTS)]
    page = about.page(model.template.about, lines, {}, {})
    legend = {text.row for text in page.texts if text.style == "input"}
    words = "Your data and settings. Leave them as they are."
    page.texts = [replace(t, text=words) if t.row in legend and t.col else t for t in page.texts]
    return page


def _instructions(name: str, model: Model, task: Task, student: Student, practice_name: str) -> Page:
    title = Text(0, 0, f"Exercise: {model.series.name[:120]}", "title")
    page = Page(name, [title, Text(1, 0, f"For {student}", "subtitle")], widths={0: 30, 1: 30, 2: 62}, rows=3)
    rules = [*_RULES, ("The method", " ".join(_method(model.spec, task.blocks)))]
    if any(rows[0] > task.blocks[step].rows[0] for step, rows in task.answers.items()):
        worked = "The cells just above the green ones hold an example, though they may look blank for now."
        rules.insert(1, ("Worked rows", worked))
    if practice_name:
        rules.insert(1, ("Check as you go", f"The sheet {practice_name} says whether each figure is right."))
    for term, text in rules:
        page.texts += [Text(page.rows, 0, term, "term"), Text(page.rows, 1, text, "prose", span=2)]
        page.rows += 1
    table = [("Step", "Cells", "What they hold")]
    table += [_step_line(number, task, step) for number, step in enumerate(task.answers, 1)]
    for number, cells in enumerate(table):
        page.rows += 1
        styles = ("term", "prose", "prose") if number else ("heading_left",) * 3
        page.texts += [Text(page.rows, col, text, styles[col]) for col, text in enumerate(cells)]
    page.rows += 1
    page.fit_heights(WRAPPED)
    return page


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
