"""Where a workbook goes: into a binary file object, or to a path.

It takes the finished bytes and the user's target. It refuses a path on which something would be lost, and
writes so that nobody ever sees half a file.
"""

import errno
import os
import stat
import sys
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy, spell
from sheetgen.xlsx import scratch, seal

Target = str | PathLike[str] | BinaryIO
_STANDARD_INPUT = 0


def default_name(source: str, many: bool) -> str:
    """What the workbook made from a file is called, or the folder of `many`, unless the user says."""
    if source == "-":
        return "workbooks" if many else "workbook.xlsx"
    path = Path(source)
    if many:
        return f"{path.stem}-workbooks"
    return path.stem + ("-decomposed.xlsx" if path.suffix.lower() == ".xlsx" else ".xlsx")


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
        raise _in_the_way(f"{path} exists, and sheetgen did not write it or it has been saved since.")
    return path


def _in_the_way(problem: str) -> SheetgenError:
    """The error for a file that is replaced only by force."""
    force = Remedy.of(force=True)
    advice = f"Choose another name with {spell('output')}, or replace it with {force}."
    return SheetgenError(f"{problem} {advice}", option="force", choices=[True], remedies=[force])


def deliver(content: bytes, output: Target, path: Path | None) -> None:
    """Write to the `path` that `checked_target` gave, or into `output` if it gave none."""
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
    """`source` is a path, "-" for standard input, an open file, or data that are in no file."""
    try:
        if isinstance(source, str | PathLike) and source != "-":
            return path.samefile(source)
        descriptor = _STANDARD_INPUT if isinstance(source, str) else source.fileno()
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except (OSError, AttributeError, ValueError):
        return False


def write_plain(path: Path, content: bytes, force: bool) -> None:
    """Write a text file. It cannot say who wrote it, so one with other content is replaced only by force."""
    if os.path.isdir(path):  # noqa: PTH112
        raise SheetgenError(f"{path} is a folder. Name a file in it.", option="output")
    if os.path.lexists(path) and not force and not _holds(path, content):
        raise _in_the_way(f"{path} exists.")
    write_whole(path, content)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def write_whole(path: Path, content: bytes, tidy: bool = True) -> None:
    """Write beside the target, then rename into place. `tidy` clears the drafts of killed runs there."""
    # Through a link, replace the file that it points to and keep the link.
    target = Path(os.path.realpath(path))
    replacing = False
    try:
        with scratch.draft_file(target.parent) as (draft, file):
            # A private file stays private. Some file systems have no modes to copy.
            with suppress(OSError):
                draft.chmod(target.stat().st_mode | stat.S_IWUSR)
            file.write(content)
            file.flush()
            # Without this, a power cut could leave the new name on an empty file.
            os.fsync(file.fileno())
            if sys.platform == "win32":
                file.close()  # Elsewhere it stays locked until it has its name.
            replacing = True
            draft.replace(target)
    except OSError as error:
        raise unwritable(path, error, replacing) from None
    if tidy:
        for left in scratch.left_files(target.parent):
            with suppress(OSError):
                left.unlink()


def unwritable(path: Path, error: OSError, replacing: bool = False) -> SheetgenError:
    """The error for a failed write, with advice for its cause. `replacing` says that the rename failed."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        advice = "Free some space on the disk, or choose another place."
    elif error.errno == errno.ENAMETOOLONG:
        advice = "Choose a shorter name."
    elif isinstance(error, FileNotFoundError | NotADirectoryError) and not os.path.isdir(path.parent):  # noqa: PTH112
        advice = f"Create the folder {path.parent}, or choose another place."
    elif isinstance(error, FileNotFoundError):
        advice = "Windows allows a path only 260 characters. Choose a shorter one."
    elif isinstance(error, PermissionError) and replacing and os.access(path.parent, os.W_OK):
        # Only a file that was being replaced, in a folder that may be written to, can be held by Excel.
        advice = "If it is open in Excel, close it; otherwise choose another place."
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        advice = "The folder is read-only to you, so choose another place."
    else:
        advice = "Choose another place."
    return SheetgenError(f"{path}: cannot be written ({error.strerror}). {advice}", option="output")
