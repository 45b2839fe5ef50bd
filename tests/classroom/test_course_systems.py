"""From a course system's roster, by way of its download of submissions, to the marks."""

import json
import os
import struct
import zipfile
from pathlib import Path

import pytest

import sheetgen
from sheetgen.classroom import manifest, roster
from sheetgen.classroom.grade import handins, marking, submission
from sheetgen.classroom.grade.file_names import Names
from tests.classroom.student import Student
from tests.released.stored import FOLDERS

ROSTERS = Path(__file__).parent / "rosters"
QUICK = {"template": "moving-averages", "verify": False}


def listed(tmp_path, text, earlier=(), encoding="utf-8"):
    (tmp_path / "roster.csv").write_text(text, encoding=encoding)
    return roster.read(tmp_path / "roster.csv", None, earlier)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("file", "ids", "left_out"),
    [
        ("canvas", ["4101", "4102"], "row 5 (Student, Test)"),
        ("canvas-manual-posting", ["4101", "4102"], "row 6 (Student, Test)"),
        ("moodle-no-id", ["alee@u.edu", "broy@u.edu"], ""),
        ("moodle-worksheet", ["alee@u.edu"], ""),
        ("blackboard", ["alee"], "row 3 (Prof_PreviewUser)"),
        ("brightspace", ["900001"], ""),
    ],
)
def test_each_systems_export(file, ids, left_out):
    found = roster.read(ROSTERS / f"{file}.csv", None)
    assert [one.id for one in found.students] == ids
    assert found.students[0].name in ("Ann Lee", "Lee, Ann")
    assert found.export.system.name.lower().startswith(file.partition("-")[0])
    assert left_out in " ".join(found.notes) and ("Left out" in " ".join(found.notes)) == bool(left_out)


def test_the_other_forms_of_those_exports(tmp_path):
    def ids(text, **how):
        return [one.id for one in listed(tmp_path, text, **how).students]

    assert ids((ROSTERS / "blackboard.csv").read_text().replace(",", "\t"), encoding="utf-16") == ["alee"]
    canvas = "LastName;FirstName;ID;SIS User ID;Section\nLee;Ann;1;;S\nStudent;Test;2;;S\nStudent;Jo;3;A3;S"
    assert ids(canvas) == ["1", "3"]
    d2l = "OrgDefinedId,Username,First Name,End-of-Line Indicator\n#,#alee,Ann,#\n#,#demo,D2L.Demo,#"
    assert ids(d2l) == ["alee"]
    assert ids("Name,Email\nAnn,a@u.edu") == ids("ID number,Email\n,a@u.edu") == ["a@u.edu"]


@pytest.mark.parametrize(
    ("lines", "ids", "words"),
    [
        ("1001.0,Ann", ["1001.0"], "saved as numbers"),
        ("9.00001E+11,Ann", ["9.00001E+11"], "saved as numbers"),
        ("1,Ann\nTotal,1", ["1"], "row 3 (Total)"),
        ("1,Ann\n,Class average", ["1"], "row 3 (Class average)"),
        ("1,Ann\nExported on 3 May", ["1"], "row 3"),
        ("1,Ann\nid,name\n2,Bo", ["1", "2"], "row 3 (id)"),
        ("1,Ann\n2,Bo\nSection B", ["1", "2", "Section B"], "may be no students: 'Section B'"),
        ("count,Vlad Count\nmax,Max", ["count", "max"], None),
    ],
)
def test_an_odd_id_or_a_line_that_is_no_student_gets_a_note(tmp_path, lines, ids, words):
    found = listed(tmp_path, f"id,name\n{lines}")
    assert [one.id for one in found.students] == ids
    assert [words in note for note in found.notes] == ([True] if words else [])


