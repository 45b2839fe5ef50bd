"""upload.csv, in the form that each course system imports."""

import csv
import json
from pathlib import Path

import pytest

import sheetgen
from sheetgen.classroom import manifest, roster
from sheetgen.classroom.grade import upload
from sheetgen.classroom.grade.marks import ClassMarks, Marks
from sheetgen.classroom.grade.submission import Status
from tests.classroom.student import Student
from tests.classroom.test_course_systems import ROSTERS, listed, zipped


def assignment(found):
    return manifest.Manifest(
        "", {one.id: manifest.Paper(one, None, {}) for one in found.students}, {}, found.export
    )


def uploaded(found, column=None, points=None, score=87.5):
    """Only the first student has a score."""
    assigned = assignment(found)
    planned = upload.planned(assigned, column, points, "hw")
    return planned.content(assigned, {found.students[0].id: score}).decode().splitlines()


FORMS = {
    "canvas": [
        "Student,ID,SIS User ID,SIS Login ID,Section,HW 1 (101)",
        "    Points Possible,,,,,20",
        '"Lee, Ann",4101,A001,alee,S1,17.5',
        '"Roy, Bo",4102,A002,broy,S1,',
    ],
    "moodle-no-id": ["ID number,Email address,hw 1", ",alee@u.edu,17.5", ",broy@u.edu,-"],
    "moodle-worksheet": ["Identifier,Full name,Grade,Last modified (grade)", "Participant 12,Ann Lee,17.5,-"],
    "blackboard": ['"Last Name","First Name","Username","hw 1"', '"Lee","Ann","alee","17.5"'],
    "brightspace": ["OrgDefinedId,Username,hw 1 Points Grade,End-of-Line Indicator", "#900001,#alee,17.5,#"],
}


@pytest.mark.parametrize("file", FORMS)
def test_each_systems_form(file):
    assert uploaded(roster.read(ROSTERS / f"{file}.csv", None), "hw 1", 20) == FORMS[file]


@pytest.mark.parametrize(
    ("before", "heading", "rows"),
    [
        ("Student;ID;Section;", "HW 1 (7)", "Points Possible;;;40,00\nAnn;1;S;"),
        ("Last Name,Username,", "HW 1 [Total Pts: 40 Score] |2730988", "Lee,alee,"),
        ("Username,End-of-Line Indicator,", "HW 1 Points Grade <Numeric MaxPoints:40 Weight:1>", "#alee,#,"),
        ("Identifier,Status,Maximum Grade,", "Grade", "Participant 1,,40.00,"),
    ],
)
def test_the_roster_gives_the_columns_heading_and_its_points(tmp_path, before, heading, rows):
    header, *_, last = csv.reader(uploaded(listed(tmp_path, f"{before}{heading}\n{rows}"), "HW 1"))
    assert last[header.index(heading)] == "35"


def test_a_slip_is_not_rounded_away_and_a_name_is_no_formula(tmp_path):
    found = listed(tmp_path, "Student,ID,Section\n=1+1,1,S")
    assert [uploaded(found, points=1, score=score)[-1] for score in (99.9, 100, 0)] == [
        f"'=1+1,1,S,{mark}" for mark in ("0.99", "1", "0")
    ]


@pytest.mark.parametrize(
    ("text", "column", "points", "option"),
    [
        ("id\n1", "HW", None, "column"),
        ("id\n1", None, 20, "points"),
        ("Student,ID,Section\nA,1,S", None, float("nan"), "points"),
        ("Student,ID,Section\nA,1,S", " ", None, "column"),
        ("Student,ID,Section\nA,1,S", "Final Score", None, "column"),
        ("Student,ID,Section,HW (1),HW (2)\nA,1,S", "HW", None, "column"),
    ],
)
def test_what_could_not_be_imported_is_refused(tmp_path, text, column, points, option):
    with pytest.raises(sheetgen.SheetgenError) as refusal:
        uploaded(listed(tmp_path, text), column, points)
    assert refusal.value.option == option


def test_which_marks_are_provisional():
    marks = {str(status): Marks(status) for status in Status} | {"hidden": Marks(Status.DUPLICATE)}
    marks["hidden"].remark(Status.REVIEW, "Some cells were never checked.")
    assert marks.keys() - ClassMarks(marks, []).provisional() == {"graded", "duplicate", "missing"}
    assert "missing" in ClassMarks(marks, [Marks(Status.CORRUPT)]).provisional()


def test_from_canvas_and_back(run, homework):
    Path("roster.csv").write_text((ROSTERS / "canvas.csv").read_text() + '"Wu, Cy",4103,A003,cwu,S1,,\n')
    run("assign", "--roster", "roster.csv", "--template", "mccombs", "--no-verify", "-o", "hw")
    work = Student(Path("hw"), "4101").fill("C4:C31", "=AVERAGE(B2:B5)").save(Path("work.xlsx"))
    zipped("all.zip", {"leeann_4101_71_a.xlsx": work.read_bytes(), "roybo_LATE_4102_72_b.pdf": "%PDF"})
    printed = json.loads(run("grade", "hw", "all.zip", "--column", "HW 1", "--points", 20, "--json").stdout)
    assert printed["provisional"] == ["4102"]
    with Path(printed["upload"]).open(newline="") as file:
        assert [row[-1] for row in csv.reader(file)] == ["HW 1 (101)", "20", "18", "", "0"]
    summary = Path("marks/summary.txt").read_text(encoding="utf-8")
    assert "is out of 100" in summary and summary.endswith("settle\n  4102 (Roy, Bo): corrupt\n")
    # An earlier upload would pass for these marks.
    Path("none").mkdir()
    assert sheetgen.grade(homework, "none", force=True).upload is None
    assert not Path("marks/upload.csv").exists()
