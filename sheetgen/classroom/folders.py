"""Output folders: refused early if something would be lost, and filled only once all is ready."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from sheetgen.core.errors import SheetgenError, spell
from sheetgen.xlsx import seal


def path_of(option: str, value: object) -> Path:
    if not isinstance(value, str | PathLike) or "\0" in str(value):
        raise SheetgenError(f"The {option} must be a path, not {value!r}.", option=option)
    return Path(value)


@contextmanager
def filling(folder: Path, names: Sequence[str], what: str, force: bool) -> Iterator[Path]:
    """A draft folder whose content moves into `folder` if the block ends well.

    `names` are its files, and its folders with a closing slash. `what` says what they hold.
    """
    try:
        if folder.exists() and not folder.is_dir():
            raise SheetgenError(f"{folder} is a file. Name a folder with {spell('output')}.", option="output")
        if not force and (earlier := next((name for name in names if _is_used(folder / name)), None)):
            raise SheetgenError(
                f"{folder} already holds {what} ({earlier}). Choose another folder with {spell('output')}, "
                f"or replace them with {spell('force', True)}.",
                option="force",
                choices=[True],
            )
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".sheetgen-", dir=folder))
        try:
            for name in names:
                if name.endswith("/"):
                    (draft / name).mkdir()
            yield draft
            for name in names:
                _move(draft / name, folder / name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            if is_new:
                with suppress(OSError):  # It is only removed if it stayed empty.
                    folder.rmdir()
    except OSError as error:
        raise SheetgenError(
            f"{error.filename2 or error.filename or folder}: cannot be written ({error.strerror}). "
            f"If it is open in Excel, close it; otherwise choose another folder with {spell('output')}.",
            option="output",
        ) from None


def _is_used(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)


def _move(draft: Path, target: Path) -> None:
    if not draft.is_dir():
        draft.replace(target)
        return
    target.mkdir(exist_ok=True)
    files = {file.name: file for file in draft.iterdir()}
    # A workbook left from an earlier roster would pass for a current one. Anything saved since stays.
    for old in target.glob("*.xlsx"):
        if old.name not in files and seal.is_untouched(old):
            old.unlink()
    for name, file in files.items():
        file.replace(target / name)
