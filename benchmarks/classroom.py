"""Time `assign` and `grade` for a class. The target is under a minute each for 300 students on two cores.

Run: python benchmarks/classroom.py [STUDENTS] [JOBS]
"""

import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import openpyxl
from openpyxl.formula.translate import Translator

import sheetgen

T = TypeVar("T")

TARGET_SECONDS = 60
#: What students do to the McCombs sheet in turn, and the score that it earns.
WORK = [
    ({}, 100),
    ({"C4:C31": "=AVERAGE(B2:B5,B3:B6)", "F4:F7": "=E4/7", "G8:G33": "=G4"}, 100),
    ({"C4:C31": "=AVERAGE(B2:B5)"}, 90),
    ({"F4:F7": "=E4/8", "H2:H33": "=B2*G2"}, 80),
]
#: One in 25 also writes a sum that only LibreOffice can judge.
ARRAY_SUM = {"E4:E7": "=SUMPRODUCT(--($A$4:$A$31=A4),ABS($D$4:$D$31))"}


def hand_in(exercise: Path, key: Path, edits: dict[str, str], path: Path) -> None:
    """Save the exercise at `path`, with the key's formulas filled in and then the edits filled down."""
    book = openpyxl.load_workbook(exercise)
    for sheet in openpyxl.load_workbook(key):
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            if book[sheet.title][cell.coordinate].value is None:
                book[sheet.title][cell.coordinate] = cell.value
    for cells, formula in edits.items():
        for (cell,) in book["Decomposition"][cells]:
            cell.value = Translator(formula, cells.split(":")[0]).translate_formula(cell.coordinate)
    book.save(path)


def processor_seconds() -> float:
    """So far, with that of the workers that have ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def timed(label: str, work: Callable[[], T]) -> tuple[T, float]:
    """Do the work, and print its time. Processor time is printed too, which a busy machine does not swell."""
    start = time.perf_counter()
    before = processor_seconds()
    result = work()
    seconds = time.perf_counter() - start
    print(f"{label:<7}{seconds:6.1f} s  ({processor_seconds() - before:.1f} s of processor time)")
    return result, seconds


def main(students: int = 300, jobs: int = 2) -> bool:
    print(f"{students} students, {jobs} jobs")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        made, assigning = timed(
            "assign",
            lambda: sheetgen.assign(None, folder / "hw", count=students, template="mccombs", jobs=jobs),
        )
        (folder / "in").mkdir()
        expected = []
        for number, (own, exercise) in enumerate(made.students.items()):
            edits, score = WORK[number % len(WORK)]
            if number % 25 == 24:
                edits = edits | ARRAY_SUM
            hand_in(exercise, made.keys[own], edits, folder / "in" / f"upload {number}.xlsx")
            expected.append(score)
        marks, grading = timed(
            "grade", lambda: sheetgen.grade(made.path, folder / "in", folder / "marks", jobs=jobs)
        )
    right = marks.table["score"].tolist() == expected
    print(f"Statuses: {dict(Counter(marks.table['status']))}. Scores as expected: {right}.")
    return right and max(assigning, grading) < TARGET_SECONDS * max(students / 300, 1)


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
