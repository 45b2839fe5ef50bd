"""What is lost when `assign --force` replaces an assignment that may have been handed out."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sheetgen.classroom import manifest
from sheetgen.classroom.roster import Student
from sheetgen.core.errors import SheetgenError, flag, listing

_NAMES = {"steps": "--blank", "data": "DATA"}


def warnings(folder: Path, mark: str, settings: Mapping[str, Any], people: Sequence[Student]) -> list[str]:
    try:
        earlier = manifest.load(folder)
    except SheetgenError:
        return []  # There was nothing that could be graded.
    if earlier.mark != mark:
        return [
            f"This replaces a different assignment, whose files can no longer be graded: "
            f"{_changes(earlier.settings, settings)}. If they were handed out, assign again as before."
        ]
    staying = {one.id for one in people}
    if gone := [own for own in earlier.papers if own not in staying]:
        return [f"No longer on the roster, so their files cannot be graded: {listing(gone)}."]
    return []


def _changes(earlier: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    before, now = _as_typed(earlier), _as_typed(settings)
    changes = [
        f"{name} was {before.get(name, 'not given')} and is now {now.get(name, 'not given')}"
        for name in before | now
        if before.get(name) != now.get(name)
    ]
    return "; ".join(changes) or "the data, their length or their calendar changed"


def _as_typed(settings: Mapping[str, Any]) -> dict[str, str]:
    # By way of JSON, as the earlier ones came.
    flat = json.loads(json.dumps(settings))
    flat |= flat.pop("options", {})
    return {
        _NAMES.get(name) or flag(name): ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for name, value in flat.items()
        if value is not None
    }
