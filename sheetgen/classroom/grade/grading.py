"""`grade`: from a folder of submissions to a gradebook, feedback and a summary."""

import math
import os
import re
from collections import defaultdict
from numbers import Real
from os import PathLike
from os.path import realpath
from pathlib import Path

from sheetgen.audit.wording import printable
from sheetgen.classroom import folders, manifest
from sheetgen.classroom.grade import feedback, marking
from sheetgen.classroom.grade.gradebook import Gradebook as Gradebook
from sheetgen.classroom.grade.gradebook import as_csv
from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.manifest import Manifest
from sheetgen.classroom.sandbox import Progress, Stopped, in_workers, job_count
from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.options import true_or_false
from sheetgen.xlsx import engines

_OUTPUTS = ("feedback/", "summary.txt", "gradebook.csv")
#: What file managers and Excel leave behind.
_LITTER = re.compile(r"(?i)\..*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ".zip", "")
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
    timeout: float = 20,
    force: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Gradebook:
    """Mark every file in the folder `submissions` against the folder that `assign` wrote.

    Writes gradebook.csv, summary.txt and feedback/ID.xlsx in `output`. `timeout` is the most seconds for one
    file. `progress` is called with the files done and in all.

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
    files = _files(folders.path_of("submissions", submissions), folder, home)
    with folders.filling(folder, _OUTPUTS, "marks", true_or_false("force", force)) as draft:
        marked = _mark_all(assigned, list(files), jobs, timeout, progress or (lambda done, total: None))
        for marks, name in zip(marked, files.values(), strict=True):
            marks.file = name
        final, strays = _by_student(assigned, marked)
        gradebook = Gradebook(folder, assigned, final, strays)
        for own, paper in assigned.papers.items():
            (draft / "feedback" / paper.student.file).write_bytes(feedback.workbook(paper, final[own]))
        (draft / "gradebook.csv").write_bytes(as_csv(gradebook))
        (draft / "summary.txt").write_text(gradebook.summary + "\n", encoding="utf-8")
    return gradebook


def _files(submissions: Path, output: Path, assignment: Path) -> dict[Path, str]:
    """Each file, with what the gradebook calls it."""
    real = Path(realpath(submissions))
    if real.is_relative_to(realpath(output / "feedback")) or real == Path(realpath(output)):
        raise SheetgenError(
            f"The marks would be written among the submissions. Choose another folder than {output}.",
            option="output",
        )
    if os.path.isfile(submissions):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if submissions.suffix.lower() == ".zip":
            raise SheetgenError(
                f"{submissions} is an archive. Unpack it, and name the folder.", option="submissions"
            )
        return {submissions: printable(submissions.name)}
    if not os.path.isdir(submissions):  # noqa: PTH112
        raise SheetgenError(
            f"{submissions}: no such folder. Name the one that holds the students' workbooks.",
            option="submissions",
        )

    def refuse(error: OSError) -> None:
        raise SheetgenError(f"{error.filename}: cannot be read ({error.strerror}).")

    # Neither the keys nor earlier marks were handed in, wherever they lie.
    ours = {realpath(folder) for folder in (output, assignment, assignment / "keys")}
    found = []
    for top, inner, names in os.walk(submissions, onerror=refuse):
        inner[:] = [n for n in inner if not _LITTER.fullmatch(n) and realpath(Path(top, n)) not in ours]
        found += [
            path for name in names if not _LITTER.fullmatch(name) and (path := Path(top, name)).is_file()
        ]
    return {path: printable(path.relative_to(submissions).as_posix()) for path in sorted(found)}


def _mark_all(
    assigned: Manifest, files: list[Path], jobs: int, seconds: float, progress: Progress
) -> list[Marks]:
    marked: dict[Path, Marks] = {}
    stopped: list[Path] = []
    has_libreoffice, done = engines.available("libreoffice"), 0
    for at, marks in in_workers(marking.mark_safely, assigned, files, jobs, seconds):
        if isinstance(marks, Stopped):
            stopped.append(files[at])
            marks = Marks(Status.TIMEOUT, None, [_WHY_STOPPED[marks].format(seconds)])
        marked[files[at]] = marks
        done += not (marks.wants_libreoffice and has_libreoffice)
        progress(done, len(files))
    for at, own in in_workers(marking.owner, assigned, stopped, jobs, seconds):
        marked[stopped[at]].student = None if isinstance(own, Stopped) else own
    doubtful = {path: marked[path] for path in files if marked[path].wants_libreoffice}
    groups = _groups(doubtful, jobs) if has_libreoffice else []
    for at, settled in in_workers(marking.settle, (assigned, seconds), groups, jobs):
        marked |= {} if isinstance(settled, Stopped) else settled
        progress(done := done + len(groups[at]), len(files))
    for marks in (marks for marks in marked.values() if marks.wants_libreoffice):
        marks.notes.append(
            "LibreOffice failed on it." if groups else "Install LibreOffice to have them checked."
        )
    return [marked[path] for path in files]


def _groups(doubtful: dict[Path, Marks], jobs: int) -> list[list[Path]]:
    """Files for each start of LibreOffice. One that may never finish goes alone, and holds up no other."""
    light = [path for path, marks in doubtful.items() if not marks.is_heavy]
    size = min(math.ceil(len(light) / jobs), _AT_ONCE) or 1
    alone = [[path] for path, marks in doubtful.items() if marks.is_heavy]
    return alone + [light[start : start + size] for start in range(0, len(light), size)]


def _by_student(assigned: Manifest, marked: list[Marks]) -> tuple[dict[str, Marks], list[Marks]]:
    """The marks that count for each student, and the files that belong to nobody."""
    handed_in: dict[str | None, list[Marks]] = defaultdict(list)
    misnamed: dict[str, Marks] = {}
    for marks in marked:
        named = _named_in(marks.file, assigned)
        if marks.student and named and named != marks.student and marks.steps:
            misnamed[named] = marks
        handed_in[marks.student or named].append(marks)
    final = {own: _one_of(handed_in[own]) for own in assigned.papers if handed_in[own]}
    for own in assigned.papers.keys() - final.keys():
        final[own] = Marks(Status.MISSING, own)
        if other := misnamed.get(own):
            note = f"{other.file} is named after {own}, but is the exercise of {other.student}."
            # Alone it may be a mistake in the name. Beside its owner's other file, it is a copy.
            is_copy = len(handed_in[other.student]) > 1
            final[own].remark(Status.OTHER_DATA if is_copy else Status.REVIEW, note)
            if not is_copy:
                other.remark(Status.REVIEW, note)
    # A covering letter or an index page is no lost submission.
    strays = [marks for marks in handed_in[None] if Path(marks.file).suffix.lower() in _WORKBOOKS]
    return {own: final[own] for own in assigned.papers}, strays


def _named_in(file: str, assigned: Manifest) -> str | None:
    """The one student whose id stands as a word in a file's name or its folders."""
    text = file.casefold().removesuffix(Path(file).suffix.casefold())

    def is_there(word: str) -> bool:
        # The 2 of "homework 2" is nobody's id.
        if len(word) < 3 or word not in text:
            return word in text.split("/")
        return bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text))

    found = [
        own
        for own, paper in assigned.papers.items()
        if is_there(own.casefold()) or is_there(paper.student.file.removesuffix(".xlsx").casefold())
    ]
    # Of ann and ann-lee, the longer is meant.
    longest = max(found, key=len, default=None)
    return longest if longest and all(own.casefold() in longest.casefold() for own in found) else None


def _one_of(files: list[Marks]) -> Marks:
    """Of several files the best counts, since dates do not survive a download."""
    best, *others = sorted(
        files, key=lambda marks: (not marks.steps, -marks.score, list(Status).index(marks.status))
    )
    if duplicates := [f"{marks.file} ({marks.score:.1f})" for marks in others if marks.steps]:
        best.remark(
            Status.DUPLICATE,
            f"The best of {len(duplicates) + 1} files counts; also handed in: {listing(duplicates)}.",
        )
    best.notes += [note for marks in others if marks.status == Status.OTHER_DATA for note in marks.notes]
    if unread := [f"{marks.file} ({marks.status})" for marks in others if not marks.steps]:
        best.notes.append(f"Not marked: {listing(unread)}.")
    return best
