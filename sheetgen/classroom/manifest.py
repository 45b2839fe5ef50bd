"""Writes and reads assignment.json, which holds all that grading needs: no template and no key is opened.

`entry` and `dump` take the students' tasks and give the file's bytes, and `load` gives a `Manifest` back.
This is a file format: add to it, never change it. A release refuses a format or a key that it does not know.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sheetgen.classroom.roster import Student
from sheetgen.classroom.systems import SYSTEMS, Export
from sheetgen.classroom.task import Task, meaning_for_students
from sheetgen.core.errors import SheetgenError, TooNewError
from sheetgen.core.formats import too_new
from sheetgen.core.safe_names import file_stems
from sheetgen.formula.blocks import GIVEN, Place, Scalar, Unit
from sheetgen.opening.blueprint import Blueprint
from sheetgen.version import __version__
from sheetgen.workbook.page import Plan
from sheetgen.xlsx import scratch

#: The version of the folder's format that this release writes and the newest that it reads.
FORMAT = 2
FILE = "assignment.json"
_KEYS_OF_THE_FILE = {"format", "sheetgen", "assignment", "settings", "students", "tasks"}
_KEYS_OF_A_STUDENT = {"id", "name", "file", "cells", "task"}
_KEYS_OF_A_TASK = {"blueprint", "places", "answers", "headings"}
_KEYS_SINCE_FORMAT_2 = {"export", "aliases", "keys"}
_KEYS = _KEYS_OF_THE_FILE | _KEYS_OF_A_STUDENT | _KEYS_OF_A_TASK | _KEYS_SINCE_FORMAT_2
#: The format has no key for a block's `refit_advice`. This ending of the block's meaning stands for it,
#: however the advice is worded in a workbook. No student sees it.
_STORED_REFIT_ADVICE = " To refit, have Solver minimize this by changing the inputs above."


@dataclass(frozen=True)
class Paper:
    """One student's exercise."""

    student: Student
    task: Task
    #: The instructor's copy of the data, inputs and free labels, by block.
    cells: Mapping[str, list[Scalar]]

    def given(self) -> dict[str, Any]:
        """The same cells, in the form that the reference takes."""
        return {
            name: cells if self.task.blocks[name].unit == Unit.TEXT else np.array(cells, dtype=float)
            for name, cells in self.cells.items()
        }


@dataclass(frozen=True)
class Manifest:
    """An assignment as grading knows it: every student's paper, and how they were made."""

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
        # Most students share one task, so each is looked at once.
        tasks = {id(paper.task): paper.task for paper in self.papers.values()}
        return {step: task.blocks[step].heading for task in tasks.values() for step in task.answers}


#: A student's part of the file: the task as JSON, which most students share, and the rest.
StudentEntry = tuple[str, dict[str, Any]]


def entry(student: Student, task: Task, key: Plan) -> StudentEntry:
    places = {name: [place.sheet, place.row, place.col] for name, place in task.places.items()}
    shared = {
        "blueprint": _with_stored_advice(task.blueprint).dump(),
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


def _with_stored_advice(blueprint: Blueprint) -> Blueprint:
    blocks = dict(blueprint.blocks)
    for name, block in blocks.items():
        plain = meaning_for_students(block)
        if plain != block.meaning:
            blocks[name] = replace(block, meaning=plain + _STORED_REFIT_ADVICE)
    return replace(blueprint, blocks=blocks)


def _with_advice_found(blueprint: Blueprint) -> Blueprint:
    blocks = dict(blueprint.blocks)
    for name, block in blocks.items():
        if block.meaning.endswith(_STORED_REFIT_ADVICE):
            blocks[name] = replace(block, refit_advice=_STORED_REFIT_ADVICE)
    return replace(blueprint, blocks=blocks)


def dump(mark: str, settings: Mapping[str, Any], export: Export | None, entries: list[StudentEntry]) -> bytes:
    # A task that several students share is stored once.
    tasks = {task: number for number, task in enumerate(dict.fromkeys(task for task, _ in entries))}
    content = {
        "format": FORMAT,
        "sheetgen": __version__,
        "assignment": mark,
        "settings": settings,
        "export": _stored_export(export) if export else None,
        "students": [{**own, "task": tasks[task]} for task, own in entries],
        "tasks": list(map(json.loads, tasks)),
    }
    return json.dumps(content).encode() + b"\n"


def _stored_export(export: Export) -> dict[str, Any]:
    return {"system": export.system.name, "headings": export.headings, "items": export.items}


def load(folder: Path) -> Manifest:
    path = folder / FILE
    try:
        content = json.loads(path.read_bytes())
        _check_not_too_new(content)
        return _manifest(content)
    except (FileNotFoundError, NotADirectoryError):
        raise _no_manifest(folder) from None
    except OSError as error:
        raise SheetgenError(f"{path}: cannot be read ({error.strerror}).") from None
    except SheetgenError as error:
        raise error.at(str(path)) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise SheetgenError(
            f"{path} is damaged. Restore it, or run sheetgen assign again with the same seed and options."
        ) from None


def _no_manifest(folder: Path) -> SheetgenError:
    if scratch.left_folders(folder):
        message = f"{folder} has no {FILE}, since sheetgen assign was stopped. Run it again."
        return SheetgenError(message, option="assignment")
    return SheetgenError(
        f"{folder} is not an assignment: it has no {FILE}. Name the folder that sheetgen assign wrote "
        "first, and the submissions second.",
        option="assignment",
    )


def _check_not_too_new(content: dict[str, Any]) -> None:
    if content["format"] > FORMAT:
        raise TooNewError(too_new(content["format"], FORMAT))
    parts = (content, *content["students"], *content["tasks"])
    if unknown := sorted({key for part in parts for key in part.keys() - _KEYS}):
        raise TooNewError(f"it has the key {unknown[0][:40]!r}, from a later release. Upgrade sheetgen.")


def _manifest(content: dict[str, Any]) -> Manifest:
    tasks = [_task(task) for task in content["tasks"]]
    papers = {student["id"]: _paper(student, tasks) for student in content["students"]}
    if not papers:
        raise ValueError("There are no students.")
    return Manifest(content["assignment"], papers, dict(content["settings"]), _export(content.get("export")))


def _export(data: dict[str, Any] | None) -> Export | None:
    if data is None:
        return None
    items = {str(heading): points and float(points) for heading, points in data["items"].items()}
    return Export(SYSTEMS[data["system"]], list(map(str, data["headings"])), items)


def _task(data: dict[str, Any]) -> Task:
    places = {name: Place(*place) for name, place in data["places"].items()}
    answers = {name: tuple(rows) for name, rows in data["answers"].items()}
    return Task(_with_advice_found(Blueprint.load(data["blueprint"])), places, answers, data["headings"])


def _paper(data: dict[str, Any], tasks: list[Task]) -> Paper:
    # The name is joined to the output folder, so it is made safe again.
    (stem,) = file_stems([data["file"].removesuffix(".xlsx")])
    aliases = tuple(map(str, data.get("aliases", ())))
    keys = tuple(map(str, data.get("keys", ())))
    student = Student(str(data["id"]), str(data["name"]), f"{stem}.xlsx", aliases, keys)
    paper = Paper(student, tasks[data["task"]], data["cells"])
    if len(paper.given()["value"]) != paper.task.spec.n:
        raise ValueError("The data are not as long as the task says.")
    return paper
