"""Files are replaced whole, killed runs leave nothing for long, and the advice fits the fault."""

import errno
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import formualizer
import pytest

import sheetgen
from sheetgen.classroom import folders
from sheetgen.pipeline.output import write_whole
from sheetgen.xlsx import scratch
from sheetgen.xlsx.engines import libreoffice_engine

NAMES = ("students/", "keys/", "extra.csv", "assignment.json")
OLD = dict.fromkeys(("students/a", "keys/a", "extra.csv", "assignment.json"), "old")
NEW = dict.fromkeys(("students/a", "students/b", "keys/a", "keys/b", "assignment.json"), "new")


def fill(folder, files):
    with folders.filling(folder, NAMES, "exercises", force=True) as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


def held(folder):
    return {p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("*") if p.is_file()}


def failing_at(patch, number, error):
    calls, replace = count(), Path.replace

    def failing(self, target):
        if next(calls) == number:
            raise error
        return replace(self, target)

    patch.setattr(Path, "replace", failing)


@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "In use"), KeyboardInterrupt()])
def test_a_locked_file_or_an_interruption_at_any_move_replaces_nothing(tmp_path, monkeypatch, error):
    fill(tmp_path, OLD)
    (tmp_path / "keys" / "mine").write_text("mine")
    for number in range(1 + len(OLD) + len(NEW)):
        with (
            monkeypatch.context() as patch,
            pytest.raises((sheetgen.SheetgenError, KeyboardInterrupt)) as end,
        ):
            failing_at(patch, number, error)
            fill(tmp_path, NEW)
        assert held(tmp_path) == OLD | {"keys/mine": "mine"}
        assert not number or end.type is KeyboardInterrupt or "open in Excel" in str(end.value)
    fill(tmp_path, NEW)
    assert held(tmp_path) == NEW | {"keys/mine": "mine"}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_run_killed_at_any_move_mixes_nothing_and_is_undone(tmp_path, monkeypatch):
    fill(tmp_path, OLD)
    for number in range(1 + len(OLD) + len(NEW)):
        if not (child := os.fork()):
            calls, replace = count(), Path.replace
            Path.replace = lambda *paths: os._exit(0) if next(calls) == number else replace(*paths)  # noqa: B023
            try:
                fill(tmp_path, NEW)
            finally:
                os._exit(1)
        assert os.waitpid(child, 0)[1] == 0
        visible = {name: text for name, text in held(tmp_path).items() if not name.startswith(".")}
        assert visible == OLD or ("assignment.json" not in visible and len(set(visible.values())) < 2)
        folders.recover(tmp_path)
        assert held(tmp_path) == OLD


def test_drafts_are_cleared_once_their_run_is_dead_and_not_before(tmp_path, monkeypatch):
    holding = (
        "import sys, pathlib; from sheetgen.xlsx import scratch\n"
        "here = pathlib.Path(sys.argv[1])\n"
        "with scratch.draft_folder(here), scratch.draft_file(here) as (_, file):\n"
        "    file.write(b'key'); file.flush(); print(flush=True); input()"
    )
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def after_a_rerun():
        write_whole(tmp_path / "book.xlsx", b"")
        libreoffice_engine.resave([])
        return len(list(tmp_path.glob(".sheetgen-*")))

    command, pipe = [sys.executable, "-c", holding, tmp_path], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=Path(sheetgen.__file__).parents[1]) as other:
        other.stdout.readline()
        with scratch.draft_folder(tmp_path):
            assert after_a_rerun() == 3
        other.kill()
    assert after_a_rerun() == 0


def test_a_draft_of_the_first_release_is_cleared(tmp_path):
    (Path(tempfile.mkdtemp(prefix=".sheetgen-", dir=tmp_path)) / "key.xlsx").write_text("key")
    fill(tmp_path, NEW)
    assert held(tmp_path) == NEW


def test_a_draft_has_the_permissions_of_any_new_folder(tmp_path):
    (tmp_path / "plain").mkdir()
    with folders.filling(tmp_path / "hw", NAMES, "exercises", force=False) as draft:
        assert {draft.stat().st_mode, draft.parent.stat().st_mode} == {(tmp_path / "plain").stat().st_mode}


@pytest.mark.parametrize(
    ("code", "words"),
    [(errno.EACCES, "read-only"), (errno.EROFS, "read-only"), (errno.ENOSPC, "space"), (errno.ENOENT, "260")],
)
def test_a_folder_that_takes_no_file_is_not_blamed_on_excel(tmp_path, monkeypatch, code, words):
    def refuse(path):
        raise OSError(code, os.strerror(code))

    (tmp_path / "book.xlsx").write_text("old")
    monkeypatch.setattr(scratch, "_locked", refuse)
    for write in (lambda: write_whole(tmp_path / "book.xlsx", b""), lambda: fill(tmp_path, NEW)):
        with pytest.raises(sheetgen.SheetgenError, match=words) as refusal:
            write()
        assert "Excel" not in str(refusal.value)


def test_a_template_is_saved_as_utf_8_and_replaces_no_edits(run):
    assert run("templates", "bowerman", "-o", "mine.toml").exit_code == 0
    assert "ŷ".encode() in Path("mine.toml").read_bytes() == run("templates", "bowerman").stdout_bytes
    Path("mine.toml").write_text("edited")
    assert "--force" in run("templates", "bowerman", "-o", "mine.toml").stderr
    assert Path("mine.toml").read_text() == "edited"
    assert run("templates", "bowerman", "-o", "mine.toml", "--force").exit_code == 0
    assert run("templates", "-o", "other.toml").exit_code == 2


def test_only_verify_is_advised_to_take_another_engine(run, monkeypatch):
    class Full:
        def from_bytes(*arguments, **options):
            raise MemoryError

    run("build", "--example", "gap", "--template", "mccombs")
    monkeypatch.setattr(formualizer, "Workbook", Full)
    said = run("build", "--example", "gap", "--template", "mccombs").stderr
    assert "out of memory" in said and "--engine" not in said
    assert "--engine libreoffice" in run("verify", "gap.xlsx").stderr
    monkeypatch.setattr("sheetgen.workbook.writer.write", Full.from_bytes)
    assert "Out of memory" in run("build", "--example", "gap").stderr
