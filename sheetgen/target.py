"""Where a workbook goes: a path on which nothing would be lost, or a binary file."""

import os
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from sheetgen.errors import SheetgenError
from sheetgen.files import write_whole
from sheetgen.workbook import seal

Target = str | PathLike[str] | BinaryIO


def checked_target(output: Target, force: bool, inputs: tuple[object, ...] = ()) -> Path | None:
    """The path to write, refused early if something would be lost; None for a file object."""
    if not isinstance(output, str | PathLike):
        if not hasattr(output, "write"):
            raise SheetgenError(f"The output must be a path or a binary file, not {output!r}.")
        return None
    path = Path(output)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise SheetgenError(f"{path} is a folder. Name a file in it, such as {path / 'workbook.xlsx'}.")
    exists = os.path.exists(path)  # noqa: PTH110
    if exists and any(_is_same_file(path, source) for source in inputs):
        raise SheetgenError(f"{path} is the input, which is never replaced. Choose another name with -o.")
    if path.suffix.lower() != ".xlsx" or "\0" in str(path):
        raise SheetgenError(f"{path}: a workbook's name must end in .xlsx, or Excel will not open it.")
    if exists and not force and not seal.is_untouched(path):
        raise SheetgenError(
            f"{path} exists, and sheetgen did not write it or it has been saved since. "
            "Choose another name with -o, or replace it with --force."
        )
    return path


def deliver(content: bytes, output: Target, path: Path | None) -> None:
    if path is not None:
        write_whole(path, content)
        return
    try:
        output.write(content)  # type: ignore[union-attr]
    except (OSError, TypeError, ValueError) as error:
        raise SheetgenError(
            f"The output file cannot be written ({error}). Open it in binary mode, with 'wb'."
        ) from None


def _is_same_file(path: Path, source: Any) -> bool:
    try:
        if isinstance(source, str | PathLike) and source != "-":
            return path.samefile(source)
        return os.path.samestat(path.stat(), os.fstat(0 if isinstance(source, str) else source.fileno()))
    except (OSError, AttributeError, ValueError):
        return False
