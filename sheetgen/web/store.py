"""Keeps uploads and results in the server's private folder.

A request names a file only by its random key, so no request can reach any other file.
"""

import re
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path, PurePath
from typing import IO, NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.safe_names import file_stems
from sheetgen.core.text import cleaned


class StoredFile(NamedTuple):
    """An upload or a result."""

    path: Path
    #: What the user calls it.
    name: str


class Store:
    """The files of one run of the server, by their keys."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[str, StoredFile] = {}

    def add(self, name: str, content: IO[bytes]) -> str:
        key = new_key()
        try:
            with (self.folder / key).open("xb") as file:
                shutil.copyfileobj(content, file)
        except OSError as error:
            (self.folder / key).unlink(missing_ok=True)
            raise SheetgenError(f"The file could not be kept ({error.strerror}). Free some space.") from None
        self.files[key] = StoredFile(self.folder / key, plain_name(name))
        return key

    def get(self, key: str, option: str | None = None) -> StoredFile:
        if key not in self.files:
            raise SheetgenError("That file is not here. Drop it on the page again.", option=option)
        return self.files[key]


def new_key() -> str:
    return secrets.token_hex(12)


def plain_name(name: str) -> str:
    """A name for a file in one folder on any system, which no command takes for an option."""
    last = PurePath(re.split(r"[/\\]", cleaned(name))[-1].lstrip("-. ").rstrip(". ") or "file")
    return file_stems([last.stem])[0] + re.sub(r"[^.\w]", "_", last.suffix[:10])


def free_name(name: str, taken: Collection[str]) -> str:
    """The name, numbered if it is taken in any letter case."""
    path, used, number = PurePath(name), {one.casefold() for one in taken}, 1
    while name.casefold() in used:
        number += 1
        name = f"{path.stem}-{number}{path.suffix}"
    return name
