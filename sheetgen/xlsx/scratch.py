"""Temporary files and folders, and telling those in use from those that a killed run left.

A run locks a file for as long as it needs it, and the system lifts the lock however the run ends.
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

_PREFIX, _LOCK = ".sheetgen-", "lock"
_PATTERN = _PREFIX + "[0-9a-f]" * 12
#: An empty file may be one that is about to be locked, unless it is this many seconds old.
_SETTLED = 60
#: The names that this process holds. Its own locks do not stop it.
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
    try:
        status = path.stat()
        if not status.st_size and time.time() - status.st_mtime < _SETTLED:
            return False
        if sys.platform == "win32":
            path.rename(path)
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

    What is made in a `private` one stays its owner's alone on Windows, also after it is moved out.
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
    """The lock goes last, so that a run killed at this leaves a folder that is still known for ours."""
    for inner in filter(Path.is_dir, list(folder.glob("*"))):
        shutil.rmtree(inner, ignore_errors=True)
    shutil.rmtree(folder, ignore_errors=True)


def left_files(parent: Path) -> list[Path]:
    return [path for path in _not_ours(parent, f"{_PATTERN}.tmp") if _is_abandoned(path)]


def left_folders(parent: Path) -> list[Path]:
    # The first release named them by eight characters, and had no lock.
    older = [path for path in _not_ours(parent, _PREFIX + "[a-z0-9_]" * 8) if path.is_dir()]
    return older + [path for path in _not_ours(parent, _PATTERN) if _is_abandoned(path / _LOCK)]


def _not_ours(parent: Path, pattern: str) -> list[Path]:
    try:
        return [path for path in parent.glob(pattern) if path.name not in _HELD and not path.is_symlink()]
    except OSError:
        return []
