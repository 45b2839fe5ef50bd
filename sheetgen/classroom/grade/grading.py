"""`grade`: from the submissions to a gradebook, feedback and a summary."""

import math
from numbers import Real
from os import PathLike

from sheetgen.classroom import folders, manifest
from sheetgen.classroom.grade import feedback, handins, marking, upload
from sheetgen.classroom.grade.gradebook import Gradebook as Gradebook
from sheetgen.classroom.grade.gradebook import as_csv, provisional
from sheetgen.classroom.grade.handins import HandIn
from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.grade.matching import by_student
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.jobs_option import job_count
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import SheetgenError
from sheetgen.core.options import true_or_false
from sheetgen.core.remedies import spell
from sheetgen.workers.sandbox import in_sandbox
from sheetgen.workers.worker import Progress, Stopped
from sheetgen.xlsx import engines

_OUTPUTS = ("feedback/", "summary.txt", upload.FILE, "gradebook.csv")
#: Files for one start of LibreOffice.
_AT_ONCE = 20
_WHY_STOPPED = {
    Stopped.LATE: "Recalculating it took over {:g} seconds; --timeout allows more.",
    Stopped.CRASHED: "Recalculating it ran out of memory, or crashed the engine.",
}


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
    if isinstance(timeout, bool) or not isinstance(timeout, Real) or not 0 < timeout <= 86_400:
        message = f"{spell('timeout')} is a number of seconds above 0, such as 20, not {timeout!r}."
        raise SheetgenError(message, option="timeout")
    folder, jobs = folders.path_of("output", output), job_count(jobs)
    home = folders.path_of("assignment", assignment)
    assigned = manifest.load(home)
    planned = upload.planned(assigned, column, points, home.resolve().name)
    files = handins.listed(folders.path_of("submissions", submissions), folder, home)
    with folders.filling(folder, _OUTPUTS, "marks", true_or_false("force", force)) as draft:
        marked = _mark_all(assigned, list(files), jobs, timeout, progress or (lambda done, total: None))
        for marks, name in zip(marked, files.values(), strict=True):
            marks.file = name
        final, strays = by_student(assigned, marked)
        gradebook = Gradebook(folder, assigned, final, strays, planned)
        if planned:
            held = set(provisional(final, strays))
            scores = {own: round(marks.score, 9) for own, marks in final.items() if own not in held}
            (draft / upload.FILE).write_bytes(planned.content(assigned, scores))
        for own, paper in assigned.papers.items():
            (draft / "feedback" / paper.student.file).write_bytes(feedback.workbook(paper, final[own]))
        (draft / "gradebook.csv").write_bytes(as_csv(gradebook))
        (draft / "summary.txt").write_text(gradebook.summary + "\n", encoding="utf-8")
    return gradebook


def _mark_all(
    assigned: Manifest, files: list[HandIn], jobs: int, seconds: float, progress: Progress
) -> list[Marks]:
    marked: dict[HandIn, Marks] = {}
    stopped: list[HandIn] = []
    has_libreoffice, done = engines.available("libreoffice"), 0
    for at, marks in in_sandbox(marking.mark_safely, assigned, files, jobs, seconds):
        if isinstance(marks, Stopped):
            stopped.append(files[at])
            marks = Marks(Status.TIMEOUT, None, [_WHY_STOPPED[marks].format(seconds)])
        marked[files[at]] = marks
        done += not (marks.wants_libreoffice and has_libreoffice)
        progress(done, len(files))
    for at, own in in_sandbox(marking.owner, assigned, stopped, jobs, seconds):
        marked[stopped[at]].student = None if isinstance(own, Stopped) else own
    doubtful = {path: marked[path] for path in files if marked[path].wants_libreoffice}
    groups = _groups(doubtful, jobs) if has_libreoffice else []
    for at, settled in in_sandbox(marking.settle, (assigned, seconds), groups, jobs):
        marked |= {} if isinstance(settled, Stopped) else settled
        progress(done := done + len(groups[at]), len(files))
    for marks in (marks for marks in marked.values() if marks.wants_libreoffice):
        marks.notes.append(
            "LibreOffice failed on it." if groups else "Install LibreOffice to have them checked."
        )
    return [marked[path] for path in files]


def _groups(doubtful: dict[HandIn, Marks], jobs: int) -> list[list[HandIn]]:
    """Files for each start of LibreOffice. One that may never finish goes alone, and holds up no other."""
    light = [path for path, marks in doubtful.items() if not marks.is_heavy]
    size = min(math.ceil(len(light) / jobs), _AT_ONCE) or 1
    alone = [[path] for path, marks in doubtful.items() if marks.is_heavy]
    return alone + [light[start : start + size] for start in range(0, len(light), size)]
