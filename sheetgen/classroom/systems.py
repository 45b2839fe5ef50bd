"""What is known of Canvas, Moodle, Blackboard and Brightspace, so that their files work as they come.

It takes a roster's headings and gives the system that exported it. It takes the name of a file in a download,
and gives what the system says there about who handed it in.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class System:
    """A course system, and the form of its export.

    Except in `item`, a heading is given as a regular expression for its `words`.
    """

    name: str
    #: Its export has a heading for each of these.
    signs: tuple[str, ...]
    #: The ids are those of the first of these columns in which everybody has one of their own.
    ids: tuple[str, ...]
    #: The columns by which its import knows a student.
    keys: str
    #: The heading of an assignment's column, with its title and, if it says, the points possible.
    item: str
    #: It adds a user for previews, who is no student. These are patterns for that user's cells, by heading.
    test_user: Mapping[str, str] = field(default_factory=dict)


CANVAS = System(
    "Canvas",
    signs=("student|lastname", "id", "section"),
    ids=("id",),
    keys="student|lastname|firstname|id|sis user id|sis login id|integration id|root account|section",
    item=r"(?P<title>.*) \(\d+\)",
    test_user={"student|lastname": "student, test|test student|student", "sis user id": ""},
)
MOODLE_WORKSHEET = System(
    "Moodle's grading worksheet",
    signs=("identifier", "status", "grade"),
    ids=("email address", "id number", "username", "identifier"),
    keys="identifier|full name|maximum grade|last modified grade",
    item="(?P<title>Grade)",
)
MOODLE = System(
    "Moodle",
    signs=("first name", "email address", "institution|groups|course total .*|last downloaded .*"),
    ids=("id number", "email address", "username"),
    keys="id number|email address|username",
    item=r"(?:[^:]*: )?(?P<title>.*) \(Real\)",
)
BLACKBOARD = System(
    "Blackboard",
    signs=("last name", "username", "availability|last access|.* total pts .*"),
    ids=("username",),
    keys="last name|first name|username",
    item=r"(?P<title>.*?)(?: \[Total Pts: (?P<points>[\d.,]+)?.*\])? ?\|\d+",
    test_user={"username": ".*_previewuser"},
)
BRIGHTSPACE = System(
    "Brightspace",
    signs=("end of line indicator", "orgdefinedid|username"),
    ids=("orgdefinedid", "username"),
    keys="orgdefinedid|username",
    item=r"(?P<title>.*) Points Grade(?: <.*?MaxPoints:(?P<points>[\d.,]+).*>)?",
    test_user={"first name": r"d2l\.demo|zzdemo"},
)
SYSTEMS = {system.name: system for system in (CANVAS, MOODLE_WORKSHEET, BRIGHTSPACE, BLACKBOARD, MOODLE)}

#: How a download starts the name of a file or its folder: with the ids or the name of who handed it in.
_SENDERS = (
    # Moodle: "Ann Lee_1234_assignsubmission_file"
    r"(?P<name>.*)_(?P<participant>\d+)_assignsubmission_",
    # Blackboard, where the title comes before the id: "Homework 1_alee_attempt_2024-03-01-10-00-00_a.xlsx"
    r"(?P<id>.*?)_attempt_\d{4}-",
    # Brightspace: "1234-5678 - Ann Lee - Mar 1, 2024 1000 AM - a.xlsx"
    r"\d+-\d+ - (?P<name>.+?) ?- ",
    # Canvas: "leeann_LATE_4101_98765_a.xlsx"
    r"[^\W\d_]+(?:_LATE)?_(?P<id>\d+)_(?:\d+_|text\.html|link\.html)",
)
#: Only so much of a name is searched, because the patterns are slow on a very long one.
_LONGEST_NAME = 300
_RECEIPT = re.compile(r".*_attempt_\d{4}(-\d\d){5}\.txt")


@dataclass(frozen=True)
class Export:
    """What is kept of a roster that came from a course system. It holds no marks."""

    system: System
    #: The headings of the system's `keys`.
    headings: Sequence[str]
    #: The heading of each assignment's column, with its points possible if the export says.
    items: Mapping[str, float | None]


def words(heading: str) -> str:
    """A heading in lower case and without punctuation: "Student #" gives "student number"."""
    return re.sub(r"[\W_]+", " ", heading.replace("#", " number").casefold()).strip()


def matching(pattern: str, header: Sequence[str]) -> list[int]:
    """The columns whose heading, as `words`, fits the pattern."""
    return [col for col, heading in enumerate(header) if re.fullmatch(pattern, words(heading))]


def recognized(header: Sequence[str]) -> System | None:
    """The system whose export has this row of headings."""
    for system in SYSTEMS.values():
        if all(matching(sign, header) for sign in system.signs):
            return system
    return None


def is_test_user(system: System, header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the row is that of the user for previews, such as Canvas's "Student, Test"."""
    checks = [
        (row[col], pattern)
        for heading, pattern in system.test_user.items()
        for col in matching(heading, header)
    ]
    is_filled = any(cell for cell, _ in checks)
    return is_filled and all(re.fullmatch(pattern, cell, re.IGNORECASE) for cell, pattern in checks)


def points_in(text: str | None) -> float | None:
    """The number in "20", "12,5" or "1,000.00". None for zero, and for anything that is no number."""
    number = re.fullmatch(r"(?P<whole>\d[\d.,]*?)(?:[.,](?P<decimals>\d{1,2}))?", text or "")
    if number is None:
        return None
    whole = re.sub("[.,]", "", number["whole"])
    decimals = number["decimals"] or "0"
    return float(f"{whole}.{decimals}") or None


@dataclass(frozen=True)
class Sender:
    """What a course system's name for a file says of who handed it in. What it does not say is empty."""

    id: str
    name: str
    #: The file's name without the part that the system added.
    rest: str


def sender(file: str) -> Sender | None:
    """None if no system named the file, or any of its folders."""
    for part in file.split("/"):
        for pattern in _SENDERS:
            if found := re.match(pattern, part[:_LONGEST_NAME]):
                fields = found.groupdict()
                rest = file.replace(found[0], "", 1)
                return Sender(_id_in(fields), fields.get("name", ""), rest)
    return None


def _id_in(fields: Mapping[str, str]) -> str:
    if "participant" in fields:
        # This is how the column Identifier of Moodle's worksheet has it.
        return f"participant {fields['participant']}"
    return fields.get("id", "")


def is_receipt(file: str) -> bool:
    """Whether it is the text file that Blackboard puts beside every attempt."""
    return bool(_RECEIPT.fullmatch(file))
