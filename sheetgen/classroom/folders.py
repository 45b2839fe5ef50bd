"""`filling` takes an output folder and gives a draft of it, so that it is replaced whole or not at all.

When the draft is complete, the old files are moved into it, and only after that the new ones out of it, so
that the two never stand side by side. A journal lets any run undo a half-made exchange.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy, spell
from sheetgen.pipeline.output import unwritable
from sheetgen.xlsx import scratch, seal

#: A draft has a folder for the new files, one for those that they replace, and the list of both.
_NEW = "new"
_OLD = "old"
_JOURNAL = "journal.json"


def path_of(option: str, value: object) -> Path:
    if not isinstance(value, str | PathLike) or "\0" in str(value):
        raise SheetgenError(f"The {option} must be a path, not {value!r}.", option=option)
    return Path(value)


@contextmanager
def filling(folder: Path, names: Sequence[str], what: str, force: bool) -> Iterator[Path]:
    """A draft folder whose content moves into `folder` if the block ends well.

    `names` are the files that it will hold, and its inner folders with a closing slash. The last name is
    removed first and written last, so it is there only while all are. `what` says in words what they hold.
    """
    try:
        if folder.exists() and not folder.is_dir():
            raise SheetgenError(f"{folder} is a file. Name a folder with {spell('output')}.", option="output")
        recover(folder)
        if not force:
            _check_unused(folder, names, what)
        with _existing(folder), scratch.draft_folder(folder, keep_for=_JOURNAL) as draft:
            inner_folders = [name for name in names if name.endswith("/")]
            for name in ("./", *inner_folders):
                (draft / _NEW / name).mkdir()
                (draft / _OLD / name).mkdir()
            yield draft / _NEW
            _exchange(draft, folder, names)
    except OSError as error:
        raise unwritable(folder, error) from None


def _check_unused(folder: Path, names: Sequence[str], what: str) -> None:
    replace_them = Remedy.of(force=True)
    for name in names:
        if _is_used(folder / name):
            raise SheetgenError(
                f"{folder} already holds {what} ({name}). Choose another folder with {spell('output')}, "
                f"or replace them with {replace_them}.",
                option="force",
                choices=[True],
                remedies=[replace_them],
            )


@contextmanager
def _existing(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and in that case remove it again if it stays empty."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def recover(folder: Path) -> None:
    """Put back what a killed run had half replaced, and clear its drafts, which may hold keys."""
    for draft in scratch.left_folders(folder):
        _undo(draft, folder)
        scratch.remove(draft)


def _is_used(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)


def _exchange(draft: Path, folder: Path, names: Sequence[str]) -> None:
    incoming = _files(draft / _NEW, names)
    replaced = {*incoming, *names}
    # A workbook left from an earlier roster would pass for a current one. Anything saved since stays.
    outgoing = [
        file for file in _files(folder, names) if file in replaced or seal.is_untouched(folder / file)
    ]
    # The journal is written under another name first, so that it is never there in part.
    (draft / "plan").write_text(json.dumps([outgoing, incoming]), encoding="ascii")
    try:
        (draft / "plan").replace(draft / _JOURNAL)
        for file in reversed(outgoing):
            _move(folder / file, draft / _OLD / file, folder / file)
        for file in incoming:
            (folder / file).parent.mkdir(exist_ok=True)
            _move(draft / _NEW / file, folder / file, folder / file)
        (draft / _JOURNAL).unlink()
    except BaseException:
        _undo(draft, folder)
        raise


def _undo(draft: Path, folder: Path) -> None:
    """Reverse the moves that the journal lists. This may itself be stopped anywhere, and run again."""
    try:
        outgoing, incoming = json.loads((draft / _JOURNAL).read_bytes())
    except (OSError, ValueError):
        return
    if any(Path(file).anchor or ".." in Path(file).parts for file in (*outgoing, *incoming)):
        return  # A journal that points outside the folder was not written by sheetgen.
    for file in reversed(incoming):
        if not (draft / _NEW / file).exists() and (folder / file).exists():
            _move(folder / file, draft / _NEW / file, folder / file)
    for file in outgoing:
        if os.path.lexists(draft / _OLD / file):
            _move(draft / _OLD / file, folder / file, folder / file)
    (draft / _JOURNAL).unlink()


def _files(folder: Path, names: Sequence[str]) -> list[str]:
    """Those of the named files that exist, and the files in the named inner folders, as relative paths."""
    paths: list[Path] = []
    for name in names:
        if name.endswith("/"):
            paths += sorted((folder / name).glob("*"))
        else:
            paths.append(folder / name)
    files = [path for path in paths if os.path.lexists(path) and not path.is_dir()]
    return [path.relative_to(folder).as_posix() for path in files]


def _move(source: Path, target: Path, shown: Path) -> None:
    """An error names `shown`, since the user knows nothing of the draft."""
    try:
        source.replace(target)
    except OSError as error:
        raise unwritable(shown, error, replacing=True) from None
