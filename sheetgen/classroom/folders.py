"""Output folders: refused early if something would be lost, and replaced whole or not at all.

The new files are made in a draft folder. Then the old ones are moved into it, and only after that the new
ones out of it, so that the two never stand side by side. A journal lets any run undo a half-made exchange.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.pipeline.output import unwritable
from sheetgen.xlsx import scratch, seal

_NEW, _OLD, _JOURNAL = "new", "old", "journal.json"


def path_of(option: str, value: object) -> Path:
    if not isinstance(value, str | PathLike) or "\0" in str(value):
        raise SheetgenError(f"The {option} must be a path, not {value!r}.", option=option)
    return Path(value)


@contextmanager
def filling(folder: Path, names: Sequence[str], what: str, force: bool) -> Iterator[Path]:
    """A draft folder whose content moves into `folder` if the block ends well.

    `names` are its files, and its folders with a closing slash; the last is there only while all are.
    `what` says what they hold.
    """
    try:
        if folder.exists() and not folder.is_dir():
            raise SheetgenError(f"{folder} is a file. Name a folder with {spell('output')}.", option="output")
        recover(folder)
        if not force and (earlier := next((name for name in names if _is_used(folder / name)), None)):
            raise SheetgenError(
                f"{folder} already holds {what} ({earlier}). Choose another folder with {spell('output')}, "
                f"or replace them with {spell('force', True)}.",
                option="force",
                choices=[True],
            )
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.draft_folder(folder, keep_for=_JOURNAL) as draft:
                for name in (name for name in ("./", *names) if name.endswith("/")):
                    (draft / _NEW / name).mkdir()
                    (draft / _OLD / name).mkdir()
                yield draft / _NEW
                _exchange(draft, folder, names)
        finally:
            if is_new:
                with suppress(OSError):  # It is only removed if it stayed empty.
                    folder.rmdir()
    except OSError as error:
        raise unwritable(folder, error) from None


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
    """This may itself be stopped anywhere, and run again."""
    try:
        outgoing, incoming = json.loads((draft / _JOURNAL).read_bytes())
    except (OSError, ValueError):
        return
    if any(Path(file).anchor or ".." in Path(file).parts for file in (*outgoing, *incoming)):
        return  # No journal of ours, in a folder that came from someone else.
    for file in reversed(incoming):
        if not (draft / _NEW / file).exists() and (folder / file).exists():
            _move(folder / file, draft / _NEW / file, folder / file)
    for file in outgoing:
        if os.path.lexists(draft / _OLD / file):
            _move(draft / _OLD / file, folder / file, folder / file)
    (draft / _JOURNAL).unlink()


def _files(folder: Path, names: Sequence[str]) -> list[str]:
    paths = (sorted((folder / name).glob("*")) if name.endswith("/") else [folder / name] for name in names)
    found = (path for some in paths for path in some if os.path.lexists(path) and not path.is_dir())
    return [path.relative_to(folder).as_posix() for path in found]


def _move(source: Path, target: Path, shown: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        raise unwritable(shown, error, replacing=True) from None