def test_a_student_without_an_id_number_changes_nobody_elses_exercise(tmp_path):
    text = "First name,Last name,ID number,Institution,Email address\nAnn,Lee,007,,a@u.edu\n"
    (file := tmp_path / "roster.csv").write_text(text)
    before = sheetgen.assign(None, tmp_path / "hw", roster=file, **QUICK).students["007"].read_bytes()
    file.write_text(text + "Bo,Roy,,,b@u.edu\n")
    for _ in range(2):
        again = sheetgen.assign(None, tmp_path / "hw", roster=file, force=True, **QUICK)
        assert list(again.students) == ["007", "b@u.edu"] and again.students["007"].read_bytes() == before
    assert "007 for a@u.edu" in " ".join(again.notes) and "No longer" not in " ".join(again.notes)


@pytest.mark.parametrize(
    ("text", "before"),
    [
        ((ROSTERS / "brightspace.csv").read_text(), "#900001"),
        ((ROSTERS / "blackboard.csv").read_text(), "900001"),
        ("id\n7\n8", "007"),
        ("id\n1001\n8", "1001.0"),
        ("id\nalee\n8", "ALee"),
        ("id\na/b\na_b", "a/b"),
    ],
    ids=lambda text: text[:10],
)
def test_ids_and_files_stay_as_an_earlier_reading_had_them(tmp_path, text, before):
    people = listed(tmp_path, text, [roster.Student(before, "", "a_b.xlsx")]).students
    assert (people[0].id, people[0].file) == (before, "a_b.xlsx")
    assert len({one.file for one in people}) == len(people)


def test_a_student_is_added_to_an_assignment_of_the_first_format(tmp_path):
    old = (FOLDERS[0] / "assignment" / manifest.FILE).read_text()
    (tmp_path / manifest.FILE).write_text(old)
    settings = json.loads(old)["settings"]
    options = {name: settings[name] for name in ("template", "seed", "worked_rows")}
    sheetgen.assign(None, tmp_path, count=2, length=12, force=True, verify=False, **options)
    now, then = manifest.load(tmp_path), manifest.load(FOLDERS[0] / "assignment")
    assert (now.mark, now.papers["s001"].cells["value"]) == (then.mark, then.papers["s001"].cells["value"])


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("canvas", "leeann_4101_4102_my work.pdf"),
        ("canvas", "leeann_LATE_4101_88123_broy.pdf"),
        ("canvas", "leeann_4101_text.html"),
        ("canvas", "scans/A001.pdf"),
        ("canvas", "ALee hw.pdf"),
        ("moodle-no-id", "Ann Lee_12_assignsubmission_file_/work.pdf"),
        ("moodle-no-id", "Lee Ann_12_assignsubmission_file_work.pdf"),
        ("moodle-no-id", "alee.pdf"),
        ("moodle-worksheet", "Participant_12_assignsubmission_file/work.pdf"),
        ("blackboard", "HW_1_alee_attempt_2026-09-07-18-27-28_work.pdf"),
        ("blackboard", "900001.pdf"),
        ("brightspace", "397063-2557369 - Ann Lee - Sep 24, 2026 926 PM/work.pdf"),
        ("brightspace", "397063-2557369 - Ann Lee- Sep 24, 2026 926 PM - work.pdf"),
    ],
)
def test_a_file_is_known_by_any_id_in_the_row(file, name):
    people = roster.read(ROSTERS / f"{file}.csv", None).students
    assert Names(people).in_file(name) == people[0].id


def test_a_systems_own_numbers_and_a_shared_name_tell_nobody():
    names = Names([roster.Student(own, "Ann Lee", f"{own}.xlsx") for own in ("101", "102")])
    assert names.in_file("Ann Lee_101_assignsubmission_file_/work.pdf") is None
    assert names.in_file("roybo_999_101_work.pdf") is None
    assert (
        names.in_file("hw_2026_1_102.pdf") == names.in_file("102 Lee_7_assignsubmission_file/a.pdf") == "102"
    )


def test_a_username_with_an_underscore_is_not_taken_for_a_classmates():
    names = Names([roster.Student(own, "", f"{own}.xlsx") for own in ("lee", "ann_lee")])
    assert names.in_file("HW_ann_lee_attempt_2026-09-07-18-27-28_work.pdf") == "ann_lee"


