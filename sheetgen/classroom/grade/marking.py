"""Takes the assignment and a file that was handed in, and gives that file's marks.

These are the functions that `rounds` has the workers run. Whatever a file holds, it gets marks or a status.
"""

from collections.abc import Sequence
from dataclasses import replace

from sheetgen.classroom.grade.handins import HandIn
from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.grade.scoring import Scoring
from sheetgen.classroom.grade.submission import Refused, Status, open_submission
from sheetgen.classroom.grade.verdicts import Verdicts
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import TimeLimitError
from sheetgen.core.text import printable
from sheetgen.xlsx.bundle import Bundle
from sheetgen.xlsx.engines import recalculate_many

#: Each file of a group adds this many seconds to LibreOffice's time, besides the one limit that they share.
_SECONDS_A_FILE = 2


def mark(manifest: Manifest, path: HandIn) -> Marks:
    """Mark one file with the built-in engine."""
    try:
        return Scoring(Verdicts(open_submission(manifest, path), manifest.mark)).marks()
    except Refused as refusal:
        return Marks(refusal.status, refusal.student, [str(refusal)])


def mark_with_libreoffice(manifest: Manifest, paths: Sequence[HandIn], seconds: float) -> list[Marks]:
    """Mark several files at once, since LibreOffice is slow to start."""
    markings = [Verdicts(open_submission(manifest, path), manifest.mark) for path in paths]
    trials = [(marking.trials.apart(), marking.trials.together()) for marking in markings]
    bundles = [
        Bundle(one.work.book, apart + together)
        for one, (apart, together) in zip(markings, trials, strict=True)
    ]
    # Only one file in many is likely to need all its time.
    each = _SECONDS_A_FILE + seconds / len(paths)
    recalculated = recalculate_many([bundle.content() for bundle in bundles], "libreoffice", seconds=each)
    for marking, bundle, values, (apart, _) in zip(markings, bundles, recalculated, trials, strict=True):
        parts = bundle.parts(values)
        marking.settle(parts[: len(apart)], parts[len(apart) :])
    return [Scoring(marking).marks() for marking in markings]


def owner(manifest: Manifest, path: HandIn) -> str | None:
    """The id of the student whose exercise a file is. Nothing is recalculated."""
    try:
        return open_submission(manifest, path).paper.student.id
    except Refused as refusal:
        return refusal.student
    except Exception:
        return None


def mark_safely(manifest: Manifest, path: HandIn) -> Marks:
    """As `mark`, but a file that raises any error is left for review, so that the rest are marked."""
    try:
        return mark(manifest, path)
    except Exception as error:
        note = f"It could not be marked ({printable(repr(error), 200)})."
        return Marks(Status.REVIEW, owner(manifest, path), [note])


def settle(shared: tuple[Manifest, float], paths: Sequence[HandIn]) -> dict[HandIn, Marks]:
    """New marks from LibreOffice. A file that it fails on is left out, and so keeps its first marks."""
    manifest, seconds = shared
    try:
        return dict(zip(paths, mark_with_libreoffice(manifest, paths, seconds), strict=True))
    except Exception as error:
        if len(paths) > 1:
            # Any one of them may be to blame, so each is tried alone.
            return {path: marks for one in paths for path, marks in settle(shared, [one]).items()}
        if isinstance(error, TimeLimitError):
            return {paths[0]: _timed_out(manifest, paths[0])}
        return {}


def _timed_out(manifest: Manifest, path: HandIn) -> Marks:
    marks = mark_safely(manifest, path)
    marks.notes.append("LibreOffice did not finish recalculating it.")
    return replace(marks, status=Status.TIMEOUT, wants_libreoffice=False)
