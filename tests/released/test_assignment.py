"""A release's assignment is still graded. A submission has one typed number and one wrong operator."""

import pytest

import sheetgen
from tests.released.stored import FOLDERS, marks_of, recorded

pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def test_the_submission_gets_the_same_marks(folder, tmp_path):
    gradebook = sheetgen.grade(folder / "assignment", folder / "submissions", tmp_path / "marks", jobs=1)
    now, then = marks_of(gradebook), recorded(folder / "marks.json")
    assert gradebook.ok and now["mistakes"] == then["mistakes"]
    for row, old in zip(now["students"], then["students"], strict=True):
        assert {key: row[key] for key in old} == old


def test_the_answer_key_verifies(folder):
    keys = list(folder.glob("assignment/keys/*.xlsx"))
    assert keys and [sheetgen.verify(key).findings for key in keys] == [[]] * len(keys)
