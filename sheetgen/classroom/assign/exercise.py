"""The student's workbook: the key's layout with instructions, and nothing that gives an answer away."""

from dataclasses import replace

from sheetgen.classroom.assign import instructions, practice
from sheetgen.classroom.assign.waiting import blanked
from sheetgen.classroom.roster import Student
from sheetgen.classroom.task import Task
from sheetgen.pipeline.prepare import Model, facts
from sheetgen.workbook import about
from sheetgen.workbook.blueprint import Blueprint
from sheetgen.workbook.page import Page, Plan
from sheetgen.workbook.text import unused_name

#: The other lines of a key's About sheet can quote its results.
_SAFE_FACTS = ("Series", "Template", "Options")


class _Unspoken(Blueprint):
    """Its blocks are written and anchored, but the sheet that describes the workbook says nothing of them."""

    def dump(self) -> list[str]:
        return Blueprint(self.specs, {}, self.about).dump()


def plan(model: Model, key: Plan, task: Task, student: Student, assignment: str, *, checks: bool) -> Plan:
    """`assignment` tells this one from others. With `checks`, a sheet says right or wrong."""
    blocks, values = blanked(task, key.values)
    pages = [
        _about(model, student) if page.name == model.template.about else _for_student(page, task)
        for page in key.pages
    ]
    taken = [page.name for page in pages]
    practice_name = unused_name("Practice", taken) if checks else ""
    name = unused_name("Instructions", taken)
    pages.insert(0, instructions.sheet(name, model.series.name, task, student, practice_name))
    if checks:
        page, more_blocks, more_values = practice.sheet(practice_name, task, key.values)
        pages.insert(1, page)
        blocks, values = blocks | more_blocks, values | more_values
    stamp = {**key.blueprint.about, "exercise": {"assignment": assignment, "id": student.id}}
    return replace(key, blueprint=_Unspoken(key.blueprint.specs, blocks, stamp), pages=pages, values=values)


def _for_student(page: Page, task: Task) -> Page:
    # A key invites its reader to change the data.
    invitation, words = task.blocks["value"].meaning, "Your data. Leave them as they are."
    texts = [replace(text, text=words) if text.text == invitation else text for text in page.texts]
    # Where a key's axis starts follows from the size of the answers.
    return replace(page, texts=texts, figures=[replace(figure, lowest=None) for figure in page.figures])


def _about(model: Model, student: Student) -> Page:
    lines = [("Exercise of", str(student)), *(fact for fact in facts(model) if fact[0] in _SAFE_FACTS)]
    page = about.page(model.template.about, lines, {}, {})
    legend = {text.row for text in page.texts if text.style == "input"}
    words = "Your data and settings. Leave them as they are."
    page.texts = [replace(t, text=words) if t.row in legend and t.col else t for t in page.texts]
    return page
