"""`grade`: takes an assignment's folder and the submissions, and writes a gradebook, feedback and a summary.

It only puts the stages in order: list the files, mark each, give each student one file's marks, and write.
"""

from numbers import Real
from os import PathLike
from pathlib import Path

from sheetgen.classroom import folders, manifest
from sheetgen.classroom.grade import feedback, handins, upload
from sheetgen.classroom.grade.gradebook import Gradebook, as_csv
from sheetgen.classroom.grade.marks import ClassMarks
from sheetgen.classroom.grade.matching import by_student
from sheetgen.classroom.grade.rounds import mark_all
from sheetgen.classroom.jobs_option import job_count
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import SheetgenError
from sheetgen.core.option_checks import true_or_false
from sheetgen.core.remedies import spell
from sheetgen.workers.worker import Progress

_OUTPUTS = ("feedback/", "summary.txt", upload.FILE, "gradebook.csv")
#: The longest time limit for one file, in seconds: a day.
_LONGEST_TIMEOUT = 86_400


def grade(
    assignment: str | PathLike[str],
    submissions: str | PathLike[str],
    output: str | PathLike[str] = "marks",
    *,
    column: str | None = None,
    points: float | None = None,
    timeout: float = 20,
    force: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Gradebook:
    """Mark every file in `submissions`, a folder or a .zip, against the folder that `assign` wrote.

    Writes gradebook.csv, summary.txt and feedback/ID.xlsx in `output`. If the roster was a course system's
    export, it writes upload.csv too, for the assignment called `column` there, out of `points`. `timeout` is
    the most seconds for one file. `progress` is called with the files done and in all.

    >>> homework = sheetgen.assign(output="hw", count=1, template="mccombs")
    >>> sheetgen.grade("hw", "hw/students").table.score.to_dict()  # Handed in blank.
    {'s001': 0.0}
    """
    _check_timeout(timeout)
    folder = folders.path_of("output", output)
    jobs = job_count(jobs)
    home = folders.path_of("assignment", assignment)
    assigned = manifest.load(home)
    planned_upload = upload.planned(assigned, column, points, home.resolve().name)
    files = handins.listed(folders.path_of("submissions", submissions), folder, home)
    with folders.filling(folder, _OUTPUTS, "marks", true_or_false("force", force)) as draft:
        marked = mark_all(assigned, files, jobs, timeout, progress or (lambda done, total: None))
        marks = by_student(assigned, marked)
        gradebook = Gradebook(folder, assigned, marks, planned_upload)
        if planned_upload:
            (draft / upload.FILE).write_bytes(planned_upload.content(assigned, marks.settled_scores()))
        _write_feedback(draft / "feedback", assigned, marks)
        (draft / "gradebook.csv").write_bytes(as_csv(gradebook))
        (draft / "summary.txt").write_text(gradebook.summary + "\n", encoding="utf-8")
    return gradebook


def _check_timeout(timeout: float) -> None:
    if isinstance(timeout, bool) or not isinstance(timeout, Real) or not 0 < timeout <= _LONGEST_TIMEOUT:
        message = f"{spell('timeout')} is a number of seconds above 0, such as 20, not {timeout!r}."
        raise SheetgenError(message, option="timeout")


def _write_feedback(folder: Path, assigned: Manifest, marks: ClassMarks) -> None:
    for student_id, paper in assigned.papers.items():
        (folder / paper.student.file).write_bytes(feedback.workbook(paper, marks.students[student_id]))
