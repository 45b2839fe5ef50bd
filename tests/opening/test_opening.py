"""Every command opens a workbook in the same way, and can tell by type what is wrong with its blueprint."""

import io
import pickle

import pytest

import sheetgen
from sheetgen.core.errors import TooNewError
from sheetgen.opening.blueprint import ChangedBlueprintError, NoBlueprintError
from sheetgen.opening.workbook import open_workbook
from sheetgen.xlsx.package import TooLargeError, UnreadableWorkbookError
from tests.audit import editing
from tests.audit.test_built_workbook import with_blueprint

VALUES = [100.0 + row % 4 * 7 + row for row in range(16)]


@pytest.fixture(scope="module")
def content():
    """This template keeps its periods in a table of their own, so its data need the blueprint."""
    sheetgen.build(VALUES, saved := io.BytesIO(), template="mccombs", start="2019-Q2", verify=False)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("change", "header", "error"),
    [
        (lambda items: None, {"sha256": "0"}, ChangedBlueprintError),
        (lambda items: None, {"format": 99}, TooNewError),
        (lambda items: items[1].update(later=True), {}, TooNewError),
    ],
)
def test_a_faulty_blueprint_stops_an_audit_but_not_the_reader(content, change, header, error):
    faulty = with_blueprint(content, change, **header)
    with pytest.raises(error):
        open_workbook(faulty).blueprint(search=True)
    with pytest.raises(error, match=r"^workbook: "):
        sheetgen.verify(faulty)
    series = sheetgen.read(io.BytesIO(faulty))
    assert (series.values.tolist(), series.start) == (VALUES, sheetgen.read(io.BytesIO(content)).start)


def test_a_blueprint_without_its_name_is_found_only_by_a_search_on_any_sheet(content):
    def lose_the_name(workbook):
        del workbook.defined_names["sheetgen_blueprint"]
        workbook["Blueprint"].title = "Bauplan"

    opened = open_workbook(editing.with_openpyxl(content, lose_the_name))
    with pytest.raises(NoBlueprintError):
        opened.blueprint()
    assert opened.blueprint(search=True).specs == open_workbook(content).blueprint().specs


def test_a_search_finds_no_blueprint_that_was_deleted(content):
    opened = open_workbook(editing.with_openpyxl(content, lambda book: book.remove(book["Blueprint"])))
    with pytest.raises(NoBlueprintError):
        opened.blueprint(search=True)
    assert opened.anchors.any_left()


def test_a_block_follows_its_anchor_and_has_a_place_only_while_it_is_whole(content):
    def with_row_before(row):
        return open_workbook(
            editing.with_openpyxl(content, lambda book: editing.insert(book, book.sheetnames[0], row=row))
        )

    opened = open_workbook(content)
    block = opened.blueprint().blocks["value"]
    assert with_row_before(1).anchors.place(block).row == opened.anchors.place(block).row + 1
    stretched = with_row_before(9).anchors
    assert stretched.place(block) is None and stretched.area("value").size == block.length + 1


def test_a_refusal_says_its_fault_apart_from_its_advice(content):
    with pytest.raises(TooLargeError):
        open_workbook(content, max_cells=10)
    with pytest.raises(UnreadableWorkbookError) as refusal:
        open_workbook(content[:5000])
    assert pickle.loads(pickle.dumps(refusal.value)).fault == "is damaged (it is cut short)"
