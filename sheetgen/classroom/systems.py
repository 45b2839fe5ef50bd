"""The course systems: how each lists a class, and how it names the files that students hand in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class System:
    """Headings are patterns for their `words`."""

    name: str
    #: Its export has a heading for each of these.
    signs: tuple[str, ...]
    #: The ids are those of the first of these columns in which everybody has one of their own.
    ids: tuple[str, ...]
    #: The columns by which its import knows a student.
    keys: str
    #: The heading of an assignment's column, with its title and, if it says, the points possible.
    item: str
    #: What the user that it adds for previews has in its cells, by heading.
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
    r"(?P<name>.*)_(?P<participant>\d+)_assignsubmission_",  # Moodle
    r"(?P<id>.*?)_attempt_\d{4}-",  # Blackboard, where the title comes before the id
    r"\d+-\d+ - (?P<name>.+?) ?- ",  # Brightspace
    r"[^\W\d_]+(?:_LATE)?_(?P<id>\d+)_(?:\d+_|text\.html|link\.html)",  # Canvas
)
#: What Blackboard puts beside every attempt.
RECEIPT = re.compile(r".*_attempt_\d{4}(-\d\d){5}\.txt")


@dataclass(frozen=True)
class Export:
    """What is kept of a roster that came from a course system. It holds no marks."""

    system: System
    #: The headings of the system's `keys`.
    headings: Sequence[str]
    #: The heading of each assignment's column, with its points possible if the export says.
    items: Mapping[str, float | None]


def words(heading: str) -> str:
    """In lower case and without punctuation."""
    return re.sub(r"[\W_]+", " ", heading.replace("#", " number").casefold()).strip()


def matching(pattern: str, header: Sequence[str]) -> list[int]:
    return [col for col, heading in enumerate(header) if re.fullmatch(pattern, words(heading))]


def recognized(header: Sequence[str]) -> System | None:
    return next((one for one in SYSTEMS.values() if all(matching(sign, header) for sign in one.signs)), None)


def is_test_user(system: System, header: Sequence[str], row: Sequence[str]) -> bool:
    cells = [
        (row[col], text) for heading, text in system.test_user.items() for col in matching(heading, header)
    ]
    return any(cell for cell, _ in cells) and all(re.fullmatch(text, cell, re.I) for cell, text in cells)


def points_in(text: str | None) -> float | None:
    found = re.fullmatch(r"(\d[\d.,]*?)(?:[.,](\d{1,2}))?", text or "")
    return (float(f"{re.sub('[.,]', '', found[1])}.{found[2] or 0}") or None) if found else None


def sender(file: str) -> dict[str, str]:
    """What a course system's name for a file says of who handed it in, and the `rest` of the name."""
    for part in file.split("/"):
        for pattern in _SENDERS:
            if found := re.match(pattern, part[:300]):
                return found.groupdict() | {"rest": file.replace(found[0], "", 1)}
    return {}
