"""Whose each file is, and which of a student's files counts."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath

from sheetgen.classroom import systems
from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.manifest import Manifest
from sheetgen.classroom.roster import Student
from sheetgen.core.errors import listing

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ".zip", "")


class Names:
    """Knows a student by any id in the roster's row, and in a course system's download by name too."""

    def __init__(self, people: Iterable[Student]) -> None:
        self._by_id: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[tuple[str, ...], set[str]] = defaultdict(set)
        everyone = list(people)
        for one in everyone:
            for alias in (*one.aliases, *(own.partition("@")[0] for own in (one.id, *one.aliases))):
                self._by_id[_folded(alias)].add(one.id)
            self._by_name[_name_words(one.name)].add(one.id)
        # An id outranks what a classmate has in another column.
        self._by_id |= {_folded(one.file.removesuffix(".xlsx")): {one.id} for one in everyone}
        self._by_id |= {_folded(one.id): {one.id} for one in everyone}
        self._by_id.pop("", None)
        self._by_name.pop((), None)

    def in_file(self, file: str) -> str | None:
        """The course system's word on who handed it in comes before what the student called it."""
        said = systems.sender(file)
        participant = f"participant {said['participant']}" if "participant" in said else ""
        parts = _folded(said.get("id", participant)).split("_")
        found = next(filter(None, (self._by_id.get("_".join(parts[at:])) for at in range(len(parts)))), None)
        found = found or self._by_name.get(_name_words(said.get("name", "")))
        if found and len(found) == 1:
            return min(found)
        # The numbers that the system adds are nobody's id.
        return self._among_words(f"{said.get('name', '')}/{said.get('rest', file)}")

    def _among_words(self, file: str) -> str | None:
        """The one student whose id stands as a word in a file's name or its folders."""
        text = _folded(file.removesuffix(PurePosixPath(file).suffix))

        def is_there(word: str) -> bool:
            # The 2 of "homework 2" is nobody's id.
            if len(word) < 3 or word not in text:
                return word in text.split("/")
            return bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text))

        found = list(filter(is_there, self._by_id))
        # Of ann and ann-lee, the longer is meant.
        longest = [word for word in found if not any(word != other and word in other for other in found)]
        owners = {own for word in longest for own in self._by_id[word]}
        return owners.pop() if len(owners) == 1 else None


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _name_words(name: str) -> tuple[str, ...]:
    """In any order, and without the apostrophes that file names drop."""
    return tuple(sorted(re.findall(r"[^\W_]+", re.sub("['’]", "", _folded(name)))))


def by_student(assigned: Manifest, marked: list[Marks]) -> tuple[dict[str, Marks], list[Marks]]:
    """The marks that count for each student, and the files that belong to nobody."""
    names = Names(paper.student for paper in assigned.papers.values())
    handed_in: dict[str | None, list[Marks]] = defaultdict(list)
    misnamed: dict[str, Marks] = {}
    for marks in marked:
        named = names.in_file(marks.file)
        if marks.student and named and named != marks.student and marks.steps:
            misnamed[named] = marks
        handed_in[marks.student or named].append(marks)
    for own in misnamed:
        handed_in[own] = [marks for marks in handed_in[own] if not systems.RECEIPT.fullmatch(marks.file)]
    final = {own: _one_of(handed_in[own]) for own in assigned.papers if handed_in[own]}
    strays = list(filter(_may_be_work, handed_in[None]))
    for own in assigned.papers.keys() - final.keys():
        final[own] = Marks(Status.MISSING, own)
        if other := misnamed.get(own):
            note = f"{other.file} is named after {own}, but is the exercise of {other.student}."
            # Alone it may be a mistake in the name. Beside its owner's other file, it is a copy.
            is_copy = sum(bool(marks.steps) for marks in handed_in[other.student]) > 1
            final[own].remark(Status.OTHER_DATA if is_copy else Status.REVIEW, note)
            if not is_copy:
                other.remark(Status.REVIEW, note)
        elif unopened := [marks.file for marks in strays if marks.status == Status.UNREADABLE]:
            note = f"The work may be in what could not be opened: {listing(unopened, 3)}."
            final[own].remark(Status.UNREADABLE, note)
    return {own: final[own] for own in assigned.papers}, strays


def _may_be_work(marks: Marks) -> bool:
    """A covering letter or an index page is no lost submission, unless a course system says that it is."""
    return (
        marks.status == Status.UNREADABLE
        or PurePosixPath(marks.file).suffix.lower() in _WORKBOOKS
        or (bool(systems.sender(marks.file)) and not systems.RECEIPT.fullmatch(marks.file))
    )


def _one_of(files: list[Marks]) -> Marks:
    """Of several files the best counts, since dates do not survive a download."""
    files = [marks for marks in files if not systems.RECEIPT.fullmatch(marks.file)] or files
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
        may_be_better = best.steps and any(marks.status == Status.UNREADABLE for marks in others)
        best.remark(Status.REVIEW if may_be_better else best.status, f"Not marked: {listing(unread)}.")
    return best
