"""Writing files so that a reader sees either the old one or the whole new one."""

import os
from pathlib import Path

from sheetgen.errors import SheetgenError


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then rename into place."""
    # Through a link, replace the file that it points to and keep the link.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".sheetgen-{os.urandom(6).hex()}.tmp")
    try:
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        raise SheetgenError(f"{path}: cannot be written ({error.strerror}). {_fix(path, error)}") from None


def _fix(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"Create the folder {path.parent}, or choose another place."
    if isinstance(error, PermissionError):
        return "If it is open in Excel, close it; otherwise choose another place."
    return "Choose another place."
