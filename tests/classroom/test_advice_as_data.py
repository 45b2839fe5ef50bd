"""What the classroom's errors advise is data, and nothing depends on how a key words its advice."""

import pytest

import sheetgen
from sheetgen.classroom import manifest
from sheetgen.classroom.assign.instructions import meaning
from sheetgen.core.errors import TooNewError
from sheetgen.core.remedies import Remedy
from sheetgen.steps import builder


@pytest.mark.parametrize(
    ("options", "dropped"),
    [({"spare": 3}, "spare"), ({"sheet": "Data"}, "sheet"), ({"example": "takings", "length": 9}, "length")],
)
def test_an_option_that_an_exercise_cannot_use_is_to_be_dropped(tmp_path, options, dropped):
    with pytest.raises(sheetgen.SheetgenError) as refusal:
        sheetgen.assign(None, tmp_path, count=1, **options)
    assert refusal.value.remedies == (Remedy({dropped: None}),)


def test_points_without_an_export_are_to_be_dropped(homework, tmp_path):
    with pytest.raises(sheetgen.SheetgenError) as refusal:
        sheetgen.grade(homework, homework / "students", tmp_path, points=20)
    assert refusal.value.remedies == (Remedy.of(points=None),)


def test_a_later_format_has_its_own_error(tmp_path):
    (tmp_path / manifest.FILE).write_text('{"format": 99}')
    with pytest.raises(TooNewError):
        manifest.load(tmp_path)


def test_rewording_the_advice_to_refit_changes_no_exercise_and_no_feedback(tmp_path, monkeypatch):
    def assigned(folder):
        made = sheetgen.assign(None, tmp_path / folder, count=1, forecast="holt", blank="holt_sse")
        return made.students["s001"].read_bytes(), (made.path / manifest.FILE).read_bytes()

    before = assigned("before")
    monkeypatch.setattr(builder, "_REFIT", " Solver can find better constants.")
    assert assigned("after") == before
    task = manifest.load(tmp_path / "after").papers["s001"].task
    assert meaning(task, "holt_sse", [0]) == "Of the one-step errors."
