"""`assign`: takes a roster and a template, and writes a different exercise and its key for each student.

It also writes assignment.json, from which `grade` marks what comes back.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from sheetgen import api
from sheetgen.classroom import folders, manifest, synthetic
from sheetgen.classroom.assign import blanks, exercise, replacing
from sheetgen.classroom.assign.setting import Setting, base_series, method_for_all
from sheetgen.classroom.jobs_option import job_count
from sheetgen.classroom.roster import Student
from sheetgen.classroom.roster import read as read_roster
from sheetgen.classroom.task import set_task
from sheetgen.core.choices import Example
from sheetgen.core.keywords import Keywords
from sheetgen.core.option_checks import true_or_false, whole_number
from sheetgen.pipeline import prepare
from sheetgen.workers.crew import open_crew
from sheetgen.workers.worker import Progress

_OUTPUTS = ("students/", "keys/", manifest.FILE)
#: Starting a worker takes as long as several students do, so there is one at most for so many students.
_STUDENTS_FOR_A_WORKER = 8


@dataclass(frozen=True)
class Assignment:
    """The exercises and keys that `assign` wrote."""

    #: The folder, which `grade` needs.
    path: Path
    #: The workbook to hand to each student, by id.
    students: Mapping[str, Path]
    #: The key of each student's exercise, by id.
    keys: Mapping[str, Path]
    #: The steps to fill in, which are the gradebook's columns.
    steps: tuple[str, ...]
    #: What was assumed, a sentence each.
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `sheetgen assign --json` prints."""
        files = [
            {"id": student_id, "path": str(path), "key": str(self.keys[student_id])}
            for student_id, path in self.students.items()
        ]
        return {
            "path": str(self.path),
            "steps": list(self.steps),
            "students": files,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return f"<Assignment {self.path}: {len(self.students):,} students; steps {', '.join(self.steps)}>"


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
    folder = folders.path_of("output", output)
    jobs = job_count(jobs)
    earlier = replacing.earlier_in(folder)
    earlier_students = [paper.student for paper in earlier.papers.values()] if earlier else []
    listed = read_roster(roster, count, earlier_students)
    people = listed.students
    notes = list(listed.notes)
    for_reader, for_method = api.split_options(dict(options))
    loaded = prepare.load_template(template)
    base = base_series(data, example, length, for_reader)
    setting = Setting(
        base,
        invented=data is None and example is None,
        template=loaded,
        options=method_for_all(base, loaded, for_method, notes),
        seed=synthetic.checked_seed(seed),
        worked_rows=whole_number("worked_rows", worked_rows, 0, synthetic.MOST_PERIODS),
        practice=true_or_false("practice", practice),
        verify=true_or_false("verify", verify),
    )
    setting = _with_steps(setting, blank, notes)
    with folders.filling(folder, _OUTPUTS, "exercises and keys", true_or_false("force", force)) as draft:
        notes += replacing.notes(earlier, setting.mark(), setting.described(), people)
        entries = _write_all(setting, draft, people, jobs, progress)
        content = manifest.dump(setting.mark(), setting.described(), listed.export, entries)
        (draft / manifest.FILE).write_bytes(content)
    return Assignment(
        folder,
        students={student.id: folder / "students" / student.file for student in people},
        keys={student.id: folder / "keys" / student.file for student in people},
        steps=setting.steps,
        notes=(*base.notes, *notes),
    )


def _with_steps(setting: Setting, blank: str | Iterable[str] | None, notes: list[str]) -> Setting:
    """Settle the steps on a sample that is nobody's. Any mistake in the options is met here, early."""
    sample = prepare.plan(prepare.prepare(setting.series(""), setting.template, setting.options))
    chosen = blanks.choose(sample, blank)
    task = set_task(sample, chosen.steps, chosen.twins, setting.worked_rows)
    notes += chosen.notes
    return replace(setting, steps=tuple(task.answers), twins=chosen.twins)


def _write_all(
    setting: Setting, draft: Path, people: list[Student], jobs: int, progress: Progress | None
) -> list[manifest.StudentEntry]:
    """Write every exercise and key, and return the students' entries in the roster's order."""
    entries = {}
    tasks = ((student.id, partial(_write, setting, draft, student)) for student in people)
    with open_crew(min(jobs, len(people) // _STUDENTS_FOR_A_WORKER), None) as crew:
        for student_id, entry in crew.run(tasks):
            if isinstance(entry, BaseException):
                raise entry
            entries[student_id] = entry
            if progress:
                progress(len(entries), len(people))
    return [entries[student.id] for student in people]


def _write(setting: Setting, draft: Path, student: Student) -> manifest.StudentEntry:
    series = replace(setting.series(student.id), source=f"The exercise of {student}")
    solved = prepare.prepare(series, setting.template, setting.options)
    key = prepare.plan(solved)
    task = set_task(key, setting.steps, setting.twins, setting.worked_rows)
    blank = exercise.plan(solved, key, task, student, setting.mark(), checks=setting.practice)
    for inner_folder, plan in (("keys", key), ("students", blank)):
        content, _ = api.render(plan, setting.verify)
        (draft / inner_folder / student.file).write_bytes(content)
    return manifest.entry(student, task, key)
