"""A release's workbooks open, whole. Beside each is a record of what that release said of it."""

import re
import zipfile

import pytest

import sheetgen
from tests.audit import editing
from tests.released.stored import FOLDERS, data_of, found, near, recorded, typed

BOOKS = [path for folder in FOLDERS for path in sorted(folder.glob("workbooks/*.xlsx"))]


def record(book):
    return recorded(book.with_suffix(".json"))


def label(book):
    return f"{book.parents[1].name}/{book.stem}"


each_book = pytest.mark.parametrize("book", BOOKS, ids=label)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_workbooks_hold_every_name_of_their_release(folder):
    held = set()
    for book in folder.glob("workbooks/*.xlsx"):
        with zipfile.ZipFile(book) as package:
            held.update(re.findall(r'name="sg_([\w.]+)"', package.read("xl/workbook.xml").decode()))
    # A group of columns is recorded with one of its members, and any other name with itself.
    assert set(recorded(folder / "names.json").values()) - held == set()


@each_book
def test_it_verifies(book):
    report = sheetgen.verify(book)
    assert report.findings == []
    assert report.checked == record(book)["checked"]


@each_book
def test_it_is_explained(book):
    for cell, then in record(book)["explained"].items():
        now = sheetgen.explain(book, cell).to_dict()
        assert {key: now[key] for key in then} == near(then)


@each_book
def test_it_reads_back_to_its_data(book):
    then = record(book)
    assert data_of(sheetgen.read(book, **then["read"])) == then["data"]


@each_book
def test_a_number_typed_over_a_formula_is_found_at_its_cell(book):
    place = record(book)["formula"]
    report = sheetgen.verify(editing.with_cell(book.read_bytes(), *place.split("!"), value=1.0))
    assert not report.ok
    assert [cell for cell, _, _ in found(report)] == [place]


@pytest.mark.parametrize(
    ("book", "edit"),
    [
        pytest.param(book, edit, id=f"{label(book)}: {what}")
        for book in BOOKS
        for what, edit in record(book)["edits"].items()
    ],
)
def test_an_edit_brings_the_same_findings_and_none_against_a_check_or_remark(book, edit):
    report = sheetgen.verify(typed(book.read_bytes(), edit["cells"]))
    assert found(report) == edit["findings"]
    said = " ".join([*report.notes, *(finding.message for finding in report.findings)])
    assert [sentence for sentence in edit["checks_say"] if sentence not in said] == []
