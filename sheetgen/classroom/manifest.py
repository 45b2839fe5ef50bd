"""assignment.json: all that grading needs, so that it depends on no template and on no key.

This is a file format: add to it, never change it. A release refuses a format or a key that it does not know.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sheetgen.classroom import folders
from sheetgen.classroom.roster import Student
from sheetgen.classroom.systems import SYSTEMS, Export
from sheetgen.classroom.task import Task
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.formats import too_new
from sheetgen.core.remedies import flag
from sheetgen.core.safe_names import file_stems
from sheetgen.formula.blocks import GIVEN, Place, Scalar, Unit
from sheetgen.opening.blueprint import Blueprint
from sheetgen.version import __version__
from sheetgen.workbook.page import Plan
from sheetgen.xlsx import scratch

#: The version of the folder's format that this release writes and the newest that it reads.
FORMAT = 2
FILE = "assignment.json"
_TYPED_AS = {"steps": "--blank", "data": "DATA"}
#: The keys of the file, of a student and of a task.
_KEYS = {"format", "sheetgen", "assignment", "settings", "students", "tasks"}
_KEYS |= {"id", "name", "file", "cells", "task"} | {"blueprint", "places", "answers", "headings"}
#: Since format 2.
_KEYS |= {"export", "aliases", "keys"}


@dataclass(frozen=True)
class Paper:
    """One student's exercise."""

    student: Student
    task: Task
    #: The instructor's copy of the data, inputs and free labels, by block.
    cells: Mapping[str, list[Scalar]]

    def given(self) -> dict[str, Any]:
        """Those, as the reference takes them."""
        return {
            name: cells if self.task.blocks[name].unit == Unit.TEXT else np.array(cells, dtype=float)
            for name, cells in self.cells.items()
        }


@dataclass(frozen=True)
class Manifest:
    #: Tells this assignment from others, and gives away neither the seed nor the roster.
    mark: str
    #: By id, in the roster's order.
    papers: Mapping[str, Paper]
    #: How the assignment was made.
    settings: Mapping[str, Any]
    #: None unless the roster came from a course system.
    export: Export | None = None

    @property
    def steps(self) -> dict[str, str]:
        """The heading of each step."""
        tasks = {id(paper.task): paper.task for paper in self.papers.values()}.values()
        return {step: task.blocks[step].heading for task in tasks for step in task.answers}


#: A student's part of the file: the task as JSON, which most students share, and the rest.
StudentEntry = tuple[str, dict[str, Any]]


def entry(student: Student, task: Task, key: Plan) -> StudentEntry:
    places = {name: [place.sheet, place.row, place.col] for name, place in task.places.items()}
    shared = {
        "blueprint": task.blueprint.dump(),
        "places": places,
        "answers": task.answers,
        "headings": task.headings,
    }
    cells = {
        name: block.values_from(key.values)
        for name, block in task.blocks.items()
        if any(part.role in GIVEN for part in block.parts)
    }
    return json.dumps(shared), {**asdict(student), "cells": cells}


def dump(mark: str, settings: Mapping[str, Any], export: Export | None, entries: list[StudentEntry]) -> bytes:
    tasks = {task: number for number, task in enumerate(dict.fromkeys(task for task, _ in entries))}
    content = {
        "format": FORMAT,
        "sheetgen": __version__,
        "assignment": mark,
        "settings": settings,
        "export": export
        and {"system": export.system.name, "headings": export.headings, "items": export.items},
        "students": [{**own, "task": tasks[task]} for task, own in entries],
        "tasks": list(map(json.loads, tasks)),
    }
    return json.dumps(content).encode() + b"\n"


def load(folder: Path) -> Manifest:
    path = folder / FILE
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise SheetgenError(too_new(content["format"], FORMAT))
        parts = content, *content["students"], *content["tasks"]
        if later := sorted({key for part in parts for key in part.keys() - _KEYS}):
            raise SheetgenError(f"it has the key {later[0][:40]!r}, from a later release. Upgrade sheetgen.")
        tasks = list(map(_task, content["tasks"]))
        papers = {own["id"]: _paper(own, tasks) for own in content["students"]}
        if not papers:
            raise ValueError("nobody")
        return Manifest(
            content["assignment"], papers, dict(content["settings"]), _export(content.get("export"))
        )
    except (FileNotFoundError, NotADirectoryError):
        if scratch.left_folders(folder):
            message = f"{folder} has no {FILE}, since sheetgen assign was stopped. Run it again."
            raise SheetgenError(message, option="assignment") from None
        raise SheetgenError(
            f"{folder} is not an assignment: it has no {FILE}. Name the folder that sheetgen assign wrote "
            "first, and the submissions second.",
            option="assignment",
        ) from None
    except OSError as error:
        raise SheetgenError(f"{path}: cannot be read ({error.strerror}).") from None
    except SheetgenError as error:
        raise error.at(str(path)) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise SheetgenError(
            f"{path} is damaged. Restore it, or run sheetgen assign again with the same seed and options."
        ) from None


def _export(data: dict[str, Any] | None) -> Export | None:
    if data is None:
        return None
    items = {str(heading): points and float(points) for heading, points in data["items"].items()}
    return Export(SYSTEMS[data["system"]], list(map(str, data["headings"])), items)


def _task(data: dict[str, Any]) -> Task:
    places = {name: Place(*place) for name, place in data["places"].items()}
    answers = {name: tuple(rows) for name, rows in data["answers"].items()}
    return Task(Blueprint.load(data["blueprint"]), places, answers, data["headings"])


def _paper(data: dict[str, Any], tasks: list[Task]) -> Paper:
    # The name is joined to the output folder, so it is made safe again.
    (stem,) = file_stems([data["file"].removesuffix(".xlsx")])
    aliases, keys = (tuple(map(str, data.get(key, ()))) for key in ("aliases", "keys"))
    student = Student(str(data["id"]), str(data["name"]), f"{stem}.xlsx", aliases, keys)
    paper = Paper(student, tasks[data["task"]], data["cells"])
    if len(paper.given()["value"]) != paper.task.spec.n:
        raise ValueError("data")
    return paper


def earlier_in(folder: Path) -> Manifest | None:
    """The assignment that a folder holds, if it can be graded."""
    with suppress(SheetgenError, OSError):
        folders.recover(folder)
        return load(folder)
    return None


def on_replacing(
    earlier: Manifest | None, mark: str, settings: Mapping[str, Any], people: Sequence[Student]
) -> list[str]:
    """What is lost when this replaces an assignment that may have been handed out."""
    if earlier is None:
        return []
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
        _TYPED_AS.get(name) or flag(name): ",".join(map(str, value))
        if isinstance(value, list)
        else str(value)
        for name, value in flat.items()
        if value is not None
    }
