"""Takes the marks of a whole class, and gives the text of summary.txt.

It tells the instructor at a glance how the class did, what to go over again, and which files need a look.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean, median

from sheetgen.classroom.grade.marks import ClassMarks, Mistake
from sheetgen.classroom.grade.upload import Upload
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import counted
from sheetgen.core.text import printable

#: The lines of common mistakes. The JSON has them all.
_MOST_MISTAKES = 15
#: One student may make these in every step, so each takes one line of the summary.
_IN_ANY_STEP = (Mistake.EMPTY, Mistake.PASTED, Mistake.TEXT, Mistake.DELETED)


def headline(marks: ClassMarks) -> str:
    """For example, "30 students: 28 graded, 2 missing"."""
    counts = Counter(own.status for own in marks.students.values())
    statuses = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    return f"{counted(len(marks.students), 'student')}: {statuses}"


def text(manifest: Manifest, marks: ClassMarks, upload: Upload | None) -> str:
    labels = {step: f"{step} ({printable(heading, 40)})" for step, heading in manifest.steps.items()}
    lines = [
        f"{headline(marks)}.",
        *_scores(marks, labels),
        *_common_mistakes(marks, labels),
        *_to_look_into(marks),
        *_strays(marks),
        *_on_upload(manifest, marks, upload),
    ]
    return "\n".join(lines)


def _scores(marks: ClassMarks, labels: Mapping[str, str]) -> Iterator[str]:
    marked = [own for own in marks.students.values() if own.is_marked]
    if not marked:
        return
    scores = [own.score for own in marked]
    middle = f"the mean score is {fmean(scores):.1f} and the median {median(scores):.1f}"
    yield f"Of the {len(marked):,} marked, {middle}."
    yield "\nMean of each step"
    for step, label in labels.items():
        mean = fmean(own.percent(step) for own in marked)
        yield f"  {mean:5.1f}  {label}"


def _common_mistakes(marks: ClassMarks, labels: Mapping[str, str]) -> Iterator[str]:
    mistakes = sorted(_counted_mistakes(marks, labels), key=lambda line: -line[0])
    if not mistakes:
        return
    yield "\nCommon mistakes, by the number of students"
    for students, words in mistakes[:_MOST_MISTAKES]:
        yield f"  {students:5,}  {words}"
    if len(mistakes) > _MOST_MISTAKES:
        yield f"  and {len(mistakes) - _MOST_MISTAKES:,} more"


def _counted_mistakes(marks: ClassMarks, labels: Mapping[str, str]) -> Iterator[tuple[int, str]]:
    """The number of students who made each mistake, and the words for it."""
    made = marks.mistakes()
    for step, mistake, students in made:
        if mistake not in _IN_ANY_STEP:
            yield students, f"{labels[step]}: {mistake}"
    for mistake in _IN_ANY_STEP:
        steps = [one.step for one in made if one.mistake == mistake]
        if steps:
            where = labels[steps[0]] if len(steps) == 1 else "several steps"
            yield marks.students_who_made(mistake), f"{where}: {mistake}"


def _to_look_into(marks: ClassMarks) -> Iterator[str]:
    unusual = marks.to_look_into()
    if unusual:
        yield "\nTo look into"
    for student_id, own in unusual.items():
        yield printable(f"  {student_id} ({own.file}): {own.status}. {own.note}")


def _strays(marks: ClassMarks) -> Iterator[str]:
    if marks.strays:
        yield "\nFiles that belong to no student"
    for stray in marks.strays:
        yield printable(f"  {stray.file}: {stray.status}. {stray.note}")


def _on_upload(manifest: Manifest, marks: ClassMarks, upload: Upload | None) -> Iterator[str]:
    if upload is None:
        return
    yield f"\n{upload}"
    provisional = marks.provisional()
    if provisional:
        yield "Left blank there, for you to settle"
    for student_id in provisional:
        yield printable(f"  {manifest.papers[student_id].student}: {marks.students[student_id].status}")
