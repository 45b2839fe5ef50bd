"""`grade`, from a folder of submissions to the gradebook, the summary and the feedback."""

import csv
import json
import operator
import os
import shutil
import zipfile
from functools import partial
from pathlib import Path

import pytest

import sheetgen
from sheetgen.classroom import manifest
from sheetgen.classroom.grade import marking, submission, summary
from sheetgen.core.errors import TimeLimitError
from sheetgen.core.option_checks import true_or_false
from sheetgen.core.remedies import SPELL_FLAGS
from sheetgen.opening import blueprint
from sheetgen.workers.sandbox import in_sandbox
from sheetgen.workers.worker import Stopped
from sheetgen.xlsx import engines
from sheetgen.xlsx.reader import read_book
from tests import excel_rules
from tests.classroom.student import Student

pytestmark = pytest.mark.slow


def rows_of(folder):
    with Path(folder, "gradebook.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def graded(homework, tmp_path_factory):
    handed_in = tmp_path_factory.mktemp("submissions")
    Student(homework, "s001").save(handed_in / "week 3" / "final FINAL.dat")
    (handed_in / "s001 covering letter.pdf").write_bytes(b"%PDF")
    Student(homework, "s002").fill("C4:C31", "=AVERAGE(B2:B5)").save(handed_in / "a.xlsx")
    shutil.copy(homework / "students" / "s003.xlsx", handed_in / "first try.xlsx")
    Student(homework, "s003").fill("C4:C31", "=AVERAGE(B2:B5)").save(handed_in / "second try.xlsx")
    borrower, lender = Student(homework, "s004"), Student(homework, "s008", solved=False)
    for own, other in zip(borrower.cells("value"), lender.cells("value"), strict=True):
        own.value = other.value
    borrower.save(handed_in / "b.xlsx")
    (handed_in / "ada_s005_1234.xlsx").write_bytes((handed_in / "a.xlsx").read_bytes()[:3000])
    with zipfile.ZipFile(handed_in / "s006.xlsx", "w", zipfile.ZIP_DEFLATED) as padded:
        padded.writestr("xl/workbook.xml", b" " * 30_000_000)
    (roster := tmp_path_factory.mktemp("roster") / "roster.csv").write_text("id\ns007")
    older = sheetgen.assign(None, tmp_path_factory.mktemp("older"), roster=roster, template="moving-averages")
    shutil.copy(older.students["s007"], handed_in / "c.xlsx")
    (handed_in / "whose.xlsx").write_text("not a workbook")
    for litter in ("~$a.xlsx", ".DS_Store", "index.html"):
        (handed_in / litter).write_text("litter")
    before, seen = contents(handed_in), []
    output = tmp_path_factory.mktemp("marks")
    gradebook = sheetgen.grade(homework, handed_in, output, progress=lambda *counts: seen.append(counts))
    assert contents(handed_in) == before
    assert seen[-1] == (11, 11)
    return gradebook


def test_each_student_gets_a_status_and_the_rest_are_still_graded(graded):
    rows = rows_of(graded.path)
    assert {own: (row["status"], float(row["score"])) for own, row in rows.items()} == {
        "s001": ("graded", 100),
        "s002": ("graded", 90),
        "s003": ("duplicate", 90),
        "s004": ("other-data", 100),
        "s005": ("corrupt", 0),
        "s006": ("oversized", 0),
        "s007": ("other-assignment", 0),
        "s008": ("missing", 0),
    }
    assert (rows["s002"]["cma"], rows["s002"]["ratio"]) == ("0.0", "100.0")
    assert rows["s003"]["file"] == "second try.xlsx" and "first try.xlsx (0.0)" in rows["s003"]["note"]
    assert "s008" in rows["s004"]["note"]
    assert graded.table.loc["s002", "score"] == 90
    assert not graded.ok


def test_the_summary_counts_mistakes_and_lists_stray_files(graded):
    assert graded.to_dict()["mistakes"] == [{"step": "cma", "slip": "not centered", "students": 2}]
    assert [stray["file"] for stray in graded.to_dict()["unmatched"]] == ["whose.xlsx"]
    text = (graded.path / "summary.txt").read_text(encoding="utf-8")
    assert "2  cma (T Estimate): not centered" in text and "whose.xlsx: corrupt" in text


def test_a_blank_submission_takes_one_line_of_the_summary_and_a_cut_is_shown(homework, tmp_path, monkeypatch):
    Student(homework, "s001", solved=False).save(tmp_path / "in" / "blank.xlsx")
    Student(homework, "s002").fill("D4:D31", "=C4/B4").save(tmp_path / "in" / "slip.xlsx")

    def lines(folder):
        text = sheetgen.grade(homework, tmp_path / "in", tmp_path / folder).summary
        return [line.strip() for line in text.partition("number of students\n")[2].splitlines()]

    slip = "1  ratio (S×I Estimate): the wrong way round"
    assert lines("all") == [slip, "1  several steps: left empty"]
    monkeypatch.setattr(summary, "_MOST_MISTAKES", 1)
    assert lines("cut") == [slip, "and 1 more"]


def test_each_student_gets_a_feedback_workbook(graded):
    assert len(list((graded.path / "feedback").iterdir())) == 8
    content = (graded.path / "feedback" / "s002.xlsx").read_bytes()
    excel_rules.check(content)
    book = read_book(content)
    assert book.sheets["Marks"].value(2, 1) == engines.recalculate(content).cell("Marks", 2, 1) == 90
    cells = book.sheets["Cells"]
    assert [cells.value(4, col) for col in (0, 2, 4)] == [
        "Decomposition!C4:C31",
        "not centered",
        "=AVERAGE(B2:B5)",
    ]
    assert not cells.formulas
    assert all(float(f"{cells.value(4, col):.6g}") == cells.value(4, col) for col in (5, 6))


def test_a_classmates_file_and_another_format_are_in_the_summary(homework, tmp_path):
    Student(homework, "s001").save(tmp_path / "in" / "s002.xlsx")
    (tmp_path / "in" / "s003.pdf").write_bytes(b"%PDF")
    marks = sheetgen.grade(homework, tmp_path / "in", tmp_path / "marks", jobs=1)
    assert marks.table["status"][:3].tolist() == ["review", "review", "corrupt"]
    assert "s002.xlsx is named after s002, but is the exercise of s001" in marks.summary
    assert "Save the exercise as .xlsx" in marks.summary


def test_a_formula_that_never_finishes_stops_nobody_else(homework, tmp_path):
    slow = Student(homework, "s001")
    slow.fill("C4:C31", "=SUMPRODUCT($K$1:$AZ$100000+B4)").save(tmp_path / "in" / "a.xlsx")
    Student(homework, "s002").save(tmp_path / "in" / "b.xlsx")
    table = sheetgen.grade(homework, tmp_path / "in", tmp_path / "marks", timeout=4, jobs=1).table
    assert table["status"][:2].tolist() == ["timeout", "graded"]


def test_a_worker_that_dies_is_replaced():
    items = [partial(os._exit, 1), partial(abs, -2)]
    assert dict(in_sandbox(operator.call, operator.call, items, jobs=1)) == {0: Stopped.CRASHED, 1: 2}


def test_array_formulas_go_to_libreoffice_or_else_to_review(homework, tmp_path, monkeypatch, libreoffice):
    total = "=SUMPRODUCT(--($A$4:$A$31=A4),ABS($D$4:$D$31))"
    right = Student(homework, "s001").fill("F4:F7", "{=AVERAGE(IF($A$4:$A$31=A4,$D$4:$D$31))}")
    right.fill("E4:E7", total).save(tmp_path / "in" / "a.xlsx")
    Student(homework, "s002").fill("E4:E7", total.replace("=A4", "<>A4")).save(tmp_path / "in" / "b.xlsx")
    table = sheetgen.grade(homework, tmp_path / "in", tmp_path / "with", jobs=1).table[:2]
    assert table[["status", "score"]].to_numpy().tolist() == [["graded", 100], ["graded", 90]]
    monkeypatch.setattr(engines, "available", lambda engine: False)
    table = sheetgen.grade(homework, tmp_path / "in", tmp_path / "without", jobs=1).table[:2]
    assert table[["status", "score"]].to_numpy().tolist() == [["review", 100]] * 2
    assert "Decomposition!E4:E7" in table["note"]["s002"] and "LibreOffice" in table["note"]["s002"]


def test_a_file_that_libreoffice_never_finishes_holds_up_no_other(homework, tmp_path, monkeypatch):
    def stand_in(record, paths, seconds):
        if slow in paths:
            raise TimeLimitError("The words do not matter.")
        return ["settled"]

    monkeypatch.setattr(marking, "mark_with_libreoffice", stand_in)
    student = Student(homework)
    slow, other = student.save(tmp_path / "slow.xlsx"), tmp_path / "other.xlsx"
    settled = marking.settle((student.manifest, 20), [slow, other])
    assert (settled[slow].student, settled[slow].status, settled[other]) == ("s001", "timeout", "settled")


def test_the_two_commands_with_awkward_ids(run):
    Path("roster.csv").write_text("id,name\n007,=1+1\n../../x,Zoë\n-5,@home\n", encoding="utf-8")
    assert run("assign", "--roster", "roster.csv", "--template", "moving-averages", "-o", "hw").exit_code == 0
    shutil.copy(Student(Path("hw"), "../../x").save(Path("in", "007.xlsx")), "in/mine.xlsx")
    result = run("grade", "hw", ".", "-o", "marks", "--json", "--jobs", 1)
    assert result.exit_code == 1
    assert [row["status"] for row in json.loads(result.stdout)["students"]] == [
        "other-data",
        "duplicate",
        "missing",
    ]
    assert [(own, row["name"]) for own, row in rows_of("marks").items()] == [
        ("007", "'=1+1"),
        ("../../x", "Zoë"),
        ("'-5", "'@home"),
    ]
    assert sorted(path.name for path in Path().iterdir()) == ["hw", "in", "marks", "roster.csv"]
    assert len(list(Path("marks/feedback").iterdir())) == 3

    shutil.rmtree("in")
    Path("in").mkdir()
    before = contents(Path("marks"))
    assert "--force" in run("grade", "hw", "in", "-o", "marks").stderr
    assert contents(Path("marks")) == before
    result = run("grade", "hw", "in", "-o", "marks", "--force")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (0, "3 students: 3 missing.")


def test_a_file_over_the_limit_is_not_opened(homework, tmp_path):
    with (tmp_path / "big.xlsx").open("wb") as file:
        file.truncate(submission.MOST_BYTES + 1)
    with pytest.raises(submission.Refused, match="limit") as refusal:
        submission.open_submission(Student(homework, solved=False).manifest, tmp_path / "big.xlsx")
    assert refusal.value.status == "oversized"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["in", "hw"], "is not an assignment"),
        (["hw", "nowhere"], "no such folder"),
        (["hw", "in", "-o", "in"], "among the submissions"),
        (["hw", "in", "--timeout", 0], "--timeout"),
        (["newer", "in"], "Upgrade sheetgen"),
        (["added to", "in"], "'weight', from a later release. Upgrade sheetgen"),
        (["damaged", "in"], "is damaged"),
    ],
)
def test_bad_usage(run, homework, arguments, words):
    text = (homework / "assignment.json").read_text()
    for name, content in {
        "hw": text,
        "newer": text.replace('"format": 2', '"format": 3'),
        "added to": text.replace('"task": 0', '"task": 0, "weight": 2'),
        "damaged": "{}",
    }.items():
        Path(name).mkdir()
        Path(name, "assignment.json").write_text(content)
    Path("in").mkdir()
    result = run("grade", *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert not Path("marks").exists()


@pytest.mark.parametrize(("flags", "words"), [(True, "^--force must"), (False, "^force= must")])
def test_a_worker_spells_options_as_its_caller_does(flags, words):
    before = SPELL_FLAGS.set(flags)
    try:
        with pytest.raises(sheetgen.SheetgenError, match=words) as refusal:
            list(in_sandbox(true_or_false, "force", ["yes"], 1))
    finally:
        SPELL_FLAGS.reset(before)
    assert (refusal.value.option, refusal.value.choices) == ("force", (True, False))


def test_a_blueprint_from_a_later_release_asks_for_an_upgrade(homework, tmp_path, monkeypatch):
    assigned = manifest.load(homework)
    monkeypatch.setattr(blueprint, "FORMAT", 0)
    marks = marking.mark(assigned, homework / "students" / "s001.xlsx")
    assert (marks.student, marks.status) == ("s001", "review")
    assert "upgrade sheetgen" in marks.notes[0].lower()
    with pytest.raises(sheetgen.SheetgenError, match=r"(?i)assignment\.json: .*upgrade sheetgen"):
        sheetgen.grade(homework, homework / "students", tmp_path / "marks")
