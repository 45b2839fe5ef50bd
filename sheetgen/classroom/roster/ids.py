"""Takes a roster's students and those of an earlier run, and gives each a lasting id and a file's name.

A student's data depend on the id. If an exercise is assigned again with a longer roster, that roster may take
its ids from another column, or have been saved without their zeros. Nobody's data may change because of it.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sheetgen.classroom.roster.students import Student
from sheetgen.core.errors import listing
from sheetgen.core.safe_names import file_stems

#: What saving a roster may add to an id or take from it: the "#00" of #00123, and the ".0" of 123.0.
_UNSTABLE = re.compile(r"^#?0*(?=.)|[.,]0+$")


def as_before(people: list[Student], earlier: Sequence[Student], notes: list[str]) -> list[Student]:
    """The same people. Whoever was among the `earlier` has the id and the file of that time."""
    former_ids = _former_ids(people, earlier)
    files = {student.id: student.file for student in earlier}
    kept = []
    for student in people:
        if former := former_ids.get(student.id):
            student = replace(student, id=former, aliases=(student.id, *student.aliases))
        kept.append(replace(student, file=files.get(student.id, student.file)))
    if former_ids:
        changes = [f"{former} for {present}" for present, former in former_ids.items()]
        notes.append(f"Students keep the ids that they had in this folder: {listing(changes, 3)}.")
    return kept


def _former_ids(people: list[Student], earlier: Sequence[Student]) -> dict[str, str]:
    """For each student whose id is new, the earlier id if just one fits. For example, {"123": "00123"}."""
    earlier_ids = {student.id for student in earlier}
    present_spelling = {student.id.casefold(): student.id for student in people}
    vanished = [student for student in earlier if present_spelling.get(student.id.casefold()) != student.id]
    owners = _sole_owners(vanished)
    found: dict[str, str] = {}
    taken: set[str] = set()
    for student in people:
        candidates = {owners[bare] for bare in _bare_ids(student) if bare in owners} - taken
        if student.id in earlier_ids or len(candidates) != 1:
            continue
        (former,) = candidates
        # Two ids that differ only in case would have the same file.
        clashes_with_a_classmate = present_spelling.get(former.casefold(), student.id) != student.id
        if not clashes_with_a_classmate:
            found[student.id] = former
            taken.add(former)
    return found


def _sole_owners(people: list[Student]) -> dict[str, str]:
    """For each bare id that only one of these people has, that person's id."""
    owners = defaultdict(list)
    for student in people:
        for bare in _bare_ids(student):
            owners[bare].append(student.id)
    return {bare: ids[0] for bare, ids in owners.items() if len(ids) == 1}


def _bare_ids(student: Student) -> set[str]:
    return {_UNSTABLE.sub("", one.casefold()) for one in (student.id, *student.aliases)}


def with_files(people: list[Student], notes: list[str]) -> list[Student]:
    """The same people. Whoever has no file gets one that is named after the id, and is safe on any system."""
    new_ids = [student.id for student in people if not student.file]
    taken = [student.file.removesuffix(".xlsx") for student in people if student.file]
    stems = dict(zip(new_ids, file_stems(new_ids, taken), strict=True))
    if changed := [f"{stem}.xlsx" for student_id, stem in stems.items() if stem != student_id]:
        notes.append(f"Some ids are not fit for a file's name, so their files are {listing(changed)}.")
    return [replace(student, file=student.file or f"{stems[student.id]}.xlsx") for student in people]
