"""Temporary files and folders, in which output is drafted before it takes its place.

It takes a parent folder, and gives a new draft in it, or the drafts that a killed run left there. A run
locks its draft for as long as it needs it, and the system lifts the lock however the run ends.
"""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_PREFIX = ".sheetgen-"
#: A draft's name ends in six random bytes, in hexadecimal.
_PATTERN = _PREFIX + "[0-9a-f]" * 12
#: The first release ended its folders' names in eight characters, and did not lock them.
_FIRST_PATTERN = _PREFIX + "[a-z0-9_]" * 8
#: A folder cannot be locked, so a file of this name inside it is.
_LOCK = "lock"
#: An empty file may be one that is about to be locked, unless it is this many seconds old.
_SETTLED = 60
#: The drafts that this process is using. A process can take its own lock again, so locks cannot tell it that.
_HELD: set[str] = set()


@contextmanager
def _new_name(parent: Path, suffix: str = "") -> Iterator[Path]:
    path = parent / f"{_PREFIX}{os.urandom(6).hex()}{suffix}"
    _HELD.add(path.name)
    try:
        yield path
    finally:
        _HELD.discard(path.name)


def _locked(path: Path) -> BinaryIO:
    file = path.open("xb")
    # On Windows an open file cannot be removed, which is lock enough. Some file systems have no locks.
    if sys.platform != "win32":
        with suppress(OSError):
            fcntl.lockf(file, fcntl.LOCK_EX)
    return file


def _is_abandoned(path: Path) -> bool:
    """Whether no running process holds the lock on a file."""
    try:
        status = path.stat()
        if not status.st_size and time.time() - status.st_mtime < _SETTLED:
            return False
        if sys.platform == "win32":
            path.rename(path)  # This fails while the file is open.
        else:
            with path.open("r+b") as file:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


@contextmanager
def draft_file(parent: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file, which is removed unless the block renames it."""
    with _new_name(parent, ".tmp") as path:
        try:
            with _locked(path) as file:
                yield path, file
        finally:
            with suppress(OSError):
                path.unlink()


@contextmanager
def draft_folder(parent: Path, private: bool = False, keep_for: str = "") -> Iterator[Path]:
    """A new folder, which is removed afterwards unless it holds the file `keep_for`.

    Only its owner can open a `private` one. On Windows that stays true of files that are moved out of it.
    """
    with _new_name(parent) as path:
        path.mkdir(0o700 if private else 0o777)
        try:
            with _locked(path / _LOCK) as lock:
                lock.write(b"in use")
                lock.flush()
                yield path
        finally:
            if not (keep_for and (path / keep_for).exists()):
                remove(path)


def remove(folder: Path) -> None:
    """Remove a draft folder. The lock goes last, so that a half-removed one is still known to be a draft."""
    for inner in filter(Path.is_dir, list(folder.glob("*"))):
        shutil.rmtree(inner, ignore_errors=True)
    shutil.rmtree(folder, ignore_errors=True)


def left_files(parent: Path) -> list[Path]:
    """The draft files that killed runs have left in a folder."""
    return [path for path in _not_held(parent, f"{_PATTERN}.tmp") if _is_abandoned(path)]


def left_folders(parent: Path) -> list[Path]:
    """The draft folders that killed runs have left in a folder."""
    older = [path for path in _not_held(parent, _FIRST_PATTERN) if path.is_dir()]
    return older + [path for path in _not_held(parent, _PATTERN) if _is_abandoned(path / _LOCK)]


def _not_held(parent: Path, pattern: str) -> list[Path]:
    """What matches the pattern, less links and the drafts of this process."""
    try:
        return [path for path in parent.glob(pattern) if path.name not in _HELD and not path.is_symlink()]
    except OSError:
        return []
