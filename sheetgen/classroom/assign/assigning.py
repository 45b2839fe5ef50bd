"""`assign`: a different exercise, and its key, for each student."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from sheetgen import api, reading
from sheetgen.classroom import folders, manifest, synthetic
from sheetgen.classroom.assign import blanks, exercise
from sheetgen.classroom.jobs_option import job_count
from sheetgen.classroom.roster import Student
from sheetgen.classroom.roster import read as read_roster
from sheetgen.classroom.task import set_task
from sheetgen.core.choices import Example
from sheetgen.core.comparison import methods_run
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.keywords import Keywords
from sheetgen.core.options import true_or_false, whole_number
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series
from sheetgen.pipeline import prepare
from sheetgen.pipeline.combinations import takes
from sheetgen.pipeline.resolve import resolve
from sheetgen.workbook.template import Template
from sheetgen.workers.crew import open_crew
from sheetgen.workers.worker import Progress

_CALENDAR = ("period", "frequency", "start")
#: Starting a worker takes as long as several students do.
_FEW = 8
#: Short, as in a textbook.
_CONSTANTS = {"alpha": 0.2, "beta": 0.1, "gamma": 0.3}


@dataclass(frozen=True)
class Assignment:
    """What `assign` wrote."""

    #: The folder, which `grade` needs.
    path: Path
    #: The workbook to hand to each student, by id.
    students: Mapping[str, Path]
    keys: Mapping[str, Path]
    #: The steps to fill in, which are the gradebook's columns.
    steps: tuple[str, ...]
    #: What was assumed, a sentence each.
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `sheetgen assign --json` prints."""
        files = [
            {"id": own, "path": str(path), "key": str(self.keys[own])} for own, path in self.students.items()
        ]
        return {
            "path": str(self.path),
            "steps": list(self.steps),
            "students": files,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return f"<Assignment {self.path}: {len(self.students):,} students; steps {', '.join(self.steps)}>"


@dataclass(frozen=True)
class _Setting:
    """What the students' exercises have in common."""

    #: The instructor's data, or else only the calendar of the series that are invented.
    base: Series
    invented: bool
    template: Template
    options: dict[str, Any]
    seed: int
    steps: tuple[str, ...]
    #: The step that each block with the same figures shows.
    twins: Mapping[str, str]
    worked_rows: int
    practice: bool
    verify: bool

    def series(self, student_id: str) -> Series:
        draws = synthetic.generator(self.seed, student_id)
        if self.invented:
            return synthetic.invented(self.base, draws, additive=self.options.get("model") == "additive")
        return synthetic.varied(self.base, draws)

    def described(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("seed", "steps", "worked_rows", "practice")}
        data = "simulated" if self.invented else self.base.source
        options = dict(self.options)
        if "events" in options:
            options["events"] = [" ".join(str(x) for x in one if x is not None) for one in options["events"]]
        return {"template": self.template.name, "data": data, **own, "options": options}

    def mark(self) -> str:
        """The same whoever is on the roster, and wherever the data lie."""
        base = self.base
        words = (
            self.described() | {"data": base.values.tolist()},
            base.period,
            base.frequency,
            str(base.start),
        )
        return hashlib.sha256(json.dumps(words, sort_keys=True).encode()).hexdigest()[:16]


def assign(
    data: Any = None,
    output: str | PathLike[str] = "assignment",
    *,
    roster: str | PathLike[str] | None = None,
    count: int | None = None,
    seed: int = 0,
    template: str | PathLike[str] = "standard",
    blank: str | Iterable[str] | None = None,
    worked_rows: int = 0,
    practice: bool = False,
    length: int | None = None,
    example: Example | None = None,
    verify: bool = True,
    force: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Assignment:
    """Write `students/ID.xlsx` and `keys/ID.xlsx` in the folder `output`, for a roster or a count.

    Each student gets a variation of `data`, or without it a simulated series, that depends only on the seed
    and the id. The other keywords are as for `build`. `progress` is called with the students done and in all.

    >>> homework = sheetgen.assign(output="hw", count=2, template="mccombs", blank="cma,ratio")
    >>> list(homework.students), homework.steps
    (['s001', 's002'], ('cma', 'ratio'))
    """
    folder, jobs = folders.path_of("output", output), job_count(jobs)
    earlier = manifest.earlier_in(folder)
    listed = read_roster(
        roster, count, [paper.student for paper in earlier.papers.values()] if earlier else []
    )
    people, notes = listed.students, listed.notes
    for_reader, for_method = api.split_options(dict(options))
    loaded = prepare.load_template(template)
    base, invented = _base(data, example, length, for_reader)
    setting = _Setting(
        base,
        invented,
        loaded,
        _method(base, loaded, for_method, notes),
        synthetic.checked_seed(seed),
        (),
        {},
        whole_number("worked_rows", worked_rows, 0, synthetic.MOST_PERIODS),
        true_or_false("practice", practice),
        true_or_false("verify", verify),
    )
    # A sample that is nobody's settles the steps, and meets any mistake in the options before the work does.
    sample = prepare.plan(prepare.prepare(setting.series(""), loaded, setting.options))
    steps, twins, said = blanks.choose(sample, blank)
    setting = replace(setting, steps=tuple(set_task(sample, steps, twins, worked_rows).answers), twins=twins)
    notes += said
    names = ("students/", "keys/", manifest.FILE)
    with folders.filling(folder, names, "exercises and keys", true_or_false("force", force)) as draft:
        notes += manifest.on_replacing(earlier, setting.mark(), setting.described(), people)
        entries: dict[str, manifest.StudentEntry] = {}
        for own, entry in _write_all(setting, draft, people, jobs):
            entries[own] = entry
            if progress:
                progress(len(entries), len(people))
        in_order = [entries[one.id] for one in people]
        (draft / manifest.FILE).write_bytes(
            manifest.dump(setting.mark(), setting.described(), listed.export, in_order)
        )
    exercises, keys = ({one.id: folder / kind / one.file for one in people} for kind in ("students", "keys"))
    return Assignment(folder, exercises, keys, setting.steps, (*base.notes, *notes))


def _base(
    data: Any, example: Example | None, length: int | None, options: dict[str, Any]
) -> tuple[Series, bool]:
    given = {name: value for name, value in options.items() if value is not None}
    if data is None and example is None:
        if other := [name for name in given if name not in _CALENDAR]:
            raise SheetgenError(
                f"{spell(other[0])} says how DATA is read. Give a DATA file, or drop it.", option=other[0]
            )
        return synthetic.calendar(length, *(given.get(name) for name in _CALENDAR)), True
    if data is not None and example is not None:
        raise SheetgenError(f"Give either a DATA file or {spell('example')}, not both.", option="example")
    if length is not None:
        message = f"{spell('length')} is for simulated data; a variation is as long as the data. Drop it."
        raise SheetgenError(message, option="length")
    series = reading.read(data if example is None else reading.example(example), **given)
    if len(series) > synthetic.MOST_PERIODS:
        raise SheetgenError(
            f"{len(series):,} periods are too many for an exercise. Use at most {synthetic.MOST_PERIODS:,}, "
            f"or roll them up with {spell('frequency')} and {spell('aggregate')}.",
            option="frequency",
        )
    return series, False


def _method(base: Series, template: Template, options: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The options, with one model and one set of constants for the whole class, and no spare rows."""
    if options.get("spare"):
        raise SheetgenError(
            f"An exercise has fixed data, so it takes no spare rows. Drop {spell('spare')}.", option="spare"
        )
    if not template.method.seasonal:
        return options
    spec, said = resolve(synthetic.filled(base), template, options | {"spare": 0})
    notes += said
    running = methods_run(spec)
    constants = {
        name: value
        for name, value in _CONSTANTS.items()
        if getattr(spec.options, name) is None and any(takes(method, name) for method in running)
    }
    if constants:
        said = [spell(name, value) for name, value in constants.items()]
        notes.append(f"The smoothing constants are given, not fitted: {listing(said)}.")
    return options | constants | {"spare": 0, "model": spec.options.model}


def _write_all(
    setting: _Setting, draft: Path, people: list[Student], jobs: int
) -> Iterator[tuple[str, manifest.StudentEntry]]:
    with open_crew(min(jobs, len(people) // _FEW), None) as crew:
        for own, entry in crew.run((one.id, partial(_write, setting, draft, one)) for one in people):
            if isinstance(entry, BaseException):
                raise entry
            yield own, entry


def _write(setting: _Setting, draft: Path, student: Student) -> manifest.StudentEntry:
    series = replace(setting.series(student.id), source=f"The exercise of {student}")
    solved = prepare.prepare(series, setting.template, setting.options)
    key = prepare.plan(solved)
    task = set_task(key, setting.steps, setting.twins, setting.worked_rows)
    blank = exercise.plan(solved, key, task, student, setting.mark(), checks=setting.practice)
    for kind, plan in (("keys", key), ("students", blank)):
        (draft / kind / student.file).write_bytes(api.render(plan, setting.verify)[0])
    return manifest.entry(student, task, key)
