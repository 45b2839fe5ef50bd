"""Stage 1: takes a path, "-" or a stream, and gives its content and its name.

Every file is loaded here, so that one size limit holds for all, and any failure becomes a plain message.
"""

import os
import sys
from pathlib import Path
from typing import Any, TypeGuard

from sheetgen.core.errors import SheetgenError, did_you_mean

MAX_BYTES = 250_000_000
#: How an .xlsx or .ods file starts.
ZIP = b"PK\x03\x04"
#: How an .xls file starts.
COMPOUND = b"\xd0\xcf\x11\xe0"
#: A stream is read a megabyte at a time, so that an endless one is stopped at the limit.
_BLOCK = 1 << 20


def is_file(data: object) -> bool:
    """Whether the data are a path or a stream, rather than values in memory."""
    if isinstance(data, str | os.PathLike) or callable(getattr(type(data), "read", None)):
        return True
    # A wrapper of a stream may have `read` only as an attribute. So does a DataFrame with a column "read".
    return hasattr(data, "read") and hasattr(data, "closed") and not hasattr(data, "iloc")


def is_workbook(content: object) -> TypeGuard[bytes]:
    return isinstance(content, bytes) and content.startswith((ZIP, COMPOUND))


def name_of(data: Any) -> str:
    """The file's name without its folders, so that the result does not depend on where it lies."""
    if isinstance(data, str) and data == "-":
        return "standard input"
    if not is_file(data):
        return ""
    path = data if isinstance(data, str | os.PathLike) else getattr(data, "name", None)
    if not isinstance(path, str | os.PathLike):
        return ""
    # A name that is not valid in the system's encoding could be neither printed nor saved.
    return Path(os.fsdecode(path)).name.encode("utf-8", "replace").decode()


def load(data: Any) -> bytes | str:
    """The content of a path, of "-" or of a stream. A text stream gives text."""
    try:
        if isinstance(data, str) and data == "-":
            return _read_to_end(getattr(sys.stdin, "buffer", sys.stdin))
        if not isinstance(data, str | os.PathLike):
            return _read_to_end(data)
        path = Path(os.fsdecode(data))
        _check_path(path, str(data))
        with path.open("rb") as stream:
            return _read_to_end(stream)
    except (OSError, ValueError, TypeError, AttributeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SheetgenError(f"The file cannot be read: {str(reason).rstrip('.')}.") from None


def too_large(what: str) -> SheetgenError:
    return SheetgenError(
        f"{what} more than the limit of {MAX_BYTES // 1_000_000} MB. Save only the rows and columns you need."
    )


def _check_path(path: Path, typed: str) -> None:
    if typed.startswith(("http://", "https://")):
        raise SheetgenError("That is a web address. Download the file, and give its path.")
    if path.is_dir():
        raise SheetgenError(f"{typed!r} is a folder. Name a file in it.")
    if not path.exists():
        near = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
        raise SheetgenError(f"There is no file {typed}. {did_you_mean(path.name, near) or 'Check the path.'}")
    if path.stat().st_size > MAX_BYTES:
        raise too_large("The file is")


def _read_to_end(stream: Any) -> bytes | str:
    blocks = []
    size = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        if size > MAX_BYTES:
            raise too_large("The input is")
        blocks.append(block)
    return "".join(blocks) if blocks and isinstance(blocks[0], str) else b"".join(blocks)
