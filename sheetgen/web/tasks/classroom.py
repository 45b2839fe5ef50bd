"""The tasks of the Class tab, each of which takes an `Order` and gives HTML with files to download.

`assign` makes the exercises for a roster, and `grade` marks the workbooks that come back.
"""

from pathlib import Path

import sheetgen
from sheetgen.classroom.manifest import FILE
from sheetgen.core.errors import SheetgenError
from sheetgen.web.archive import member, pack
from sheetgen.web.order import Order
from sheetgen.web.rendering import render
from sheetgen.web.store import plain_name
from sheetgen.web.worker import TaskOutcome, Tick


def assign(order: Order, tick: Tick) -> TaskOutcome:
    if not order.given.keys() & {"roster", "count"}:
        raise SheetgenError("Drop a roster, or give the number of students.")
    folder = Path(order.free(plain_name(order.view.get("title", "").strip() or "assignment")))
    data = order.given.get("data", [None])[0]
    made = sheetgen.assign(data, folder, progress=tick, **order.keywords)
    students = pack(order.free(f"{folder}-students.zip"), made.students.values(), folder / "students")
    private = pack(order.free(f"{folder}-private.zip"), [folder / FILE, *made.keys.values()])
    return TaskOutcome(
        render(
            "assigned.html",
            made=made,
            students=order.offer(students),
            private=order.offer(private),
            command=order.command("assign", "-o", str(folder)),
        )
    )


def grade(order: Order, tick: Tick) -> TaskOutcome:
    order.given["assignment"] = [assignment := _unpacked(order)]
    order.given["submissions"] = [submissions := _gathered(order)]
    folder = Path(order.free("marks"))
    book = sheetgen.grade(assignment, submissions, folder, progress=tick, **order.keywords)
    feedback = pack(
        order.free(f"{assignment}-feedback.zip"), (folder / "feedback").iterdir(), folder / "feedback"
    )
    marks = book.to_dict()
    return TaskOutcome(
        render(
            "graded.html",
            marks=marks,
            summary=book.summary,
            upload=marks.get("upload") and order.offer(marks["upload"]),
            gradebook=order.offer(folder / "gradebook.csv"),
            feedback=order.offer(feedback),
            command=order.command("grade", "-o", str(folder)),
        )
    )


def _unpacked(order: Order) -> str:
    """A folder with the one file of an assignment that grading reads."""
    source = order.file("assignment", "Drop the private zip that came with the exercises.")
    found = ("", Path(source).read_bytes()) if source.lower().endswith(".json") else member(source, FILE)
    if found is None:
        raise SheetgenError(
            f"{source} is not the private zip of an assignment, which holds one {FILE}. "
            "Drop the one whose name ends in -private.zip."
        )
    folder = Path(order.free(plain_name(found[0] or "assignment")))
    folder.mkdir()
    (folder / FILE).write_bytes(found[1])
    order.uploads[folder.name] = folder  # So that no result takes its name.
    return str(folder)


def _gathered(order: Order) -> str:
    """One file as it is, and several in a folder."""
    first = order.file("submissions", "Drop the students' workbooks, or a zip of them.")
    if len(order.given["submissions"]) == 1:
        return first
    folder = Path(order.free("submissions"))
    folder.mkdir()
    for name in order.given["submissions"]:
        Path(name).rename(folder / name)
    return str(folder)
