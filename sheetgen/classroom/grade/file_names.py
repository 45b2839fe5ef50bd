"""Takes the name of a file that was handed in, and gives the student that it is named after, if one is clear.

A workbook says itself whose exercise it is. The name matters for a file that cannot be opened, and for one
that a student took from a classmate.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath

from sheetgen.classroom import systems
from sheetgen.classroom.roster import Student

#: A shorter id counts only as a whole name of a file or folder. The 2 of "homework 2" is nobody's id.
_SHORTEST_ID_AMONG_WORDS = 3
_LETTER_OR_DIGIT = r"[^\W_]"


class Names:
    """The ids and the names of a class, as a file's name might spell them."""

    def __init__(self, people: Iterable[Student]) -> None:
        #: The ids of the students that each spelling may mean.
        self._by_id: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[tuple[str, ...], set[str]] = defaultdict(set)
        everyone = list(people)
        for student in everyone:
            for alias in _aliases(student):
                self._by_id[_folded(alias)].add(student.id)
            self._by_name[_name_words(student.name)].add(student.id)
        # A student's own file name outranks what a classmate has in another column, and an id outranks both.
        self._by_id |= {_folded(student.file.removesuffix(".xlsx")): {student.id} for student in everyone}
        self._by_id |= {_folded(student.id): {student.id} for student in everyone}
        self._by_id.pop("", None)
        self._by_name.pop((), None)

    def in_file(self, file: str) -> str | None:
        """The student's id. What a course system put in the name comes before what the student called it."""
        sender = systems.sender(file)
        if sender is None:
            return self._among_words(f"/{file}")
        candidates = self._with_id_of(sender) or self._by_name.get(_name_words(sender.name), set())
        if len(candidates) == 1:
            return min(candidates)
        # The numbers that the system added are left out, because they are nobody's id.
        return self._among_words(f"{sender.name}/{sender.rest}")

    def _with_id_of(self, sender: systems.Sender) -> set[str]:
        """Blackboard puts the title first, so "hw_1_ann_lee" is tried, then "1_ann_lee", and so on."""
        parts = _folded(sender.id).split("_")
        for start in range(len(parts)):
            if students := self._by_id.get("_".join(parts[start:])):
                return students
        return set()

    def _among_words(self, file: str) -> str | None:
        """The one student whose id stands as a word in a file's name or its folders."""
        text = _folded(file.removesuffix(PurePosixPath(file).suffix))
        found = [spelling for spelling in self._by_id if _stands_in(spelling, text)]
        # Of ann and ann-lee, the longer is meant.
        longest = [word for word in found if not any(word != other and word in other for other in found)]
        owners = {student_id for word in longest for student_id in self._by_id[word]}
        return owners.pop() if len(owners) == 1 else None


def _aliases(student: Student) -> list[str]:
    """The other ids in the roster's row, and the "alee" of each address such as alee@example.edu."""
    logins = [one.partition("@")[0] for one in (student.id, *student.aliases)]
    return [*student.aliases, *logins]


def _stands_in(word: str, text: str) -> bool:
    """Whether it is there with no letter or digit next to it: "ann" is in "hw_ann", and not in "joanna"."""
    if word not in text:
        return False
    if len(word) < _SHORTEST_ID_AMONG_WORDS:
        return word in text.split("/")
    return bool(re.search(f"(?<!{_LETTER_OR_DIGIT}){re.escape(word)}(?!{_LETTER_OR_DIGIT})", text))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _name_words(name: str) -> tuple[str, ...]:
    """The same for "O'Neil, Ann" and "Ann ONeil": sorted, and without the apostrophes that files drop."""
    plain = re.sub("['’]", "", _folded(name))
    return tuple(sorted(re.findall(f"{_LETTER_OR_DIGIT}+", plain)))
