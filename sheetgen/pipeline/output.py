"""Where a workbook goes: a binary file, or a path on which nothing is lost and no half file is seen."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from sheetgen.core.errors import SheetgenError, spell
from sheetgen.xlsx import seal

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
        raise SheetgenError(
            f"{path} is the input, which is never replaced. Choose another name with {spell('output')}.",
            option="output",
        )
    if path.suffix.lower() != ".xlsx" or "\0" in str(path):
        raise SheetgenError(f"{path}: a workbook's name must end in .xlsx, or Excel will not open it.")
    if exists and not force and not seal.is_untouched(path):
        raise SheetgenError(
            f"{path} exists, and sheetgen did not write it or it has been saved since. "
            f"Choose another name with {spell('output')}, or replace it with {spell('force', True)}.",
            option="force",
            choices=[True],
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


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then rename into place."""
    # Through a link, replace the file that it points to and keep the link.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".sheetgen-{os.urandom(6).hex()}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                # A private file stays private. Some file systems have no modes to copy.
                with suppress(OSError):
                    draft.chmod(target.stat().st_mode | stat.S_IWUSR)
                file.write(content)
                file.flush()
                # Without this, a power cut could leave the new name on an empty file.
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        raise SheetgenError(f"{path}: cannot be written ({error.strerror}). {_fix(path, error)}") from None


@contextmanager
def clearing_drafts(folder: Path) -> Iterator[None]:
    """Remove what a killed run left. A draft that outlasts the block is not one that is being written."""
    drafts = list(folder.glob(f".sheetgen-{'[0-9a-f]' * 12}.tmp"))
    yield
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()


def _fix(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"Create the folder {path.parent}, or choose another place."
    if isinstance(error, PermissionError):
        return "If it is open in Excel, close it; otherwise choose another place."
    return "Choose another place."