def test_a_download_is_graded_without_being_unpacked(homework, tmp_path):
    work = Student(homework, "s001").save(tmp_path / "work.xlsx").read_bytes()
    attempt = "HW_{}_attempt_2026-09-07-18-27-28{}".format
    files = {
        "../../" + attempt("s001", "_work.xlsx"): work,
        attempt("s001", ".txt"): "receipt",
        attempt("s002", ".txt"): "receipt",
        attempt("s002", "_work.pdf"): "%PDF",
        "/abs\\s003.xlsx": bytes(submission.MOST_BYTES + 1),
        attempt("visitor", "_work.pdf"): "%PDF",
        "__MACOSX/._s004.xlsx": "litter",
        "s005/": "",
        "index.html": "",
    }
    (inner := tmp_path / "a" / "b").mkdir(parents=True)
    marks = sheetgen.grade(homework, zipped(inner / "all.zip", files), inner / "marks", jobs=1)
    assert marks.table["status"][:5].tolist() == ["graded", "corrupt", "oversized", "missing", "missing"]
    assert (marks.table["score"]["s001"], marks.table["note"]["s001"]) == (100, "")
    assert marks.table["file"]["s002"].endswith(".pdf")
    assert [stray["file"] for stray in marks.to_dict()["unmatched"]] == [attempt("visitor", "_work.pdf")]
    outside = (path for path in tmp_path.rglob("*.*") if inner / "marks" not in path.parents)
    assert sorted(path.name for path in outside) == ["all.zip", "work.xlsx"]


@pytest.mark.parametrize("limit", ["MOST_ENTRIES", "MOST_UNPACKED", "_LONGEST_READ"])
def test_an_archive_over_a_limit_is_refused(homework, tmp_path, monkeypatch, limit):
    archive = zipped(tmp_path / "all.zip", {f"{k}.xlsx": "1" for k in range(101)})
    monkeypatch.setattr(handins, limit, 100)
    with pytest.raises(sheetgen.SheetgenError, match="the limits are"):
        sheetgen.grade(homework, archive, tmp_path / "marks")
    assert not (tmp_path / "marks").exists()


def test_a_damaged_archive_and_an_entry_that_lies_about_its_size(homework, tmp_path):
    content = bytearray(zipped(tmp_path / "all.zip", {"s001.xlsx": bytes(10**6)}).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, 10)
    (tmp_path / "all.zip").write_bytes(content)
    assert (
        marking.mark(manifest.load(homework), handins.Zipped(tmp_path / "all.zip", 0)).status == "unreadable"
    )
    (tmp_path / "all.zip").write_bytes(content[:-30])
    with pytest.raises(sheetgen.SheetgenError, match="Download it again"):
        sheetgen.grade(homework, tmp_path / "all.zip", tmp_path / "marks")


@pytest.mark.skipif(os.name == "nt", reason="a dead link stands in for Windows's long path")
def test_a_file_that_is_listed_but_cannot_be_opened_is_never_missing(homework, tmp_path, monkeypatch):
    (deep := tmp_path / "in" / ("x" * 250)).mkdir(parents=True)
    (deep / "s001.xlsx").symlink_to("nowhere")
    (tmp_path / "in" / "s002").mkdir()
    scandir = os.scandir
    with monkeypatch.context() as patch:
        patch.setattr(
            os, "scandir", lambda path: scandir(path) if "s002" not in str(path) else Path(path).readlink()
        )
        assert "s002" in handins.listed(tmp_path / "in", tmp_path / "marks", homework).values()
    table = sheetgen.grade(homework, tmp_path / "in", tmp_path / "marks", jobs=1).table
    assert table["status"][:2].tolist() == ["unreadable", "missing"] and "too long" in table["note"]["s001"]
    (deep / "whose.pdf").symlink_to("nowhere")
    marks = sheetgen.grade(homework, tmp_path / "in", tmp_path / "marks", jobs=1, force=True)
    assert set(marks.table["status"]) == {"unreadable"} and "whose.pdf: unreadable" in marks.summary
