from pathlib import Path

from sheetgen import SheetgenError
from sheetgen.pipeline import prepare
from tests.review.handmade import handmade
from tests.review.test_steps import PLAIN


def test_only_a_workbook_that_was_rebuilt_is_said_to_be_written(run, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise SheetgenError("Too short.")

    (tmp_path / "theirs.xlsx").write_bytes(handmade(0, **PLAIN).content)
    monkeypatch.chdir(tmp_path)
    assert "Wrote ours.xlsx." in run("review", "theirs.xlsx", "--rebuild", "ours.xlsx").stderr
    monkeypatch.setattr(prepare, "prepare", refuse)
    done = run("review", "theirs.xlsx", "--rebuild", "none.xlsx")
    assert (
        "Nothing was rebuilt" in done.stdout and "Wrote" not in done.stderr and not Path("none.xlsx").exists()
    )
