"""Takes the assignment that a folder holds and the one to replace it, and gives notes on what is lost.

The earlier exercises may have been handed out, and they can be graded only against the same settings.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sheetgen.classroom import folders, manifest
from sheetgen.classroom.manifest import Manifest
from sheetgen.classroom.roster import Student
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import flag

#: The stored settings that the command calls by another name.
_TYPED_AS = {"steps": "--blank", "data": "DATA"}


def earlier_in(folder: Path) -> Manifest | None:
    """The assignment that a folder holds, if it can be graded."""
    with suppress(SheetgenError, OSError):
        folders.recover(folder)
        return manifest.load(folder)
    return None


def notes(
    earlier: Manifest | None, mark: str, settings: Mapping[str, Any], people: Sequence[Student]
) -> list[str]:
    """`mark`, `settings` and `people` are those of the new assignment."""
    if earlier is None:
        return []
    if earlier.mark != mark:
        return [
            f"This replaces a different assignment, whose files can no longer be graded: "
            f"{_changes(earlier.settings, settings)}. If they were handed out, assign again as before."
        ]
    staying = {student.id for student in people}
    if gone := [student_id for student_id in earlier.papers if student_id not in staying]:
        return [f"No longer on the roster, so their files cannot be graded: {listing(gone)}."]
    return []


def _changes(earlier: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    before = _as_typed(earlier)
    after = _as_typed(settings)
    changes = [
        f"{name} was {before.get(name, 'not given')} and is now {after.get(name, 'not given')}"
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    return "; ".join(changes) or "the data, their length or their calendar changed"


def _as_typed(settings: Mapping[str, Any]) -> dict[str, str]:
    """Each setting as the command takes it, such as {"--blank": "cma,ratio"}."""
    # The earlier settings have been through JSON, which turns tuples into lists, so these go through it too.
    flat = json.loads(json.dumps(settings))
    flat |= flat.pop("options", {})
    typed = {}
    for name, value in flat.items():
        if value is not None:
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            typed[_TYPED_AS.get(name) or flag(name)] = text
    return typed
